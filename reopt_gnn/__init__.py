"""Re-plan vehicle routes when demands change. These names are public: see docs/api.md."""

from reopt_gnn.api import Reoptimizer, load_model
from reopt_gnn.data.loading import load_days
from reopt_gnn.io.plans import read_plan, write_plan
from reopt_gnn.io.tables.demands import read_day, read_demands
from reopt_gnn.io.tables.stops import read_stops
from reopt_gnn.io.vrplib.instances import read_instance, write_instance
from reopt_gnn.io.vrplib.solutions import read_solution, write_solution
from reopt_gnn.moved import forward_old_names
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.problem.solution import Solution

forward_old_names()

__all__ = [
    "Fixing",
    "InputError",
    "InputWarning",
    "Instance",
    "Plan",
    "Reoptimizer",
    "Scenario",
    "Solution",
    "check_solution",
    "generate_instance",
    "load_days",
    "load_model",
    "read_day",
    "read_demands",
    "read_instance",
    "read_plan",
    "read_solution",
    "read_stops",
    "write_instance",
    "write_plan",
    "write_solution",
]
