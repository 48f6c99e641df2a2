"""`reopt-gnn compile`."""

from argparse import Namespace

from reopt_gnn.api import Reoptimizer
from reopt_gnn.io.console import show
from reopt_gnn.io.storage import cache_dir
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.solvers.sisr.solver import compile_all


def run(options: Namespace) -> None:
    compile_all()
    instance = generate_instance(10)
    Reoptimizer(instance, [[client] for client in range(1, 11)]).score(instance.demands)
    show(f"The search is compiled, in {cache_dir()}.")
