"""Drawing days and labelling them on all cores, with every finished day saved at once."""

import inspect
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
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.scenarios import SIZES, Draws, Scenario
from reopt_gnn.problem.solution import Day, Routes

Purpose = Literal["base", "learn", "test"]
STREAMS = {"base": 0, "learn": 1, "test": 2}
FIRST_WAVE = 4
SERIES_AT_ONCE = 48  # Each holds a lock, which is an open file.
MAX_DRAWS = 30  # A day that the fleet cannot serve is drawn again.
MAX_OTHERS = 12
MAX_EARLIER = 128  # Of the latest days, the starts are chosen. More give no better labels.
QUICK_DAYS_A_JOB = 8  # Else sending a job would take a fifth of its time.


@dataclass(frozen=True, eq=False)
class Series:
    """The first `count` days of a random stream, and how to label them.

    Each purpose has a stream of its own; "base" has the unchanged demands. Learning days are
    labelled in waves that double in size, and each may start from the days of earlier waves, so a
    label depends neither on `count` nor on the number of workers. Other days are solved alone.

    A series with a `draft` labels those days again. It starts from scratch and from their labels,
    and not from the old solution, to which those labels stay too close.

    A series with `teachers` takes its first days from them. Each later day starts from the best
    fits among those, the earlier waves and the old solution, so a short search is enough.
    """

    instance: Instance
    old: Routes | None
    scenario: Draws | None
    purpose: Purpose
    count: int
    labeller: Labeller
    seed: int = 0
    draft: "Series | None" = None
    teachers: "Series | None" = None
    first_day: int = 0  # The number of day 0, for a scenario that asks for the `day`.

    def __post_init__(self) -> None:
        check_count(self.count, "The number of days")
        check_count(self.seed, "The seed of the days")

    @cached_property
    def file(self) -> LabelFile:
        title = f"{self.scenario.name}-{self.purpose}" if self.scenario else self.purpose
        recipe = {"seed": self.seed, "old": digest(self.old), "labeller": self.labeller.recipe}
        if self.scenario and type(self.scenario) is not Scenario:  # Its code may change.
            recipe["draws"] = digest([self.demands(index).tolist() for index in range(16)])
        if self._is_dated:  # A season may begin on any day.
            later = [self.demands(round(16 * 1.2**power)).tolist() for power in range(32)]
            recipe["dated"] = digest([self.first_day, later])
        if self.draft:
            recipe["draft"] = self.draft.labeller.recipe
        if self.teachers:
            recipe["teachers"] = {"days": self.teachers.count, **self.teachers.file.recipe}
        return LabelFile(self.instance, title, recipe)

    def entropy(self, index: int) -> list[int]:
        stream, scenario = STREAMS[self.purpose], []
        if isinstance(self.scenario, Scenario):
            scenario = [self.scenario.percent, SIZES.index(self.scenario.size)]
        elif self.scenario:
            scenario = list(self.scenario.name.encode())
        return [int(self.instance.fingerprint[:8], 16), self.seed, stream, index, *scenario]

    def demands(self, index: int, attempt: int = 0) -> IntArray:
        if self.scenario is None:
            return self.instance.demands
        rng = np.random.default_rng([*self.entropy(index), *[attempt] * (attempt > 0)])
        return draw(self.scenario, self.instance, rng, self.first_day + index)

    @cached_property
    def _is_dated(self) -> bool:
        return bool(self.scenario and is_dated(self.scenario))

    def wave(self, index: int) -> int:
        """The first index of the wave that day `index` is in."""
        if self.purpose != "learn" or index < FIRST_WAVE:
            return 0
        return 1 << (index.bit_length() - 1)


Stored = dict[str, dict[int, Day]]  # By the file's name and the day's index.
Task = tuple[int, list[Routes], Routes | None]  # A day's index, other days' routes, and its draft.


def label(series: Sequence[Series], workers: int = -1) -> list[list[Day]]:
    """The days of each series, labelling those that are not stored yet."""
    stored = {one.file.name: one.file.read() for one in series}
    # Of several series that share a file, the longest stands for all.
    longest = {one.file.name: one for one in sorted(series, key=lambda one: one.count)}
    unfinished = [one for name, one in longest.items() if _missing(one, stored[name])]
    drafts = [replace(one.draft, count=one.count) for one in unfinished if one.draft]
    if earlier := drafts + [one.teachers for one in unfinished if one.teachers]:
        for one, days in zip(earlier, label(earlier, workers), strict=True):
            stored[one.file.name] = stored.get(one.file.name, {}) | dict(enumerate(days))
    total = sum(len(_missing(one, stored[one.file.name])) for one in unfinished)
    title = "Polishing" if drafts else "Labelling"
    with tqdm(total=total, desc=title, unit="day", disable=not total) as bar:
        for first in range(0, len(unfinished), SERIES_AT_ONCE):
            _complete(unfinished[first : first + SERIES_AT_ONCE], stored, workers, bar.update)
    return [[stored[one.file.name][index] for index in range(one.count)] for one in series]


def _missing(series: Series, days: dict[int, Day]) -> list[int]:
    return [index for index in range(series.count) if index not in days]


def _complete(
    series: list[Series], stored: Stored, workers: int, advance: Callable[[int], Any]
) -> None:
    with ExitStack() as locks:
        # Taken in one order by everyone, so that two runs never wait for each other.
        for one in sorted(series, key=lambda one: one.file.name):
            locks.enter_context(one.file.locked())
            before = len(_missing(one, stored[one.file.name]))
            stored[one.file.name] = days = one.file.read()
            if one.teachers:
                days |= {i: stored[one.teachers.file.name][i] for i in range(one.teachers.count)}
            advance(before - len(_missing(one, days)))
        for wave in sorted({one.wave(index) for one in series for index in range(one.count)}):
            jobs = [
                partial(_label_days, number, one, tasks)
                for number, one in enumerate(series)
                for tasks in _tasks(one, wave, stored)
            ]
            for number, found in run_jobs(jobs, workers, ordered=False):
                stored[series[number].file.name] |= found
                series[number].file.add(found)
                advance(len(found))
        for one in series:
            one.file.write(stored[one.file.name])


def _tasks(series: Series, wave: int, stored: Stored) -> Iterator[list[Task]]:
    """The missing days of a wave, in lists of a job each."""
    days = stored[series.file.name]
    if not (due := [index for index in _missing(series, days) if series.wave(index) == wave]):
        return
    taught = series.teachers.count if series.teachers else 0
    earlier = [days[i] for i in (*range(taught), *range(max(taught, wave - MAX_EARLIER), wave))]
    if series.teachers and series.old:
        earlier.append(Day(series.instance.demands, series.old))
    history, size = History(series.instance, earlier), QUICK_DAYS_A_JOB if series.teachers else 1
    drafts = stored[series.draft.file.name] if series.draft else None
    for first in range(0, len(due), size):
        yield [
            (
                i,
                history.best_fits(series.demands(i))[:MAX_OTHERS],
                drafts[i].routes if drafts else None,
            )
            for i in due[first : first + size]
        ]


def _label_days(number: int, series: Series, tasks: list[Task]) -> tuple[int, dict[int, Day]]:
    found = {}
    old = None if series.draft or series.teachers else series.old
    near = series.old if series.purpose == "learn" else None
    for index, others, draft in tasks:
        seed = [*series.entropy(index), 2 if draft else 1]
        attempts = MAX_DRAWS if series.instance.fleet and series.scenario else 1
        for attempt in range(attempts):
            demands = series.demands(index, attempt)
            if attempt and series.old:  # The other days were chosen for the first draw.
                others = [series.old]
            try:
                plan = series.labeller.solve(
                    series.instance, demands, old, seed, others, draft, near
                )
            except InputError:
                if attempt == attempts - 1:
                    raise
            else:
                found[index] = Day(demands, plan.routes)
                break
    return number, found


def is_dated(scenario: Draws) -> bool:
    return "day" in inspect.signature(scenario.draw).parameters


def draw(scenario: Draws, instance: Instance, rng: np.random.Generator, day: int) -> IntArray:
    date: Any = {"day": day} if is_dated(scenario) else {}
    return instance.check_demands(scenario.draw(instance, rng, **date))
