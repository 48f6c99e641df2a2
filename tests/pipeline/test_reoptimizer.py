import gc
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.solution import route_edges
from reopt_gnn.solvers.base import Result
from reopt_gnn.solvers.sisr import SISR
from tests.brute_force import brute_force
from tests.pipeline.test_chains import Given
from tests.solvers.cases import GEOMETRIES, random_instance

OLD = [[1, 2, 3], [4], [5, 6, 7]]


@pytest.mark.parametrize("solver", ["sisr", "pyvrp"])
def test_the_same_seed_and_iterations_give_the_same_plan(cell, today, solver):
    def routes(seed):
        reopt = rg.Reoptimizer(cell.depot.instance, cell.depot.old, cell.train, solver=solver)
        return reopt.solve(today, iterations=300, seed=seed).routes

    assert routes(0) == routes(0)
    assert any(routes(seed) != routes(0) for seed in range(1, 12))


@pytest.mark.parametrize("solver", ["sisr", "pyvrp"])
@pytest.mark.parametrize("seed", range(15))
def test_keep_and_skip_give_the_optimum_or_name_the_edges(solver, seed):
    instance, rng = random_instance(seed, GEOMETRIES[seed % 3]), np.random.default_rng(seed)
    keep = list({tuple(sorted(rng.choice(7, 2, replace=False))) for _ in range(1 + seed % 4)})
    skip = [7] * (seed % 2)
    best = brute_force(instance, instance.demands, keep, skip)
    reopt = rg.Reoptimizer(instance, OLD, solver=solver, fixing=rg.Fixing(release=0.9))
    if best == np.inf:
        with pytest.raises(rg.InputError, match=r"\d-\d"):
            reopt.solve(instance.demands, iterations=1, keep=keep, skip=skip)
    else:
        budget = 5000 if solver == "sisr" else 500
        plan = reopt.solve(instance.demands, iterations=budget, keep=keep, skip=skip)
        assert plan.cost == pytest.approx(best)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": [(1, 2), (2, 3)]}, "1-2, 2-3 join clients who want 18"),
        ({"keep": [(1, 4), (4, 5), (4, 6)]}, "Client 4 can keep two edges"),
        ({"keep": [(4, 5), (5, 6), (6, 4)]}, "4-5, 5-6, 4-6 form a loop"),
        ({"keep": [(4, 5)], "skip": [5]}, "4-5 must stay, but 5 is skipped"),
        ({"keep": [(4, 4)]}, "two different nodes"),
        ({"keep": (4, 5)}, "must be a list"),
        ({"keep": [(4, 8)]}, "keep names 8"),
        ({"skip": [0]}, "skip names 0"),
        ({"skip": [1.5]}, "skip names 1.5"),
        ({"time_limit": 1, "iterations": 1}, "either"),
        ({"time_limit": -1}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"demands": [0, 16, 1, 1, 1, 1, 1, 1]}, "Client 1 wants 16"),
    ],
)
def test_impossible_orders_are_refused(options, message):
    reopt = rg.Reoptimizer(random_instance(0), OLD, model=None)
    with pytest.raises(rg.InputError, match=message):
        reopt.solve(**{"demands": [0, 6, 6, 6, 1, 1, 1, 1]} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "gurobi"}, "Unknown solver"),
        ({"model": "nowhere.safetensors"}, "no such model"),
        ({"model": 3}, "A model is"),
        ({"model": Given([0.5])}, "10 probabilities"),
        ({"model": Given([np.nan] * 10)}, "10 probabilities"),
        ({"old": [[1, 1]]}, "twice"),
    ],
)
def test_bad_arguments_of_the_constructor_are_refused(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.Reoptimizer(**{"instance": random_instance(0), "old": OLD} | options)


class Wasteful:
    def solve(self, problem, starts, budget, seed):
        return Result([[2 * chain] for chain in range(len(problem.chains))])


class Forgetful:
    def solve(self, problem, starts, budget, seed):
        return Result([[0]])


def test_a_plan_is_never_dearer_than_old_routes_that_still_fit(depot, today):
    reopt = rg.Reoptimizer(depot.instance, depot.old, model=None, solver=Wasteful())
    assert reopt.solve(depot.instance.demands).routes == depot.old.routes
    assert reopt.solve(depot.instance.demands, skip=[3]).cost <= depot.old.cost
    assert len(reopt.solve(today).routes) == depot.instance.num_clients


def test_a_solvers_faulty_routes_never_leave(depot, today):
    with pytest.raises(rg.InputError, match="not visited"):
        rg.Reoptimizer(depot.instance, depot.old, model=None, solver=Forgetful()).solve(today)


def test_release_undoes_bad_fixing():
    instance = random_instance(1)
    old, demands = [[client] for client in range(1, 8)], instance.demands

    def cost(release):
        fixing = rg.Fixing(0.5, release, chain_load=1)
        reopt = rg.Reoptimizer(instance, old, model=Given([1.0] * 14), fixing=fixing)
        return reopt.solve(demands, iterations=5000).cost

    assert cost(0.5) == brute_force(instance, demands) < cost(0.0)


@pytest.mark.parametrize("old", [None, [], [[2, 1]], [[1, 2, 3, 4, 5, 6, 7]]])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_an_absent_partial_or_overloaded_old_plan_still_leads_to_the_optimum(old, geometry):
    instance = random_instance(2, geometry)
    plan = rg.Reoptimizer(instance, old).solve(instance.demands, iterations=10_000)
    assert plan.cost == pytest.approx(brute_force(instance, instance.demands))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("demands", "coords"),
    [([0, 1], [[0, 0], [3, 4]]), ([0, 0, 0], [[0, 0], [3, 4], [3, 4]]), ([0, 2, 2], [[1, 1]] * 3)],
)
def test_degenerate_instances_are_planned(demands, coords):
    instance, clients = rg.Instance(demands, 3, coords), range(1, len(demands))
    old = [[client] for client in clients]
    reopt = rg.Reoptimizer(instance, old, [(demands, old)])
    assert reopt.solve(demands, iterations=500).cost == brute_force(instance, demands)
    assert reopt.solve(demands, time_limit=0, skip=clients).routes == []


def test_a_plan_beyond_the_stated_fleet_warns():
    instance = rg.Instance([0, 2, 2], 3, [[0, 0], [1, 0], [2, 0]], vehicles=1)
    with pytest.warns(rg.InputWarning, match="needs 2 vehicles"):
        rg.Reoptimizer(instance, None).solve(instance.demands, iterations=10)


def test_a_large_instance_is_replanned_without_a_dense_matrix():
    instance = rg.generate_instance(25_000, route_size=20)
    old = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=0)
    demands = rg.Scenario.named("20M").draw(instance, np.random.default_rng(0))
    reopt = rg.Reoptimizer(instance, old, model="pretrained")
    repaired, searched = (reopt.solve(demands, iterations=count) for count in (0, 100_000))
    assert searched.cost < repaired.cost
    assert 0 < searched.fixed_edges < len(route_edges(old.routes))
    assert instance.matrix is None


def test_planning_by_default_imports_no_torch():
    code = (
        "import sys, reopt_gnn as rg; i = rg.generate_instance(9);"
        "rg.Reoptimizer(i, [[1]]).solve(i.demands, iterations=9);"
        "print([m for m in ('torch', 'hydra') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_the_phases_share_the_budget_and_sisr_releases_early_in_a_long_one(depot, today):
    class Watched(SISR):
        def solve(self, problem, starts, budget, seed):
            calls.append((problem.is_whole, budget.iterations))
            return super().solve(problem, starts, budget, seed)

    calls, sure = [], Given(np.ones(len(route_edges(depot.old.routes))))
    reopt = rg.Reoptimizer(depot.instance, depot.old, model=sure, solver=Watched())
    problem = reopt.solve(today, iterations=1000).contracted
    reopt.solve(today, iterations=50_000)
    assert calls == [(False, 700), (True, 300), (False, 20_000), (True, 30_000)]
    joined = [today[chain].sum() for chain in problem.chains if len(chain) > 1]
    assert 0 < max(joined) <= 0.3 * depot.instance.capacity


def test_the_collector_pauses_in_a_short_solve_and_resumes_even_after_an_error(depot, today):
    class Watching(Forgetful):
        def solve(self, *arguments):
            seen.append(gc.isenabled())
            return super().solve(*arguments)

    seen, reopt = [], rg.Reoptimizer(depot.instance, depot.old, model=None, solver=Watching())
    with pytest.raises(rg.InputError):
        reopt.solve(today, time_limit=0.1)
    assert (seen, gc.isenabled()) == ([False], True)


def test_the_collector_runs_while_solves_overlap_and_pauses_again_afterwards(depot, today):
    class Waiting(Wasteful):
        def solve(self, problem, starts, budget, seed):
            began[seed].set()
            assert may_end[seed].wait(60)
            return super().solve(problem, starts, budget, seed)

    def begin(seed):
        running[seed] = pool.submit(reopt.solve, today, 1, None, seed)
        assert began[seed].wait(60)
        return gc.isenabled()

    def end(seed):
        may_end[seed].set()
        running[seed].result()
        return gc.isenabled()

    began, may_end, running = [Event() for _ in range(4)], [Event() for _ in range(4)], {}
    reopt = rg.Reoptimizer(depot.instance, depot.old, model=None, solver=Waiting())
    with ThreadPoolExecutor(2) as pool:
        overlapping = [begin(0), begin(1), end(0), begin(2), end(1), end(2)]
        alone = [begin(3), end(3)]
    assert (overlapping, alone) == ([False, True, True, True, True, True], [False, True])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_process_forked_during_a_solve_has_its_collector(depot, today):
    class Forking(Wasteful):
        def solve(self, *arguments):
            if not (child := os.fork()):
                os._exit(gc.isenabled())
            seen.extend([gc.isenabled(), os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])])
            return super().solve(*arguments)

    seen = []
    rg.Reoptimizer(depot.instance, None, solver=Forking()).solve(today, time_limit=1)
    assert seen == [False, True]


def test_a_collector_that_the_caller_turned_off_stays_off(depot, today):
    gc.disable()
    try:
        rg.Reoptimizer(depot.instance, None, solver=Wasteful()).solve(today, time_limit=1)
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_a_very_short_limit_skips_the_model_unless_there_is_no_release(depot, today):
    def fixed(time_limit, **settings):
        reopt = rg.Reoptimizer(depot.instance, depot.old, fixing=rg.Fixing(share=0.2, **settings))
        return reopt.solve(today, time_limit).fixed_edges

    fifth = round(0.2 * len(route_edges(depot.old.routes)))
    assert (fixed(0.01), fixed(0.01, release=0), fixed(0.03)) == (0, fifth, fifth)


def test_the_default_model_scores_but_fixes_only_where_that_pays(depot, today):
    def fixed(**options):
        reopt = rg.Reoptimizer(depot.instance, depot.old, **options)
        assert reopt.score(today).max() > 0.5
        return reopt.solve(depot.instance.demands, iterations=10).fixed_edges

    assert fixed() == fixed(solver="pyvrp") == 0
    assert min(fixed(model="pretrained"), fixed(fixing=rg.Fixing()), fixed(solver=Wasteful())) > 0


def test_a_solver_with_one_thread_says_so(depot, today):
    with pytest.warns(rg.InputWarning, match="PyVRP uses one thread, not 2"):
        rg.Reoptimizer(depot.instance, None, solver="pyvrp").solve(today, iterations=1, threads=2)
