"""The paper's protocol with its MLP, our GNN on the same terms, and our default."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
import torch
from omegaconf import DictConfig

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.jobs import cluster
from reopt_gnn.evaluation.evaluator import Evaluator, Method
from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.results import write_results
from reopt_gnn.evaluation.trials import Trial, run_trials
from reopt_gnn.experiments.paper.summary import summary
from reopt_gnn.experiments.paper.tables import write_tables
from reopt_gnn.experiments.run import settings
from reopt_gnn.experiments.run.folders import begin_run, only_user, read_config, require_same
from reopt_gnn.experiments.run.learning import Learner
from reopt_gnn.experiments.run.validation import validated
from reopt_gnn.io.console import show
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.solvers.adapting import require
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.exact import VRPSolver
from reopt_gnn.solvers.sisr import SISR

log = logging.getLogger(__name__)

FREE = ("instance", "scenario", "parallel", "paper.exact.scenarios")  # May differ on resuming.


def reproduce(config: DictConfig, folder: Path) -> pd.DataFrame:
    """Add the config's cells to those in `folder`, and write the tables of them all."""
    config = validated(config)
    chosen = [scenario.name for scenario in settings.scenarios(config)]
    if (config.model.name, config.baseline.name) != ("gnn", "mlp") or config.model.per == "all":
        raise InputError("This experiment compares an mlp with a gnn per instance or per cell.")
    check_count(config.paper.exact.days, "paper.exact.days", least=1)
    check_count(config.labels.test_days, "labels.test_days", least=1)
    if set(chosen) & set(config.paper.exact.scenarios):
        require("VRPSolverEasy", extra="exact")
    gnn = Learner(config, config.model, folder, config.ckpt_path)
    mlp = Learner(config, config.baseline, folder)
    with only_user(folder), cluster(config.parallel.address):
        if (folder / "checkpoints").exists() or (folder / "results.csv").exists():
            require_same(read_config(folder / "config.yaml"), config, folder, *FREE)
        begin_run(config, folder)
        wider = settings.scenarios(config, config.paper.gnn_scenarios) + settings.scenarios(config)
        scenarios = list({scenario.name: scenario for scenario in wider}.values())
        plan, workers = settings.label_plan(config), config.parallel.workers
        everything = plan.cells(settings.depots(config), scenarios, workers)
        cells = [cell for cell in everything if cell.scenario in chosen]

        torch.set_num_threads(config.parallel.threads)
        fixing, learnt = (
            Fixing(**config.fixing),
            everything if config.model.per != "cell" else cells,
        )
        theirs = Method("mlp", mlp.learn(cells, reuse=True), fixing, balanced=True)
        ours = Method("gnn", gnn.learn(learnt, reuse=True), fixing, match=theirs)
        trials, path = list(_trials(config, cells, theirs, ours)), folder / "results.csv"
        rows = run_trials(trials, path, config.parallel.evaluation_workers, resume=True)
        write_results(path, rows := _against_best_known(rows))
        write_tables(rows, folder)
        write_atomically(folder / "summary.md", text := summary(rows))
    log.info("The run is in %s", folder)
    show(f"\n{text}")
    return rows


def _trials(config: DictConfig, cells: list[Cell], mlp: Method, gnn: Method) -> Iterator[Trial]:
    """The quick ones first. A cell's methods run one after another, on the same machine."""
    budget, seed, exact = settings.budget(config), config.seed, config.paper.exact
    solvers = settings.build(config.solver)
    fast = [Evaluator(name, solver, budget, seed) for name, solver in solvers.items()]
    usual = Evaluator("sisr", SISR(), Budget(config.paper.default_time_limit), seed)
    default = Method("default", dict.fromkeys(cells, Pretrained()), Fixing(threshold=1.0))
    for cell in cells:
        yield from (Trial(evaluator, method, cell) for evaluator in fast for method in (mlp, gnn))
        yield from (Trial(usual, method, cell) for method in (default, Method("warm")))
    slow = Evaluator("vrpsolver", VRPSolver(), Budget(exact.time_limit), seed)
    for cell in (cell for cell in cells if cell.scenario in exact.scenarios):
        for method in (mlp, gnn, Method("cold", cold=True)):
            yield Trial(replace(slow, most_days=exact.days), method, cell)


def _against_best_known(rows: pd.DataFrame) -> pd.DataFrame:
    """A plan that beats its day's reference becomes the reference."""
    best = rows.groupby(DAY)[["cost", "reference"]].transform("min").min(axis=1)
    return rows.assign(reference=best, gap_percent=100 * (rows.cost / best - 1))
