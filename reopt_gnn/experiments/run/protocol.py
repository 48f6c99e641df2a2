"""The steps of a run. The paper's experiment does some of them in a way of its own."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import pandas as pd
import torch
from omegaconf import DictConfig
from pytorch_lightning import Callback

from reopt_gnn.data.cells import Cell
from reopt_gnn.drawing import day_figure, save_figure
from reopt_gnn.evaluation import pictures, report
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.regret import Regret
from reopt_gnn.evaluation.results import write_results
from reopt_gnn.evaluation.scores import Scores, score_rows, scored
from reopt_gnn.evaluation.thresholds import Thresholds
from reopt_gnn.evaluation.trials import Trial, run_trials
from reopt_gnn.evaluation.uses import Measured, Uses, as_used, uses_text
from reopt_gnn.experiments.run import parts
from reopt_gnn.experiments.run.config.building import build
from reopt_gnn.experiments.run.cost_learner import CostLearner
from reopt_gnn.experiments.run.data import RunData, load_data
from reopt_gnn.experiments.run.folders import own_folder
from reopt_gnn.experiments.run.learners import (
    ClassifierLearner,
    Learner,
    Loader,
    Model,
    NetworkLearner,
    Task,
    open_network,
    open_stored,
)
from reopt_gnn.io.console import show
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.baselines import Oracle, Taught
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.solvers.abilities import abilities_of
from reopt_gnn.solvers.base import Budget

log = logging.getLogger(__name__)

OTHER_METHODS = ("oracle", "warm", "cold")
HISTORIES = {
    "target": "the solved days of the tested cells",
    "source": "the solved days of the training cells",
    "none": "none",
}


@dataclass
class Results:
    timed: pd.DataFrame
    regret: pd.DataFrame = field(default_factory=pd.DataFrame)
    scores: Sequence[Scores] = ()
    models: Sequence[Model] = ()
    first: Trial | None = None
    uses: dict[str, list[Measured]] = field(default_factory=dict)


def trained_models(config: DictConfig) -> list[DictConfig]:
    """The run's own, then the baseline if it is a method, then any others."""
    is_compared = config.model.name != config.baseline.name in config.evaluation.methods
    is_compared = is_compared and config.baseline.name not in (*config.models, *config.stored)
    others = [*[config.baseline] * is_compared, *config.models.values()]
    return [config.model, *(others if config.train else ())]


class Protocol:
    """Making one checks the settings of the evaluation."""

    def __init__(self, config: DictConfig, folder: Path) -> None:
        self.config, self.folder, options = config, folder, config.evaluation
        self.fixing = Fixing(**config.fixing)
        seconds = options.time_limit if options.iterations is None else None
        self.budget = Budget(seconds, options.iterations, options.threads)
        self.evaluators = [
            Evaluator(name, solver, self.budget, config.seed, options.days)
            for name, solver in build(config.solver).items()
        ]
        wanted = config.regret
        self.regret = Regret(
            list(wanted.shares), wanted.effort, config.seed, config.parallel.workers
        )
        self.thresholds = Thresholds(list(options.thresholds), options.threshold_days, self.regret)
        self.uses = Uses(config.uses.days, list(config.uses.shares), list(config.uses.releases))

    def opened(self) -> AbstractContextManager[bool]:
        """Takes the folder, and says whether work that is saved there goes on."""
        return own_folder(self.config, self.folder)

    def data(self) -> RunData:
        return load_data(self.config, self.config.evaluation.days)

    def learners(self, data: RunData, callbacks: Sequence[Callback]) -> list[Learner | Loader]:
        config, models = self.config, trained_models(self.config)
        torch.set_num_threads(config.parallel.threads)
        task, start = Task(data.cells, data.tests + data.tuning), config.ckpt_path
        found: list[Learner | Loader] = []
        if config.train:
            found += [
                self._learner(config.model, replace(task, extra=data.extra), start, callbacks)
            ]
            found += [self._learner(model, task) for model in models[1:]]
        else:
            name, network = config.model.name, open_network(str(start), config.model)
            copy = self.folder / "checkpoints" / f"{name}.safetensors"
            is_balanced = config.model.training.get("class_weights") == "balanced"
            found.append(Loader(name, network, task.scored, is_balanced, copy))
        for name, path in config.stored.items():
            network = open_stored(str(path), models)
            found.append(Loader(name, network, task.scored, network.sees_single_edges))
        return found

    def evaluate(self, models: Sequence[Model], data: RunData) -> Results:
        options, methods = self.config.evaluation, self._methods(models, data)
        chosen = [self.thresholds.tuned(methods[name], data.tuning) for name in options.methods]
        uses = self._uses(chosen, data)
        for model in models:
            if model.name in uses:
                model.record(uses[model.name])
            model.save(next((m.fixing.threshold for m in chosen if m.name == model.name), None))
        log.info("The run is in %s", self.folder)

        ranked = [method for method in chosen if method.scorers]
        if ranked and self.regret.shares:
            ranked += [
                methods[name] for name in self.config.regret.also if name not in options.methods
            ]
        ranked.sort(key=lambda method: method.ceiling)
        scores = [scored(method, cell, options.days) for method in ranked for cell in data.tests]
        regret = pd.DataFrame()
        if scores:
            write_results(self.folder / "scores.csv", score_rows(scores))
        if scores and self.regret.shares:
            regret = self.regret.rows(scores).assign(history=options.history)
            write_results(self.folder / "regret.csv", regret)

        trials = [
            Trial(evaluator, as_used(method, uses.get(method.name, []), cell, evaluator), cell)
            for cell in data.tests
            for evaluator in self.evaluators
            for method in chosen
            if not method.scorers or abilities_of(evaluator.solver).keeps_edges
        ]
        timed = run_trials(
            trials, self.folder / "results.csv", self.config.parallel.evaluation_workers
        )
        return Results(timed, regret, scores, models, trials[0] if trials else None, uses)

    def report(self, results: Results) -> None:
        if self.config.pictures:
            self._draw(results)
        if not results.first:
            return
        has_regret = len(results.regret) > 0
        budget = self.budget
        limit = (
            f"{budget.iterations:,} iterations"
            if budget.seconds is None
            else f"{budget.seconds:g} s"
        )
        paragraphs = [
            self._heading(results.timed),
            report.regret_table(results.regret) if has_regret else "",
            report.timed_table(results.timed, limit),
            uses_text(results.uses),
            report.scorer_table(results.scores),
            report.verdict(results.regret) if has_regret else "",
        ]
        text = "\n\n".join(filter(None, paragraphs))
        write_atomically(self.folder / "summary.md", text + "\n")
        show(f"\n{text}")

    def _draw(self, results: Results) -> None:
        if curves := {model.name: model.curves for model in results.models if model.curves}:
            save_figure(self.folder / "learning.png", pictures.learning_figure(curves))
        if results.first:
            evaluator, method, cell = results.first
            history, days = evaluator.split(cell)
            plan = evaluator.plan(method.reoptimizer(cell, history, evaluator.solver), days[0])
            save_figure(self.folder / "day.png", day_figure(cell.depot.old, plan))
        if results.scores:
            save_figure(self.folder / "scores.png", pictures.scores_figure(results.scores[0]))
        if len(results.regret):
            save_figure(self.folder / "regret.png", pictures.regret_figure(results.regret))

    def _uses(self, methods: Sequence[Method], data: RunData) -> dict[str, list[Measured]]:
        """Of each of a method's scorers, on the cells that it scores. Set fixing needs none."""
        found: dict[str, list[Measured]] = {}
        solvers = [one for one in self.evaluators if abilities_of(one.solver).keeps_edges]
        if (self.fixing.threshold, self.fixing.share) != (None, None) or not self.uses.days:
            return found
        for method in (one for one in methods if one.name in self.config.uses.methods):
            found[method.name] = []
            groups: dict[object, list[Cell]] = defaultdict(list)
            for cell, scorer in (method.scorers or {}).items():
                groups[cell.depot.mark if isinstance(scorer, Taught) else id(scorer)].append(cell)
            for cells, evaluator in product(groups.values(), solvers):
                tuning = [cell for cell in cells if cell in data.tuning]
                if use := self.uses.measured(method, tuning, evaluator):
                    found[method.name].append(Measured(cells, use))
        return found

    def _heading(self, timed: pd.DataFrame) -> str:
        days, options = timed.drop_duplicates(DAY), self.config.evaluation
        return (
            f"Means of {len(days)} {options.days} days, whose references keep "
            f"{days.similarity_percent.mean():.0f}% of the old edges. History: "
            f"{HISTORIES[options.history]}.\nIntervals are 95% and paired by day. With one seed, "
            "they speak of these very models, not of a retrained one."
        )

    def _learner(
        self,
        model: DictConfig,
        task: Task,
        start: str | None = None,
        callbacks: Sequence[Callback] = (),
    ) -> Learner:
        if parts.is_classifier(model):
            return ClassifierLearner(self.config, model, task, self.folder)
        is_on_cost = model is self.config.model and self.config.get("objective")
        kind = CostLearner if is_on_cost else NetworkLearner
        return kind(self.config, model, task, self.folder, start and str(start), callbacks)

    def _methods(self, models: Sequence[Model], data: RunData) -> dict[str, Method]:
        fixing, cells = self.fixing, data.tests + data.tuning
        exactly = replace(
            fixing, threshold=0.5, release=0.0, chain_load=1.0, share=None, hold=False
        )
        oracles = {cell: Oracle(cell.validation + cell.test) for cell in cells}
        methods = [
            Method("oracle", oracles, exactly, ceiling=True),
            Method("warm", fixing=fixing),
            Method("cold", cold=True),
        ]
        for name, rule in build(self.config.scorers).items():
            taught = {cell: Taught(rule, data.taught[cell]) for cell in cells}
            methods.append(Method(name, taught, fixing))
        methods += [
            Method(one.name, one.scorers, fixing, one.balanced, parameters=one.parameters)
            for one in models
        ]
        return {method.name: method for method in methods}
