"""Where an earlier release runs, and what it is compared with."""

from collections.abc import Callable
from dataclasses import dataclass, field

from reopt_gnn.benchmark.cases import Case
from reopt_gnn.benchmark.contenders import ALL_DAYS, Contender, Run
from reopt_gnn.benchmark.release.process import Release
from reopt_gnn.benchmark.report import Pair

# For each set: the release's name in the tables, its limits, and its days of history.
ENTRIES: dict[str, tuple[str, tuple[float, ...], int]] = {
    "small": ("release + history", (0.1, 0.3), ALL_DAYS),
    "large": ("release", (1,), 0),
    "cities": ("release", (0.3,), 0),
    "cities-few": ("release", (0.3,), 0),
}
RELEASE_PAIRS: dict[str, list[Pair]] = {
    "small": [(("SISR + history", 0.1), ("release + history", 0.3))],
    "large": [(("SISR", 0.2), ("release", 1))],
}


@dataclass(frozen=True)
class ReleaseContender(Contender):
    """It runs with its own defaults."""

    release: Release = field(kw_only=True)

    def planner(self, case: Case) -> Callable[[float, int], Run]:
        instance, demands, ask = case.depot.instance, case.day.demands.tolist(), self.release.ask
        assert instance.coords is not None
        history = case.history[: self.history_days]
        ask(
            instance={
                "demands": instance.demands.tolist(),
                "capacity": instance.capacity,
                "coords": instance.coords.tolist(),
                "rounding": instance.rounding,
            },
            old=case.depot.old.routes,
            history=[(day.demands.tolist(), day.routes) for day in history],
        )
        return lambda limit, seed: Run(**ask(demands=demands, time_limit=limit, seed=seed))


def release_contenders(name: str, release: Release | None) -> list[Contender]:
    if release is None or name not in ENTRIES:
        return []
    title, limits, days = ENTRIES[name]
    return [ReleaseContender(title, limits, history_days=days, release=release)]
