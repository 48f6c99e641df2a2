"""The paper's protocol with its MLP, our GNN on the same terms, and our default."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd
import torch
from omegaconf import DictConfig
from pytorch_lightning import Callback

from reopt_gnn.data.cells import Cell
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.results import write_results
from reopt_gnn.evaluation.trials import Trial, run_trials
from reopt_gnn.experiments.paper.summary import summary
from reopt_gnn.experiments.paper.tables import write_tables
from reopt_gnn.experiments.run import parts
from reopt_gnn.experiments.run.config.saved import read_config, require_same
from reopt_gnn.experiments.run.data import RunData, depots, label_plan, scenarios
from reopt_gnn.experiments.run.folders import recorded_run
from reopt_gnn.experiments.run.learners import Learner, Loader, Model, NetworkLearner, Task
from reopt_gnn.experiments.run.protocol import Protocol, Results
from reopt_gnn.io.console import show
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import load_model, save_model
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.solvers.adapting import require
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.exact import VRPSolver
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.stacking import fit_each

log = logging.getLogger(__name__)

# These may differ on resuming. The last two play no part here.
FREE = (
    *("instance", "scenario", "parallel", "paper.exact.scenarios"),
    *("evaluation.thresholds", "evaluation.threshold_days"),
)


class Paper(Protocol):
    """Adds the config's cells to those in the folder, and writes the tables of them all."""

    def __init__(self, config: DictConfig, folder: Path) -> None:
        super().__init__(config, folder)
        self.chosen = [scenario.name for scenario in scenarios(config)]
        if (config.model.name, config.baseline.name) != ("gnn", "mlp") or config.model.per == "all":
            raise InputError("This experiment compares an mlp with a gnn per instance or per cell.")
        options = config.evaluation
        is_transfer = options.instance or options.scenario or options.history != "target"
        if is_transfer or config.days or config.models or config.stored:
            raise InputError("This experiment has its own days, history and models.")
        check_count(config.paper.exact.days, "paper.exact.days", least=1)
        check_count(config.labels.test_days, "labels.test_days", least=1)
        if set(self.chosen) & set(config.paper.exact.scenarios):
            require("VRPSolverEasy", extra="exact")

    @contextmanager
    def opened(self) -> Iterator[bool]:
        folder = self.folder
        with only_user(folder):
            if (folder / "checkpoints").exists() or (folder / "results.csv").exists():
                require_same(read_config(folder / "config.yaml"), self.config, folder, *FREE)
            with recorded_run(self.config, folder):
                yield True

    def data(self) -> RunData:
        """An instance's GNN learns from the same cells, whichever of them are evaluated."""
        config = self.config
        wider = scenarios(config, config.paper.gnn_scenarios) + scenarios(config)
        drawn = list({scenario.name: scenario for scenario in wider}.values())
        cells = label_plan(config).cells(depots(config)[0], drawn, config.parallel.workers)
        return RunData(cells, [cell for cell in cells if cell.scenario in self.chosen])

    def learners(self, data: RunData, callbacks: Sequence[Callback]) -> list[Learner | Loader]:
        config, alone = self.config, Task(data.tests, data.tests, is_part=True)
        torch.set_num_threads(config.parallel.threads)
        wider = alone if config.model.per == "cell" else replace(alone, cells=data.cells)
        gnn = self._learner(config.model, wider, config.ckpt_path, callbacks)
        if config.paper.get("gnn_runs"):
            gnn = StoredLearner(config, config.model, alone, self.folder)
        return [gnn, StackLearner(config, config.baseline, alone, self.folder)]

    def evaluate(self, models: Sequence[Model], data: RunData) -> Results:
        mlp = Method("mlp", models[1].scorers, self.fixing, balanced=True)
        gnn = Method("gnn", models[0].scorers, self.fixing, match=mlp)
        trials, path = list(self._trials(data.tests, mlp, gnn)), self.folder / "results.csv"
        rows = run_trials(trials, path, self.config.parallel.evaluation_workers, resume=True)
        write_results(path, rows := _against_best_known(rows))
        return Results(rows)

    def report(self, results: Results) -> None:
        write_tables(results.timed, self.folder)
        write_atomically(self.folder / "summary.md", text := summary(results.timed))
        log.info("The run is in %s", self.folder)
        show(f"\n{text}")

    def _trials(self, cells: list[Cell], mlp: Method, gnn: Method) -> Iterator[Trial]:
        """The quick ones first. A cell's methods run one after another, on the same machine."""
        seed, paper = self.config.seed, self.config.paper
        fast = [replace(evaluator, days="test") for evaluator in self.evaluators]
        usual = Evaluator("sisr", SISR(), Budget(paper.default_time_limit), seed)
        default = Method("default", dict.fromkeys(cells, Pretrained()), Fixing(threshold=1.0))
        for cell in cells:
            yield from (Trial(one, method, cell) for one in fast for method in (mlp, gnn))
            yield from (Trial(usual, method, cell) for method in (default, Method("warm")))
        slow = Evaluator("vrpsolver", VRPSolver(), Budget(paper.exact.time_limit), seed)
        for cell in (cell for cell in cells if cell.scenario in paper.exact.scenarios):
            for method in (mlp, gnn, Method("cold", cold=True)):
                yield Trial(replace(slow, most_days=paper.exact.days), method, cell)


class StackLearner(NetworkLearner):
    """Trains the MLPs that are not saved yet all at once, unless some part of them is swapped."""

    def fit(self, goes_on: bool) -> Model:
        due = {name: cells for name, cells in self.groups.items() if not self.path(name).exists()}
        is_plain = parts.training_parts(self.model) == Parts()
        is_plain = is_plain and not parts.trainer_options(self.config)[1]
        self._seed()
        first = parts.new_network(self.model)
        if (
            due
            and is_plain
            and type(first) is MLP
            and self.model.per == "cell"
            and self.training.epoch_size
        ):
            cells = [cell for (cell,) in due.values()]
            trained = fit_each(first, cells, self.training, self.config.seed)
            for name, network in zip(due, trained, strict=True):
                save_model(self.path(name), network)
        return super().fit(goes_on)


class StoredLearner(Learner):
    """Each instance's GNN is that of its run in `paper.gnn_runs`."""

    def fit(self, goes_on: bool) -> Model:
        def stored(cells: list[Cell]) -> Network:
            run = f"{cells[0].depot.instance.name}-{self.config.seed}"
            return load_model(Path(self.config.paper.gnn_runs, run, "checkpoints/gnn.safetensors"))

        return self._model({name: stored(cells) for name, cells in self.groups.items()})


def _against_best_known(rows: pd.DataFrame) -> pd.DataFrame:
    """A plan that beats its day's reference becomes the reference."""
    best = rows.groupby(DAY)[["cost", "reference"]].transform("min").min(axis=1)
    return rows.assign(reference=best, gap_percent=100 * (rows.cost / best - 1))
