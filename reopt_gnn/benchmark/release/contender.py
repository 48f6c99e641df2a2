"""Where an earlier release runs, and what it is compared with."""

from collections.abc import Callable
from dataclasses import dataclass, field

from reopt_gnn.benchmark.cases import Case
from reopt_gnn.benchmark.contenders import ALL_DAYS, QUICK_LIMITS, Contender, Run
from reopt_gnn.benchmark.release.process import Release
from reopt_gnn.benchmark.report import Pair

# For each set: the release's name in the tables, its limits, and its days of history.
ENTRIES: dict[str, tuple[str, tuple[float, ...], int]] = {
    "backwards-small": ("release", (0.1, 0.25), 0),
    "backwards-large": ("release", (0.1, 1), 0),
    "backwards-cities": ("release", (0.3,), 0),
    **{f"forwards-{size}": ("release", (limit,), 0) for size, limit in QUICK_LIMITS.items()},
    "small": ("release + history", (0.1, 0.3), ALL_DAYS),
    "large": ("release", (1,), 0),
    "cities": ("release", (0.3,), 0),
    "cities-few": ("release", (0.3,), 0),
}
RELEASE_PAIRS: dict[str, list[Pair]] = {
    "backwards-small": [(("SISR", 0.1), ("release", limit)) for limit in (0.1, 0.25)],
    "backwards-large": [
        (("SISR", ours), ("release", theirs)) for ours, theirs in ((1, 1), (0.2, 1), (0.05, 0.1))
    ],
    "backwards-cities": [(("SISR", 0.3), ("release", 0.3))],
    **{f"forwards-{size}": [(("SISR", t), ("release", t))] for size, t in QUICK_LIMITS.items()},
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
