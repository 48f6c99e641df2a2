"""From a run's config to plain objects."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig, ListConfig, OmegaConf, open_dict

from reopt_gnn.data.cells import Cell, LabelPlan
from reopt_gnn.data.corpus import Corpus
from reopt_gnn.data.depots import Depot, open_depot, solve_depots
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.scenarios import SCENARIOS, Draws, Scenario
from reopt_gnn.solvers.base import Budget


def build(config: DictConfig, **arguments: Any) -> Any:
    """Instantiate a `_target_`, letting its own complaint about bad input through."""
    try:
        return instantiate(config, **arguments, _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        if isinstance(error.__cause__, ImportError | TypeError):  # A wrong name or argument.
            raise InputError(" ".join(str(error).split())) from None
        raise


def plain(config: DictConfig) -> Any:
    return OmegaConf.to_container(config, resolve=True)


def scenarios(config: DictConfig, chosen: Any = None) -> list[Draws]:
    """The config's scenarios, or else the `chosen` ones."""
    own = build(config.scenarios)
    for key, scenario in own.items():
        if key in SCENARIOS or scenario.name != key or not re.fullmatch(r"\w[\w-]*", key):
            raise InputError(
                f"scenarios.{key}: the key must be the scenario's name, {scenario.name!r}, which "
                "is made of letters, digits and hyphens, and is none of the paper's."
            )
    names = _names(config.scenario if chosen is None else chosen, "scenario", all=SCENARIOS)
    return [own[name] if name in own else Scenario.named(name) for name in names]


def budget(config: DictConfig) -> Budget:
    options = config.evaluation
    seconds = options.time_limit if options.iterations is None else None
    return Budget(seconds, options.iterations, options.get("threads", 1))


def label_plan(config: DictConfig, depots: Sequence[Depot] = ()) -> LabelPlan:
    """If one of `depots` has times, PyVRP takes SISR's place, in the config too."""
    if "sisr" in config.labels.solver and any(depot.instance.timing for depot in depots):
        with open_dict(config):
            config.labels.solver = {"pyvrp": {"_target_": "reopt_gnn.solvers.pyvrp.PyVRP"}}
    labels = plain(config.labels)
    (solver,) = build(config.labels.solver).values()
    labeller = Labeller(**labels.pop("learning"), solver=solver)
    reference = Labeller(**labels.pop("reference"), solver=solver)
    del labels["solver"]
    return LabelPlan(**labels, labeller=labeller, reference=reference)


def depots(config: DictConfig) -> list[Depot]:
    labeller = label_plan(config).reference
    found = [
        solve_depots([generate_instance(**config.generator)], [labeller], workers=1)[0]
        if name == "generated"
        else open_depot(name, labeller, config.rounding)
        for name in _names(config.instance, "instance", paper=PAPER_INSTANCES)
    ]
    names = [depot.instance.name for depot in found]
    if doubled := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two instances are named {doubled[0]!r}. Change one's NAME line.")
    return found


def extra_cells(config: DictConfig, chosen: list[Depot]) -> list[Cell]:
    """Days that only widen the model's training."""
    cells, workers = [], config.parallel.workers
    if count := config.extra.other_scenario_days:
        plan = replace(label_plan(config), learning_days=count, validation_days=0, test_days=0)
        others = [s for s in map(Scenario.named, SCENARIOS) if s not in scenarios(config)]
        cells += plan.cells(chosen, others, workers)
    if config.extra.corpus is not None:
        cells += Corpus(**config.extra.corpus).build(workers)
    return cells


def _names(given: Any, key: str, **sets: tuple[str, ...]) -> list[str]:
    values = given if isinstance(given, ListConfig) else [given]
    if not values:
        raise InputError(f"Give at least one {key}.")
    return list(dict.fromkeys(n for value in map(str, values) for n in sets.get(value, [value])))
