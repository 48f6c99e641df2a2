"""Experiments from a notebook or a script. These names are public: see docs/research.md."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig
from torch_geometric.data import Dataset

from reopt_gnn.data.cells import Cell
from reopt_gnn.drawing import day_figure
from reopt_gnn.evaluation.intervals import compare
from reopt_gnn.experiments.run import parts
from reopt_gnn.experiments.run.data import load_data, training_cells
from reopt_gnn.experiments.run.launch import compose, run
from reopt_gnn.experiments.run.learners import open_network
from reopt_gnn.experiments.run.resolving import resolved
from reopt_gnn.experiments.run.stored_runs import load_runs
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Routes, edges_kept, route_edges
from reopt_gnn.training.datamodule import DayModule, Days, samples_of

__all__ = [
    "compare",
    "compose",
    "day_figure",
    "load_cells",
    "load_dataset",
    "load_runs",
    "run",
    "stayed",
]


def load_cells(config: DictConfig) -> list[Cell]:
    """The config's instances and days, labelled first if they are not stored."""
    return training_cells(resolved(config))


def load_dataset(config: DictConfig, split: str = "train") -> Dataset:
    """The config's "train", "validation" or "test" days as a PyG dataset. See docs/extending.md."""
    if split not in ("train", "validation", "test"):
        raise InputError(f"The split is train, validation or test, not {split!r}.")
    config = resolved(config)
    model, start, cells = config.model, config.ckpt_path, training_cells(config)
    if parts.is_classifier(model):
        raise InputError(f"{model.name} is no network, and has no dataset.")
    network = open_network(str(start), model) if start else parts.new_network(model)
    if split == "test":  # As validation days whose history is all that the test days have.
        tests = load_data(config, "test").tests
        later = [replace(c, past=c.split("test")[0], train=[], validation=c.test) for c in tests]
        return Days(samples_of(network, later)["validation"])
    shown = {key: model.training.get(key, 0.0) for key in ("no_history", "partial_history")}
    data = DayModule(network, cells, **shown)
    return data.train_days if split == "train" else data.validation_days


def stayed(cell: Cell, routes: Routes) -> NDArray[np.bool_]:
    """Which of the cell's old edges `routes` drive, in the order of `Reoptimizer.score`."""
    return edges_kept(route_edges(cell.depot.old.routes), routes, cell.depot.instance.num_nodes)
