"""Instances together with their old solutions."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.io.batches import read_batch
from reopt_gnn.io.benchmarks import find_instance
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.generator import DEMANDS, DEPOTS, POSITIONS, generate_instance
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.roads import Rounding
from reopt_gnn.problem.solution import Solution
from reopt_gnn.solvers.abilities import abilities_of
from reopt_gnn.solvers.sisr import SISR


@dataclass(frozen=True, eq=False)
class Depot:
    instance: Instance
    old: Solution
    site: str | None = None  # Recorded days each have stops of their own, and share this.

    @property
    def mark(self) -> str:
        """What the days of one depot have in common."""
        return self.site or self.instance.fingerprint[:6]


def open_depot(
    name: str, labeller: Labeller | None = None, rounding: Rounding | None = None
) -> Depot:
    """A benchmark instance, or a file. With no `.sol` beside it, it is solved and cached."""
    path = Path(name).expanduser()
    if not path.is_file() and not path.suffix and path.name == name:
        path = find_instance(name)
    instance, beside = read_instance(path, rounding), path.with_suffix(".sol")
    if beside.exists():
        return Depot(instance.integral, read_solution(beside, instance))
    labeller = able_labeller(labeller or Labeller(), instance)
    return solve_depots([instance.integral], [labeller], workers=1)[0]


def open_depots(name: str, labeller: Labeller, rounding: Rounding | None = None) -> list[Depot]:
    """The same, or some instances of a batch, such as `test.npz:0` and `test.npz:0-7`."""
    if not (match := re.fullmatch(r"(.+\.npz)(?::(\d+)(?:-(\d+))?)?", name, re.IGNORECASE)):
        return [open_depot(name, labeller, rounding)]
    path, first, last = match.groups()
    chosen = None if first is None else range(int(first), int(last or first) + 1)
    instances = [one.integral for one in read_batch(Path(path).expanduser(), chosen)]
    return solve_depots(instances, [labeller] * len(instances), workers=1)


def able_labeller(labeller: Labeller, instance: Instance) -> Labeller:
    """SISR stands in for a solver that cannot honour the instance's times or its fleet."""
    honoured = abilities_of(labeller.solver).honours
    if (instance.timing and "timing" not in honoured) or (
        instance.fleet and "vehicles" not in honoured
    ):
        return replace(labeller, solver=SISR())
    return labeller


def solve_depots(
    instances: Sequence[Instance], labellers: Sequence[Labeller], workers: int = -1
) -> list[Depot]:
    series = [
        Series(instance, None, None, "base", 1, labeller)
        for instance, labeller in zip(instances, labellers, strict=True)
    ]
    return [
        Depot(instance, check_solution(instance, days[0].routes))
        for instance, days in zip(instances, label(series, workers), strict=True)
    ]


def varied_instance(seed: int, smallest: int, largest: int) -> Instance:
    """An instance with random attributes. Small ones, which are cheap to label, come more often."""
    rng = np.random.default_rng([seed, 1])
    return generate_instance(
        num_clients=round(smallest * (largest / smallest) ** rng.random() ** 1.4),
        depot=str(rng.choice(DEPOTS)),
        positions=str(rng.choice(POSITIONS)),
        demands=str(rng.choice(DEMANDS)),
        route_size=math.exp(rng.uniform(math.log(3), math.log(25))),
        seed=seed,
    )
