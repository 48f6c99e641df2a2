"""PyVRP as a solver."""

from reopt_gnn.solvers.pyvrp.solver import PyVRP

__all__ = ["PyVRP"]
