"""Reference solutions: the better of a labeller's and of HGS's, which shares no code with ours."""

from collections.abc import Sequence
from dataclasses import replace

from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.problem.solution import Day, routes_cost
from reopt_gnn.solvers.hgs import HGS

HGS_SECONDS = 8.0  # For the paper's instances; the shipped references had this long.


def by_hgs(series: Series, seconds: float) -> Series:
    return replace(series, labeller=Labeller(runs=1, seconds=seconds, solver=HGS()))


def reference_days(
    series: Sequence[Series], hgs_seconds: float | None, workers: int = -1
) -> list[list[Day]]:
    ours = label(series, workers)
    if not hgs_seconds:
        return ours
    theirs = label([by_hgs(one, hgs_seconds) for one in series], workers)
    return [
        [
            min(pair, key=lambda day: routes_cost(one.instance, day.routes))
            for pair in zip(*both, strict=True)
        ]
        for one, *both in zip(series, ours, theirs, strict=True)
    ]
