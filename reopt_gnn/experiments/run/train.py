"""The main job: label days, train, choose thresholds, evaluate and report."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import torch
from omegaconf import DictConfig, open_dict
from pytorch_lightning import Callback

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.jobs import cluster
from reopt_gnn.drawing import day_figure, save_figure
from reopt_gnn.evaluation.evaluator import Evaluator, Method
from reopt_gnn.evaluation.results import summary_table
from reopt_gnn.evaluation.trials import Trial, run_trials
from reopt_gnn.experiments.run import settings
from reopt_gnn.experiments.run.folders import own_folder
from reopt_gnn.experiments.run.learning import Learner
from reopt_gnn.experiments.run.validation import validated
from reopt_gnn.io.console import show
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.baselines import Oracle
from reopt_gnn.models.networks.base import Network
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.abilities import abilities_of

log = logging.getLogger(__name__)

OTHER_METHODS = ("oracle", "warm", "cold")


def train(config: DictConfig, folder: Path, callbacks: Sequence[Callback] = ()) -> pd.DataFrame:
    """Run the job into `folder`, and return the rows of its `results.csv`."""
    config = validated(config)
    scenarios, plan = settings.scenarios(config), settings.label_plan(config)
    fixing, evaluators = Fixing(**config.fixing), _evaluators(config)
    learners = _learners(config, folder, callbacks)
    depots = settings.depots(config)
    if any(depot.instance.timing for depot in depots):
        evaluators, plan = _for_times(config, evaluators), settings.label_plan(config, depots)
        learners[0].heed_times()
    _check_methods(config, evaluators, learners)
    with own_folder(config, folder), cluster(config.parallel.address):
        cells = plan.cells(depots, scenarios, config.parallel.workers)
        extra = settings.extra_cells(config, depots) if config.train else []
        extra = [cell.without(cells) for cell in extra]

        torch.set_num_threads(config.parallel.threads)
        methods = _untrained_methods(config, cells, fixing)
        for learner in learners:
            more = extra if learner is learners[0] else []
            scorers = learner.learn(cells, more) if config.train else learner.loaded(cells)
            name, balanced = learner.model.name, learner.training.class_weights == "balanced"
            methods[name] = Method(name, scorers, fixing, balanced)

        chosen = [methods[n] for n in config.evaluation.methods]
        runs = [
            (evaluator, _tuned(config, evaluator, method))
            for evaluator in evaluators
            for method in chosen
            if not method.scorers or abilities_of(evaluator.solver).keeps_edges
        ]
        for _, method in reversed(runs):  # A checkpoint keeps the threshold of the first solver.
            for scorer in (method.scorers or {}).values():
                # That no fixing is best here says nothing of the solvers that gain by it.
                if isinstance(scorer, Network) and method.fixing.threshold not in (None, 1):
                    scorer.threshold = method.fixing.threshold or 0.0
        for learner in learners:
            learner.save()
        log.info("The run is in %s", folder)
        trials = [Trial(*run, cell) for cell in cells for run in runs]
        rows = run_trials(trials, folder / "results.csv", config.parallel.evaluation_workers)
        if len(rows):
            _report(rows, trials[0], folder)
    return rows


def _evaluators(config: DictConfig) -> list[Evaluator]:
    options = config.evaluation
    if not config.solver:
        raise InputError("Give at least one solver.")
    budget = settings.budget(config)
    return [
        Evaluator(name, solver, budget, config.seed, options.days)
        for name, solver in settings.build(config.solver).items()
    ]


def _learners(config: DictConfig, folder: Path, callbacks: Sequence[Callback]) -> list[Learner]:
    """The model, and the baseline if it is to be trained too."""
    model, baseline, methods = config.model, config.baseline, config.evaluation.methods
    if not config.train and config.ckpt_path is None:
        raise InputError("train=false needs a model to evaluate. Name it in ckpt_path.")
    learners = [Learner(config, model, folder, config.ckpt_path, callbacks)]
    if config.train and model.name != baseline.name in methods:
        learners.append(Learner(config, baseline, folder))
    return learners


def _for_times(config: DictConfig, evaluators: list[Evaluator]) -> list[Evaluator]:
    """Only the solvers that honour times."""
    able = [one for one in evaluators if "timing" in abilities_of(one.solver).honours]
    if not able:
        raise InputError("These solvers cannot honour time windows or shifts. Use solver=pyvrp.")
    with open_dict(config):
        for one in evaluators:
            if one not in able:
                log.warning("%s cannot honour times, and is left out.", one.solver_name)
                del config.solver[one.solver_name]
    return able


def _check_methods(
    config: DictConfig, evaluators: list[Evaluator], learners: list[Learner]
) -> None:
    """The config is left with the methods that will run."""
    known = [*(learner.model.name for learner in learners), *config.scorers, *OTHER_METHODS]
    asked = list(dict.fromkeys(config.evaluation.methods))
    if config.baseline.name in asked and len(asked) > 1 and config.baseline.name not in known:
        log.info("With train=false, the baseline %s is left out.", config.baseline.name)
        asked.remove(config.baseline.name)
    for name in asked:
        if name not in known:
            raise InputError(
                f"Unknown method {name!r} in this run. Use some of {', '.join(known)}."
            )
    can_fix = any(abilities_of(one.solver).keeps_edges for one in evaluators)
    if asked and not can_fix and not {"warm", "cold"} & set(asked):
        raise InputError("These solvers keep no fixed edges. Add the method warm or cold.")
    config.evaluation.methods = asked


def _untrained_methods(config: DictConfig, cells: list[Cell], fixing: Fixing) -> dict[str, Method]:
    oracles = {cell: Oracle(cell.validation + cell.test) for cell in cells}
    exactly = replace(fixing, threshold=0.5, release=0.0, chain_load=1.0, share=None, hold=False)
    return {
        name: Method(name, dict.fromkeys(cells, scorer), fixing)
        for name, scorer in settings.build(config.scorers).items()
    } | {
        "oracle": Method("oracle", oracles, exactly, ceiling=True),
        "warm": Method("warm", fixing=fixing),
        "cold": Method("cold", cold=True),
    }


def _tuned(config: DictConfig, evaluator: Evaluator, method: Method) -> Method:
    """The method at the threshold that gives the cheapest plans on validation days."""
    if not method.scorers or (method.fixing.threshold, method.fixing.share) != (None, None):
        return method
    options, workers = config.evaluation, config.parallel.evaluation_workers
    gaps = evaluator.validation_gaps(method, options.thresholds, options.threshold_days, workers)
    if not gaps:
        return method
    tried = ", ".join(f"{threshold}: {gap:.3f}%" for threshold, gap in gaps.items())
    log.info(
        "Validation gaps of %s, %s, by threshold: %s", method.name, evaluator.solver_name, tried
    )
    return method.at(min(gaps, key=lambda threshold: (gaps[threshold], -threshold)))


def _report(rows: pd.DataFrame, first: Trial, folder: Path) -> None:
    evaluator, method, cell = first
    history, days = evaluator.split(cell)
    plan = evaluator.plan(method.reoptimizer(cell, history, evaluator.solver), days[0])
    save_figure(folder / "day.png", day_figure(cell.depot.old, plan))
    write_atomically(folder / "summary.md", (table := summary_table(rows, evaluator.days)) + "\n")
    show(f"\n{table}")
