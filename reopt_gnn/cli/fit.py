"""`reopt-gnn fit`."""

from argparse import Namespace
from dataclasses import replace

from reopt_gnn.api import Reoptimizer
from reopt_gnn.cli.inputs import input_files, open_instance
from reopt_gnn.cli.own_network import own_network
from reopt_gnn.data.cells import Cell, LabelPlan
from reopt_gnn.data.depots import Depot, able_labeller
from reopt_gnn.data.records import read_history
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.uses import Measured, Uses, uses_text
from reopt_gnn.io.console import show
from reopt_gnn.io.plans import read_plan
from reopt_gnn.io.storage import check_target
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.pipeline.uses import Use
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.solvers.base import Budget

LEAST_DAYS, MOST_DAYS, MOST_EPOCHS = 5, 10_000, 100_000
THOROUGH_DAYS, MOST_HELD_OUT = 32, 150
FEW_DAYS, EPOCHS_OF_FEW, EPOCHS_OF_MANY = 500, 20, 8


def run(options: Namespace) -> None:
    if not (options.history or options.scenario):
        raise InputError("Give days to learn from: --history, --scenario or both.")
    if options.epochs is not None:
        check_count(options.epochs, "--epochs", least=1, most=MOST_EPOCHS)
    check_count(options.days, "--days", least=1, most=MOST_DAYS)
    check_count(options.seed, "--seed")
    scenario = Scenario.named(options.scenario) if options.scenario else None
    instance = open_instance(options)
    depot = Depot(instance.integral, read_plan(options.old, instance))
    if not depot.old.routes:
        raise InputError(f"{options.old}: has no routes to learn about.")
    solver = Reoptimizer(instance, None, solver=options.solver).solver
    evaluator = Evaluator(type(solver).__name__, solver, Budget(options.time_limit), options.seed)
    check_target(options.out, inputs=[*input_files(options), options.old])
    days = (
        list(History(instance, read_history(options.history, instance))) if options.history else []
    )
    if (count := len(days) + (options.days if scenario else 0)) < LEAST_DAYS:
        raise InputError(
            f"Fitting needs at least {LEAST_DAYS} days, and there are {count}. Add --scenario to "
            "draw more. Even one day helps as --history of solve."
        )

    from reopt_gnn.models.networks.checkpoint import save_model
    from reopt_gnn.training.fine_tuning import fine_tune, starting_network

    start = "pretrained" if options.model == "auto" else options.model
    network, is_new = starting_network(start, own_network(options.network), options.seed)
    if scenario:
        plan = LabelPlan(options.days, 0, 0, options.seed, thorough_days=THOROUGH_DAYS)
        plan = replace(plan, labeller=able_labeller(plan.labeller, instance))
        days = plan.cells([depot], [scenario])[0].train + days
    # The latest, and so the planner's own before any drawn ones.
    held = min(max(1, len(days) // 5), MOST_HELD_OUT)
    cell = Cell(depot, "own", days[:-held], days[-held:], [])
    epochs = options.epochs or (EPOCHS_OF_FEW if len(days) < FEW_DAYS else EPOCHS_OF_MANY)
    network, before, after = fine_tune(network, cell, epochs, options.seed, is_new=is_new)
    network.uses = _uses(network, cell if options.history else replace(cell, train=[]), evaluator)
    save_model(options.out, network)
    is_kept = after < before or is_new
    outcome = "" if is_kept else " That is no better, so it holds the model as it was."
    show(
        f"{options.out}: learnt from {len(cell.train)} days. The loss on the last {held} "
        f"went from {before:.4f} to {after:.4f}.{outcome}"
    )
    unknown = f"{held} days are too few to show a gain, so it fixes edges only for VRPSolver."
    show(uses_text({"it": [Measured([cell], use) for use in network.uses]}) or unknown)


def _uses(scorer: Scorer, cell: Cell, evaluator: Evaluator) -> list[Use]:
    use = Uses().measured(Method("the model", {cell: scorer}), [cell], evaluator)
    return [use] if use else []
