"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), over chains.

`solver` turns a problem into the `model` and takes starts from `construction`. `phases` then runs
`transfers`, a `population` of `annealing` runs and the `decomposition`, and `move_cost` follows
on a day that has one. docs/search.md explains each.
"""

from reopt_gnn.solvers.sisr.solver import SISR

__all__ = ["SISR"]
