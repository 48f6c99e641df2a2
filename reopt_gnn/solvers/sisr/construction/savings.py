"""A first solution by the savings method (Clarke and Wright 1964), over near neighbours."""

import numpy as np

from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.sisr.tuning import SAVINGS_NEIGHBOURS


def savings_routes(problem: ContractedProblem) -> Visits:
    """Start with a route for each chain, and join the routes whose joining saves most."""
    instance, ends = problem.instance, problem.ends
    near = instance.neighbours[ends, :SAVINGS_NEIGHBOURS]
    ours, rank = np.nonzero(problem.chain_of[near] > np.arange(len(ends))[:, None] >> 1)
    theirs = 2 * problem.chain_of[near[ours, rank]]
    ours, theirs = np.tile(ours, 2), np.concatenate([theirs, theirs + 1])
    if problem.directed:  # From a tail to a head.
        is_joint = (ours ^ theirs) & 1 == 1
        ours, theirs = ours[is_joint], theirs[is_joint]
        ours, theirs = np.where(ours & 1, [ours, theirs], [theirs, ours])
    saving = instance.distance(ends[ours], 0) + instance.distance(0, ends[theirs])
    saving -= instance.distance(ends[ours], ends[theirs])
    order = np.argsort(-saving, kind="stable")
    order = order[((saving > 0) & ~problem.tied[ours] & ~problem.tied[theirs])[order]]

    link = [-1] * len(ends)
    # Both are kept up to date only at the two outer ends of a route.
    far_end, load = [end ^ 1 for end in range(len(ends))], problem.loads.repeat(2).tolist()
    for one, other in zip(ours[order].tolist(), theirs[order].tolist(), strict=True):
        is_open = link[one] < 0 and link[other] < 0 and far_end[one] != other
        if is_open and load[one] + load[other] <= instance.capacity:
            link[one], link[other] = other, one
            first, last = far_end[one], far_end[other]
            far_end[first], far_end[last] = last, first
            load[first] = load[last] = load[one] + load[other]

    routes = [[end] for end in range(len(ends)) if link[end] < 0 and end < far_end[end]]
    for route in routes:
        while (following := link[route[-1] ^ 1]) >= 0:
            route.append(following)
    return routes
