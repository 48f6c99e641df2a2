"""The whole search: repair the starts, and anneal the best, on threads if there are several."""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.roster import Roster
from reopt_gnn.solvers.sisr.fleets.annealer import Annealer, Merit
from reopt_gnn.solvers.sisr.fleets.conversion import Model
from reopt_gnn.solvers.sisr.fleets.state import ELSEWHERE, LEFT_OUT
from reopt_gnn.solvers.sisr.fleets.tuning import (
    LEAST_ITERATIONS,
    MAX_STARTS,
    THREAD_ROUNDS,
    FleetTuning,
)
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool


def search(
    problem: ContractedProblem,
    starts: Sequence[Routes],
    budget: Budget,
    seed: int,
    tuning: FleetTuning,
) -> Visits:
    """If no valid plan is found, required chains are left out, so that the checker names one."""
    if budget.iterations:
        budget = replace(budget, iterations=max(budget.iterations, LEAST_ITERATIONS))
    clock, rng, roster = Clock(budget), random.Random(seed), Roster(problem)
    model = Model(roster, tuning)
    annealer = Annealer(model, rng.getrandbits(32))
    repaired: list[tuple[Merit, int, IntArray, IntArray]] = []
    for start in starts[:MAX_STARTS] or [[]]:
        annealer.load(first := model.tour(roster.rounds(start)))
        annealer.repair()
        repaired.append((annealer.merit, len(repaired), first, annealer.tour))
        clock.spend(model.size)
        if clock.progress() > 0.1:
            break
    *_, first, tour = min(repaired)
    annealer.load(tour)

    turns = np.random.default_rng(rng.getrandbits(32)).random(model.size) / 2
    turns[(_followers(first, model) != _followers(tour, model))[: model.size]] -= tuning.focus
    heat = (
        tuning.scratch_heat
        if 2 * np.count_nonzero(first >= 0) < np.count_nonzero(tour >= 0)
        else 1.0
    )
    if budget.threads == 1:
        annealer.improve(Clock(clock.take(1.0)), turns, heat)
    else:
        with ThreadPool(budget.threads, budget.stop) as pool:
            _side_by_side(annealer, pool, clock, turns, heat, rng)
    if annealer.merit[0]:
        annealer.leave_out_excess()
    return roster.visits(model.rounds(annealer.tour))


def _side_by_side(
    main: Annealer,
    pool: ThreadPool,
    clock: Clock,
    turns: FloatArray,
    heat: float,
    rng: random.Random,
) -> None:
    """In each round, each thread has a sector's routes. In a small plan, each has all of them."""
    model = main.model
    crew = [Annealer(model, rng.getrandbits(32)) for _ in range(pool.size)]
    is_large = model.size >= 2 * pool.size * model.tuning.region_size
    for number in range(THREAD_ROUNDS if is_large else 2, 0, -1):
        if (progress := clock.progress()) >= 1:
            return
        is_divided = is_large and not main.merit[0] and main.now["used"] >= 3 * pool.size
        if is_divided:
            _divide(main, crew, rng)
        for one in () if is_divided else crew:
            one.chains["route"], one.state.kinds["count"] = LEFT_OUT, model.kinds["count"]
            one.now["max_routes"], one.now["num_out"] = main.now["max_routes"], main.now["num_out"]
            one.load(main.tour)
        budget, warmth = clock.take(progress + (1 - progress) / number), heat ** (1 - progress)
        own = [turns if is_divided else turns.copy() for _ in crew]
        pool.run(
            [partial(a.improve, Clock(budget), t, warmth) for a, t in zip(crew, own, strict=True)]
        )
        if is_divided:
            routes = [route for one in crew for route in _routes(one.tour)]
            routes.sort(key=lambda route: not model.kinds["is_out"][-1 - route[0]])
            main.load(np.concatenate(routes))
        else:
            turns = own[0]
            main.load(min(crew, key=lambda one: one.merit).tour)


def _divide(main: Annealer, crew: list[Annealer], rng: random.Random) -> None:
    """By how much nearer they are to one random item than to another. Spare vehicles are dealt."""
    model, chains, routes = main.model, main.chains, _routes(main.tour)
    one, other = (chains["entry"][rng.randrange(model.size)] for _ in range(2))
    side = model.instance.distance(one, chains["entry"]) - model.instance.distance(
        other, chains["entry"]
    )
    numbers, is_served = chains["route"], chains["route"] >= 0
    sums, sizes = (np.bincount(numbers[is_served], w, len(routes)) for w in (side[is_served], None))
    centres = sums / np.maximum(sizes, 1)
    side[is_served] = centres[numbers[is_served]]
    cuts = np.quantile(side, np.linspace(0, 1, len(crew) + 1)[1:-1])
    spare = main.state.kinds["spare"], main.now["max_routes"] - main.now["used"]
    turn = rng.randrange(len(crew))
    for index, annealer in enumerate(crew):
        ours = [
            route for route, c in zip(routes, centres, strict=True) if cuts.searchsorted(c) == index
        ]
        annealer.chains["route"] = np.where(cuts.searchsorted(side) == index, LEFT_OUT, ELSEWHERE)
        kinds = np.array([-1 - route[0] for route in ours], dtype=np.int64)
        vehicles, more = ((count + (index + turn) % len(crew)) // len(crew) for count in spare)
        annealer.state.kinds["count"] = np.bincount(kinds, minlength=len(model.kinds)) + vehicles
        annealer.now["max_routes"] = len(ours) + max(more, 0)
        annealer.now["num_out"] = model.kinds["is_out"][kinds].sum()
        annealer.load(np.concatenate([main.tour[:0], *ours]))


def _routes(tour: IntArray) -> list[IntArray]:
    return np.split(tour, np.flatnonzero(tour < 0))[1:]


def _followers(tour: IntArray, model: Model) -> IntArray:
    found, after = np.full(len(model.items), -2), np.append(tour[1:], -1).clip(-1)
    found[tour[tour >= 0]] = after[: len(tour)][tour >= 0]
    return found
