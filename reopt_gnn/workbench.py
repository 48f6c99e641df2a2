"""Experiments from a notebook or a script. These names are public: see docs/research.md."""

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig
from torch_geometric.data import Dataset

from reopt_gnn.data.cells import Cell
from reopt_gnn.drawing import day_figure
from reopt_gnn.evaluation.intervals import compare
from reopt_gnn.experiments.run import parts, settings
from reopt_gnn.experiments.run.folders import load_runs
from reopt_gnn.experiments.run.launch import compose, run
from reopt_gnn.experiments.run.validation import validated
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Routes, edges_kept, route_edges
from reopt_gnn.training.datamodule import DayModule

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
    config = validated(config)
    depots, scenarios = settings.depots(config), settings.scenarios(config)
    return settings.label_plan(config, depots).cells(depots, scenarios, config.parallel.workers)


def load_dataset(config: DictConfig, split: str = "train") -> Dataset:
    """The config's "train" or "validation" days as a PyG dataset. See docs/extending.md."""
    if split not in ("train", "validation"):
        raise InputError(f"The split is train or validation, not {split!r}.")
    config = validated(config)
    network = parts.new_network(config.model)
    if not isinstance(network, Network):
        raise InputError(f"{config.model.name} is no network, and has no dataset.")
    shown = {key: config.model.training[key] for key in ("no_history", "partial_history")}
    data = DayModule(network, load_cells(config), **shown)
    return data.train_days if split == "train" else data.validation_days


def stayed(cell: Cell, routes: Routes) -> NDArray[np.bool_]:
    """Which of the cell's old edges `routes` drive, in the order of `Reoptimizer.score`."""
    return edges_kept(route_edges(cell.depot.old.routes), routes, cell.depot.instance.num_nodes)
