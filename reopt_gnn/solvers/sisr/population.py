"""Several short annealing runs, then more from crossings of the best."""

import random
from collections import Counter
from collections.abc import Sequence

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.sisr.annealer import Annealer, Found
from reopt_gnn.solvers.sisr.savings import savings_routes


def evolve(
    annealer: Annealer, problem: ContractedProblem, starts: Sequence[Routes], until: float
) -> Visits:
    """The best solution of a population whose size follows from the budget."""
    tuning, rng = annealer.tuning, annealer.rng
    effort = until * annealer.planned / len(problem.chains)  # Iterations for each chain.
    size = tuning.population * effort**0.45 * min(1, 150 / len(problem.chains))
    if len(starts) < size:  # Runs from one start need longer to differ.
        size = max(len(starts), size * tuning.lone_population - 2)
    size = max(1, min(round(size), 200))
    children = round(tuning.children * size * (effort / 500) ** 0.25) if size > 1 else 0
    founding = until * tuning.founding_share if children else until

    first = problem.project(starts[0]) if starts else savings_routes(problem)
    members = [annealer.make_feasible(problem, first)]
    heat = 1.0 if starts else tuning.scratch_heat
    for index in range(size):
        if annealer.progress() < (end := founding * (index + 1) / size):
            start = problem.project(starts[index % len(starts)]) if index and starts else first
            members.append(annealer.run(problem, start, end, heat))

    for index in range(children):
        end = founding + (until - founding) * (index + 1) / children
        if annealer.progress() >= end:
            continue
        members = _fittest(members, max(2, 1 + round(size * (1 - index / children) ** 2)))
        better, other = sorted(rng.sample(members, 2) if len(members) > 1 else members * 2)
        crossed = rng.random() < tuning.crossover_rate
        child = cross(better.visits, other.visits, rng) if crossed else better.visits
        focus = tuning.difference_focus * _differences(problem, better.visits, other.visits)
        members.append(annealer.run(problem, child, end, tuning.child_heat, focus))
    return min(members).visits


def cross(host: Visits, donor: Visits, rng: random.Random) -> Visits:
    """Replace a group of the host's routes by the donor's routes that overlap them most.

    Chains that neither part covers are left out, for the search to insert.
    """
    in_host = {visit >> 1: index for index, route in enumerate(host) for visit in route}
    in_donor = {visit >> 1: index for index, route in enumerate(donor) for visit in route}
    different = [i for i, route in enumerate(donor) if len({in_host[v >> 1] for v in route}) > 1]
    if not different:
        return host
    wanted = rng.randint(1, max(1, 2 * len(different) // 3))
    given: list[int] = []
    dropped: list[int] = []
    host_overlap: Counter[int] = Counter()
    donor_overlap = Counter([rng.choice(different)])
    while len(given) < wanted and _take_largest(donor_overlap, given):
        host_overlap.update(in_host[visit >> 1] for visit in donor[given[-1]])
        if _take_largest(host_overlap, dropped):
            donor_overlap.update(in_donor[visit >> 1] for visit in host[dropped[-1]])
    rest = [
        [visit for visit in route if in_donor[visit >> 1] not in given]
        for index, route in enumerate(host)
        if index not in dropped
    ]
    return [donor[index] for index in given] + rest


def _take_largest(overlap: Counter[int], taken: list[int]) -> bool:
    left = [index for index in overlap if index not in taken]
    if left:
        taken.append(max(left, key=overlap.__getitem__))
    return bool(left)


def _fittest(members: list[Found], count: int) -> list[Found]:
    """The cheapest members, one for each cost."""
    return sorted({member.cost: member for member in members}.values())[:count]


def _differences(problem: ContractedProblem, one: Visits, other: Visits) -> FloatArray:
    """1 at both ends of the chains whose neighbours differ between two solutions, else 0."""

    def signature(visits: Visits) -> IntArray:
        tour = np.array([0] + [x for route in visits for x in (*((v >> 1) + 1 for v in route), 0)])
        sums = np.zeros(len(problem.chains) + 1, dtype=np.int64)
        sums[tour[1:-1]] = tour[:-2] ** 2 + tour[2:] ** 2
        return sums[1:]

    return np.repeat(signature(one) != signature(other), 2).astype(np.float64)
