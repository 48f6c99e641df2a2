"""The price of the overload that each move leaves. It is compiled, as every day needs it."""

from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.solvers.sisr.runtime.jit import entry, step

# Overload is priced for each mean demand of it, and for there being any.
PRICE, FINE = 6.0, 1.5


@step
def _price(excess: float) -> float:
    return max(excess, 0.0) * PRICE + (excess > 1e-9) * FINE


@step
def _overload(load: float, total: float, capacity: float) -> float:
    """Of two routes that carry `total`, if one of them carries `load`."""
    return _price(load - capacity) + _price(total - load - capacity)


@entry
def price_moves(
    arcs: IntArray,  # [num_moves, 3]: the number, the source and the target of each arc.
    demands: FloatArray,
    loads: FloatArray,  # Of each node's route.
    beside: FloatArray,  # [num_nodes, 2]: the load before it and after it.
    others: FloatArray,  # The same, but 0 outside the routes.
    capacity: float,
    exchange: FloatArray,  # [2, 2, num_arcs]
    changes: FloatArray,  # [4, num_arcs]: three moves' overload, and the best priced exchange.
) -> None:
    for row in range(len(arcs)):
        arc, i, j = arcs[row, 0], arcs[row, 1], arcs[row, 2]
        total, rest = loads[i] + loads[j], loads[i] - demands[i]
        now = _overload(loads[i], total, capacity)
        changes[0, arc] = _overload(rest, total, capacity) - now
        changes[1, arc] = _overload(rest + demands[j], total, capacity) - now
        relief = best = 1e300
        for ours in range(2):
            for theirs in range(2):
                change = _overload(beside[i, ours] + others[j, theirs], total, capacity) - now
                relief, best = min(relief, change), min(best, exchange[ours, theirs, arc] + change)
        changes[2, arc], changes[3, arc] = relief, best
