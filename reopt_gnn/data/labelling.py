"""Drawing days and labelling them on all cores, with every finished day saved at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from tqdm import tqdm

from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.store import LabelFile, digest
from reopt_gnn.problem.errors import check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.scenarios import SIZES, Draws, Scenario
from reopt_gnn.problem.solution import Day, Routes

Purpose = Literal["base", "learn", "test"]
STREAMS = {"base": 0, "learn": 1, "test": 2}
FIRST_WAVE = 4
SERIES_AT_ONCE = 48  # Each holds a lock, which is an open file.
MAX_OTHERS = 12


@dataclass(frozen=True, eq=False)
class Series:
    """The first `count` days of a random stream, and how to label them.

    Each purpose has a stream of its own; "base" has the unchanged demands. Learning days are
    labelled in waves that double in size, and each may start from the days of earlier waves, so a
    label depends neither on `count` nor on the number of workers. Other days are solved alone.

    A series with a `draft` labels those days again. It starts from scratch and from their labels,
    and not from the old solution, to which those labels stay too close.
    """

    instance: Instance
    old: Routes | None
    scenario: Draws | None
    purpose: Purpose
    count: int
    labeller: Labeller
    seed: int = 0
    draft: "Series | None" = None

    def __post_init__(self) -> None:
        check_count(self.count, "The number of days")
        check_count(self.seed, "The seed of the days")

    @cached_property
    def file(self) -> LabelFile:
        title = f"{self.scenario.name}-{self.purpose}" if self.scenario else self.purpose
        recipe = {"seed": self.seed, "old": digest(self.old), "labeller": self.labeller.recipe}
        if self.scenario and type(self.scenario) is not Scenario:  # Its code may change.
            recipe["draws"] = digest([self.demands(index).tolist() for index in range(16)])
        if self.draft:
            recipe["draft"] = self.draft.labeller.recipe
        return LabelFile(self.instance, title, recipe)

    def entropy(self, index: int) -> list[int]:
        stream, scenario = STREAMS[self.purpose], []
        if isinstance(self.scenario, Scenario):
            scenario = [self.scenario.percent, SIZES.index(self.scenario.size)]
        elif self.scenario:
            scenario = list(self.scenario.name.encode())
        return [int(self.instance.fingerprint[:8], 16), self.seed, stream, index, *scenario]

    def demands(self, index: int) -> IntArray:
        if self.scenario is None:
            return self.instance.demands
        rng = np.random.default_rng(self.entropy(index))
        return self.instance.check_demands(self.scenario.draw(self.instance, rng))

    def wave(self, index: int) -> int:
        """The first index of the wave that day `index` is in."""
        if self.purpose != "learn" or index < FIRST_WAVE:
            return 0
        return 1 << (index.bit_length() - 1)


def label(series: Sequence[Series], workers: int = -1) -> list[list[Day]]:
    """The days of each series, labelling those that are not stored yet."""
    stored = {one.file.name: one.file.read() for one in series}
    # Of several series that share a file, the longest stands for all.
    longest = {one.file.name: one for one in sorted(series, key=lambda one: one.count)}
    unfinished = [one for name, one in longest.items() if _missing(one, stored[name])]
    total = sum(len(_missing(one, stored[one.file.name])) for one in unfinished)
    if drafts := [replace(one.draft, count=one.count) for one in unfinished if one.draft]:
        for draft, days in zip(drafts, label(drafts, workers), strict=True):
            stored[draft.file.name] = stored.get(draft.file.name, {}) | dict(enumerate(days))
    title = "Polishing" if drafts else "Labelling"
    with tqdm(total=total, desc=title, unit="day", disable=not total) as bar:
        for first in range(0, len(unfinished), SERIES_AT_ONCE):
            _complete(unfinished[first : first + SERIES_AT_ONCE], stored, workers, bar.update)
    return [[stored[one.file.name][index] for index in range(one.count)] for one in series]


def _missing(series: Series, days: dict[int, Day]) -> list[int]:
    return [index for index in range(series.count) if index not in days]


def _complete(
    series: list[Series],
    stored: dict[str, dict[int, Day]],
    workers: int,
    advance: Callable[[int], Any],
) -> None:
    def jobs(wave: int) -> Iterator[Callable[[], tuple[int, int, Day]]]:
        for number, one in enumerate(series):
            days = stored[one.file.name]
            if not (due := [index for index in _missing(one, days) if one.wave(index) == wave]):
                continue
            earlier = History(one.instance, [days[index] for index in range(wave)])
            for index in due:
                others = earlier.best_fits(one.demands(index))[:MAX_OTHERS]
                draft = stored[one.draft.file.name][index].routes if one.draft else None
                yield partial(_label_day, number, one, index, others, draft)

    with ExitStack() as locks:
        # Taken in one order by everyone, so that two runs never wait for each other.
        for one in sorted(series, key=lambda one: one.file.name):
            locks.enter_context(one.file.locked())
            before = len(_missing(one, stored[one.file.name]))
            stored[one.file.name] = one.file.read()
            advance(before - len(_missing(one, stored[one.file.name])))
        for wave in sorted({one.wave(index) for one in series for index in range(one.count)}):
            for number, index, day in run_jobs(list(jobs(wave)), workers, ordered=False):
                file = series[number].file
                stored[file.name][index] = day
                file.write(stored[file.name])
                advance(1)


def _label_day(
    number: int, series: Series, index: int, others: list[Routes], draft: Routes | None
) -> tuple[int, int, Day]:
    demands = series.demands(index)
    seed, old = [*series.entropy(index), 2 if draft else 1], None if draft else series.old
    near = series.old if series.purpose == "learn" else None
    solution = series.labeller.solve(series.instance, demands, old, seed, others, draft, near)
    return number, index, Day(demands, solution.routes)
