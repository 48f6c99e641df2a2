"""A model is used where it was found to gain, and nowhere else."""

from dataclasses import replace

import pytest

import reopt_gnn as rg
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.uses import Uses
from reopt_gnn.models.baselines import AtRandom
from reopt_gnn.models.networks.checkpoint import save_model
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.pipeline.uses import Use, use_for
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.sisr import SISR


class Lazy:
    """Gives each item a vehicle, so that any fixed edge between clients gains."""

    def solve(self, problem, starts, budget, seed):
        return Result([[2 * item] for item in range(len(problem.chains))])


@pytest.fixture(scope="module")
def held(cell):
    return replace(cell, train=[], validation=cell.learning[:18])


def measured(cell, scorer, solver, iterations, **options):
    evaluator = Evaluator("any", solver, Budget(iterations=iterations))
    return Uses(**options).measured(Method("m", {cell: scorer}), [cell], evaluator)


def test_the_best_way_is_recorded_if_it_gains(held, today):
    overloaded = replace(held, validation=[day._replace(demands=today) for day in held.validation])
    use = measured(overloaded, AtRandom(), Lazy(), 1)
    assert (use.solver, use.iterations, use.history) == ("Lazy", 1, False)
    assert use.gain > 10 and use.fixing.release == 0


def test_a_model_that_does_harm_is_recorded_as_not_to_be_used(held):
    use = measured(held, AtRandom(), SISR(), 2000, shares=[0.7], releases=[0])
    assert use.fixing is None and use.gain < -use.interval
    assert measured(held, AtRandom(), SISR(), 10, days=8) is None


def test_reoptimizer_follows_the_record_unless_it_is_told_otherwise(cell, tmp_path):
    network, path = GNN(4, 1), tmp_path / "model"
    gains = Use("SISR", None, 100, 1, False, rg.Fixing(share=0.5, release=0))
    network.threshold, network.uses = 0.0, [gains, Use("SISR", None, 150, 1, False)]
    save_model(path, network)
    assert rg.load_model(path).uses == network.uses

    def fixed(iterations, history=None, model=path, **options):
        reopt = rg.Reoptimizer(cell.depot.instance, cell.depot.old, history, model, **options)
        return reopt.solve(cell.test[0].demands, iterations=iterations).fixed_edges

    assert [fixed(n) > 0 for n in (40, 60, 100, 110, 150, 1000)] == [0, 1, 1, 1, 0, 0]
    assert fixed(100, model=network) == fixed(100) and fixed(100, cell.train) == 0
    assert fixed(1000, fixing=rg.Fixing()) > 0
    assert fixed(1000, solver=Lazy()) > 0  # Nothing is recorded of it, and it says that it gains.
    network.uses = None  # As in a file of an earlier version.
    assert fixed(1000, model=network) > 0


def test_threads_count_as_time_and_iterations_do_not():
    uses = [Use("SISR", 0.1, None, 1, True)]
    assert use_for(uses, SISR(), Budget(0.05, threads=2), True)
    assert not use_for(uses, SISR(), Budget(0.1, threads=2), True)
    assert not use_for(uses, SISR(), Budget(iterations=1), True)
