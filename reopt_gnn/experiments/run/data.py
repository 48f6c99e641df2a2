"""From a run's config to its days: those that the models learn from, and those that test them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, ListConfig

from reopt_gnn.data.cells import Cell, LabelPlan
from reopt_gnn.data.corpus import Corpus
from reopt_gnn.data.depots import Depot, open_depots, solve_depots
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.recorded import Recorded
from reopt_gnn.experiments.run.config.building import build, plain
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.scenarios import SCENARIOS, Draws, Scenario
from reopt_gnn.problem.solution import Day

HISTORIES = ("target", "source", "none")


@dataclass(frozen=True)
class RunData:
    """A cell of `tests` or `tuning` holds no other days than those that it is to show.

    Args:
        cells: What all models learn from.
        tests: Where they are evaluated.
        tuning: Where thresholds are chosen.
        taught: For each of those two, the days that a rule such as frequency learns from.
        extra: What only the first model learns from.
    """

    cells: list[Cell]
    tests: list[Cell]
    tuning: list[Cell] = field(default_factory=list)
    taught: dict[Cell, list[Day]] = field(default_factory=dict)
    extra: list[Cell] = field(default_factory=list)


def training_cells(config: DictConfig) -> list[Cell]:
    plan, workers = label_plan(config), config.parallel.workers
    if config.days:
        return recorded(config).cells(plan, workers)
    return plan.cells(depots(config)[0], scenarios(config), workers)


def load_data(config: DictConfig, which: str) -> RunData:
    """Label whatever is needed and not stored. `which` days are to be solved."""
    history, sources, targets = config.evaluation.history, *_sources_and_targets(config, which)
    tests, taught = [], {}
    for target in targets:
        teacher = target if history == "target" or config.days else _source(target, sources)
        if history == "source" and teacher is None:
            raise InputError(
                f"No source days are of {target.depot.instance.name}, so they cannot be its "
                "history. Use evaluation.history=none or target."
            )
        tests.append(shown := _shown(target, None if history == "none" else teacher, which))
        taught[shown] = _training_days(teacher)
    tuning = []
    for cell in sources if config.train else targets if history == "target" else []:
        tuning.append(shown := _shown(cell, None if history == "none" else cell, "validation"))
        taught[shown] = _training_days(cell)
    extra = [cell.without([*sources, *targets]) for cell in _extra(config, sources)]
    tests = [cell for cell in tests if cell.split(which)[1]]
    return RunData(sources, tests, tuning, taught, extra)


def _sources_and_targets(config: DictConfig, which: str) -> tuple[list[Cell], list[Cell]]:
    """The source cells, if anything learns from them, and the target cells."""
    options, plan, workers = config.evaluation, label_plan(config), config.parallel.workers
    is_learnt = config.train or options.history == "source"
    if config.days or (is_learnt and (options.instance, options.scenario) == (None, None)):
        cells = training_cells(config)
        return cells, cells
    ours, theirs = depots(config)
    drawn, tested = scenarios(config), scenarios(config, options.scenario)
    sources = replace(plan, test_days=0).cells(ours, drawn, workers) if is_learnt else []
    if options.history != "target" and which == "test":
        plan = replace(plan, learning_days=0, validation_days=0, first_test_day=plan.learning_days)
    targets = plan.cells(theirs, tested, workers)
    return [cell.without(targets) for cell in sources], targets


def _source(target: Cell, sources: Sequence[Cell]) -> Cell | None:
    """The source days of the target's depot, as one cell."""
    own = [cell for cell in sources if cell.depot is target.depot]
    own = [cell for cell in own if cell.scenario == target.scenario] or own
    if not own:
        return None

    def in_turn(lists: list[list[Day]]) -> list[Day]:
        return [days[i] for i in range(max(map(len, lists))) for days in lists if i < len(days)]

    train, validation = [cell.train for cell in own], [cell.validation for cell in own]
    return replace(own[0], train=in_turn(train), validation=in_turn(validation))


def _shown(target: Cell, teacher: Cell | None, which: str) -> Cell:
    """The target's days to solve, and the teacher's as their history."""
    if teacher is target:
        return replace(target)
    train, validation = (teacher.train, teacher.validation) if teacher else ([], [])
    validation = target.validation if which == "validation" else validation
    return replace(target, train=train, validation=validation, past=teacher.past if teacher else ())


def _training_days(cell: Cell | None) -> list[Day]:
    return [*cell.past, *cell.train] if cell else []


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


def label_plan(config: DictConfig) -> LabelPlan:
    labels = plain(config.labels)
    (solver,) = build(config.labels.solver).values()
    labeller = Labeller(**labels.pop("learning"), solver=solver)
    reference = Labeller(**labels.pop("reference"), solver=solver)
    del labels["solver"]
    return LabelPlan(**labels, labeller=labeller, reference=reference)


def recorded(config: DictConfig) -> Recorded:
    return Recorded(Path(str(config.days)).expanduser(), **config.recorded)


def depots(config: DictConfig) -> tuple[list[Depot], list[Depot]]:
    """Those to learn from, and those to evaluate on. One that is in both is opened once."""
    labeller, tested = label_plan(config).reference, config.evaluation.instance
    lists = [
        instance_names(given)
        for given in (config.instance, config.instance if tested is None else tested)
    ]
    opened = {
        name: solve_depots([generate_instance(**config.generator)], [labeller], workers=1)
        if name == "generated"
        else open_depots(name, labeller, config.rounding)
        for name in dict.fromkeys(lists[0] + lists[1])
    }
    names = [depot.instance.name for found in opened.values() for depot in found]
    if doubled := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two instances are named {doubled[0]!r}. Change one's NAME line.")
    ours, theirs = ([depot for name in given for depot in opened[name]] for given in lists)
    return ours, theirs


def _extra(config: DictConfig, sources: list[Cell]) -> list[Cell]:
    """Days that only widen the first model's training."""
    cells: list[Cell] = []
    if config.train and (count := config.extra.other_scenario_days):
        plan = replace(label_plan(config), learning_days=count, validation_days=0, test_days=0)
        # Nor a scenario that is tested: its days are to stay unseen.
        used = scenarios(config) + scenarios(config, config.evaluation.scenario)
        others = [one for one in map(Scenario.named, SCENARIOS) if one not in used]
        chosen = list(dict.fromkeys(cell.depot for cell in sources))
        cells += plan.cells(chosen, others, config.parallel.workers)
    if config.train and config.extra.corpus is not None:
        cells += Corpus(**config.extra.corpus).build(config.parallel.workers)
    return cells


def instance_names(given: Any) -> list[str]:
    return _names(given, "instance", paper=PAPER_INSTANCES)


def _names(given: Any, key: str, **sets: tuple[str, ...]) -> list[str]:
    values = given if isinstance(given, ListConfig) else [given]
    if not values:
        raise InputError(f"Give at least one {key}.")
    return list(dict.fromkeys(n for value in map(str, values) for n in sets.get(value, [value])))
