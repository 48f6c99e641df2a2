"""Experiments from a notebook or a script. These names are public: see docs/research.md."""

import numpy as np
from numpy.typing import NDArray
from omegaconf import DictConfig

from reopt_gnn.data.cells import Cell
from reopt_gnn.experiments.evaluation.intervals import compare
from reopt_gnn.experiments.evaluation.pictures import day_figure
from reopt_gnn.experiments.run import settings
from reopt_gnn.experiments.run.folders import load_runs
from reopt_gnn.experiments.run.launch import compose, run
from reopt_gnn.problem.solution import Routes, edges_kept, route_edges

__all__ = ["compare", "compose", "day_figure", "load_cells", "load_runs", "run", "stayed"]


def load_cells(config: DictConfig) -> list[Cell]:
    """The config's instances and days, labelled first if they are not stored."""
    plan, scenarios = settings.label_plan(config), settings.scenarios(config)
    return plan.cells(settings.depots(config), scenarios, config.parallel.workers)


def stayed(cell: Cell, routes: Routes) -> NDArray[np.bool_]:
    """Which of the cell's old edges `routes` drive, in the order of `Reoptimizer.score`."""
    return edges_kept(route_edges(cell.depot.old.routes), routes, cell.depot.instance.num_nodes)
