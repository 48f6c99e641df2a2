"""The main job: label days, train, choose thresholds, evaluate on the test days and report."""

import logging
from dataclasses import replace
from pathlib import Path

import pandas as pd
import torch
from omegaconf import DictConfig, OmegaConf
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.experiments import settings
from reopt_gnn.experiments.evaluator import Evaluator, Method
from reopt_gnn.experiments.pictures import day_figure, save_figure
from reopt_gnn.experiments.results import summary_table, write_results
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.baselines import Frequency, Oracle
from reopt_gnn.models.checkpoint import save_model
from reopt_gnn.models.fitting import Training, fit
from reopt_gnn.models.network import Network
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.solvers.base import Budget

log = logging.getLogger(__name__)

METHODS = ("gnn", "mlp", "frequency", "oracle", "warm", "cold")


def train(config: DictConfig, folder: Path) -> pd.DataFrame:
    """Run the job into `folder`, and return the rows of its `results.csv`."""
    scenarios, plan = settings.scenarios(config), settings.label_plan(config)
    fixing, evaluators = Fixing(**config.fixing), _evaluators(config)
    models = _models(config)
    write_atomically(folder / "config.yaml", OmegaConf.to_yaml(config))
    depots = settings.depots(config)
    cells = plan.cells(depots, scenarios, config.parallel.workers)
    extra = settings.extra_cells(config, depots)

    torch.set_num_threads(config.parallel.threads)
    methods, networks = _untrained_methods(cells, fixing), {}
    for model in models:
        groups = [[cell] for cell in cells] if model.per_cell else [cells]
        scorers: dict[Cell, Network] = {}
        for number, group in enumerate(groups):
            name = f"{model.name}-{number}" if len(groups) > 1 else model.name
            if len(groups) > 1:
                log.info("%s is for %s, %s", name, group[0].depot.instance.name, group[0].scenario)
            days = group + (extra if model is config.model and not model.per_cell else [])
            networks[name] = _train_network(config, model, days, folder, name)
            scorers |= dict.fromkeys(days, networks[name])
        balanced = model.training.class_weights == "balanced"
        methods[model.name] = Method(model.name, scorers, fixing, balanced)

    chosen = [methods[name] for name in config.evaluation.methods if name in methods]
    runs = [
        (evaluator, _tuned(config, evaluator, method))
        for evaluator in evaluators
        for method in chosen
        if not method.scorers or getattr(evaluator.solver, "keeps_edges", True)
    ]
    for _, method in reversed(runs):  # A checkpoint keeps the threshold of the first solver.
        for scorer in (method.scorers or {}).values():
            if isinstance(scorer, Network) and method.fixing.threshold is not None:
                scorer.threshold = method.fixing.threshold
    for name, network in networks.items():
        save_model(folder / "checkpoints" / f"{name}.safetensors", network)
    log.info("The run is in %s", folder)
    return _report(runs, cells, folder) if runs and plan.test_days else pd.DataFrame()


def _evaluators(config: DictConfig) -> list[Evaluator]:
    check_count(config.seed, "The seed")
    iterations = config.evaluation.iterations
    budget = Budget(config.evaluation.time_limit if iterations is None else None, iterations)
    solvers = settings.build(config.solver)
    return [Evaluator(name, solver, budget, config.seed) for name, solver in solvers.items()]


def _models(config: DictConfig) -> list[DictConfig]:
    """The models to train. A fault in their settings shows here, before the labelling."""
    model, baseline, methods = config.model, config.baseline, config.evaluation.methods
    for name in methods:
        if name not in (*METHODS, model.name, baseline.name):
            raise InputError(f"Unknown method {name!r}. Use some of {', '.join(METHODS)}.")
    models = [model, baseline] if model.name != baseline.name in methods else [model]
    for one in models:
        Training(**one.training)
        settings.build(one.network)
    return models


def _untrained_methods(cells: list[Cell], fixing: Fixing) -> dict[str, Method]:
    oracles = {cell: Oracle(cell.test) for cell in cells}
    return {
        "frequency": Method("frequency", dict.fromkeys(cells, Frequency()), fixing),
        "oracle": Method(
            "oracle",
            oracles,
            replace(fixing, threshold=0.5, release=0.0, chain_load=1.0),
            ceiling=True,
        ),
        "warm": Method("warm", fixing=fixing),
        "cold": Method("cold", cold=True),
    }


def _train_network(
    config: DictConfig, model: DictConfig, cells: list[Cell], folder: Path, name: str
) -> Network:
    torch.manual_seed(config.seed)
    network = fit(
        settings.build(model.network),
        cells,
        Training(**settings.plain(model.training)),
        checkpoints=str(folder / "checkpoints" / name),
        logger=settings.build(config.logger, save_dir=str(folder / "logs"), name=name, version=""),
        **settings.plain(config.trainer),
    )
    save_model(folder / "checkpoints" / f"{name}.safetensors", network)
    return network


def _tuned(config: DictConfig, evaluator: Evaluator, method: Method) -> Method:
    """The method at the threshold that gives the cheapest plans on validation days."""
    if not method.scorers or method.fixing.threshold is not None:
        return method
    options, cells = config.evaluation, list(method.scorers)
    gaps = evaluator.validation_gaps(method, cells, options.thresholds, options.threshold_days)
    if not gaps:
        return method
    tried = ", ".join(f"{threshold}: {gap:.3f}%" for threshold, gap in gaps.items())
    log.info(
        "Validation gaps of %s, %s, by threshold: %s", method.name, evaluator.solver_name, tried
    )
    return method.at(min(gaps, key=lambda threshold: (gaps[threshold], -threshold)))


def _report(runs: list[tuple[Evaluator, Method]], cells: list[Cell], folder: Path) -> pd.DataFrame:
    found = []
    trials = [(*run, cell) for cell in cells for run in runs]
    for evaluator, method, cell in tqdm(trials, desc="Evaluating", leave=False):
        found += evaluator.test_rows(method, cell)
        write_results(folder / "results.csv", rows := pd.DataFrame(found))

    (evaluator, method), cell = runs[0], cells[0]
    plan = evaluator.plan(method.reoptimizer(cell, cell.learning, evaluator.solver), cell.test[0])
    save_figure(folder / "day.png", day_figure(cell.depot.old, plan))
    write_atomically(folder / "summary.md", (table := summary_table(rows)) + "\n")
    print(f"\n{table}")
    return rows
