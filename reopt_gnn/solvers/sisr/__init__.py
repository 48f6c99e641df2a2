"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), over chains."""

from reopt_gnn.solvers.sisr.solver import SISR

__all__ = ["SISR"]
