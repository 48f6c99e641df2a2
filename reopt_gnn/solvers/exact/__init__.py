"""The exact solver."""

from reopt_gnn.solvers.exact.solver import VRPSolver

__all__ = ["VRPSolver"]
