"""Days that no plan can serve, named before any search."""

from collections.abc import Callable, Collection
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import MAX_MATRIX_CLIENTS, FloatArray, Instance, IntArray
from reopt_gnn.problem.kept_edges import edge_names
from reopt_gnn.problem.roads import PLACEHOLDER
from reopt_gnn.problem.scales import is_usual
from reopt_gnn.problem.schedule import fault_of, fault_of_legs
from reopt_gnn.problem.solution import Edge, Routes
from reopt_gnn.problem.timing import SLACK

_faults: WeakKeyDictionary[Instance, dict[int, str]] = WeakKeyDictionary()
_bounds: WeakKeyDictionary[Instance, dict[int, FloatArray]] = WeakKeyDictionary()


def check_edges(instance: Instance, edges: list[Edge], skipped: frozenset[int]) -> None:
    for edge in edges:
        must_stay = f"The edge {edge_names(instance, [edge])} must stay"
        for client in skipped.intersection(edge):
            raise InputError(f"{must_stay}, but {instance.id_of(client)} is skipped.")
        if (
            instance.closed is not None
            and instance.closed[edge]
            and (all(edge) or not instance.depots)
        ):
            raise InputError(f"{must_stay}, but that road is closed.")


def check_path(instance: Instance, wanted: IntArray, path: list[int], is_driven: bool) -> None:
    edges = f"The {'driven' if is_driven else 'kept'} edges {edge_names(instance, pairwise(path))}"
    if (load := int(wanted[path].sum())) > instance.capacity:
        raise InputError(
            f"{edges} join clients who want {instance.amount(load)}, more than the capacity of "
            f"{instance.amount(instance.capacity)}. Let one of them go."
        )
    if instance.fleet or not fault_of(instance, route := [node for node in path if node]):
        return
    # At an end that is not tied to the depot, a way by other stops can be shorter.
    legs = [0, *route], [*route, 0]
    travels, lengths = instance.travel(*legs), instance.distance(*legs)
    for end in (end for end in (0, -1) if path[end]):
        travels[end], lengths[end] = least_legs(instance)[:, end, path[end]]
    if fault := fault_of_legs(instance, route, travels, lengths):
        raise InputError(f"{edges} make a route that {fault}.")


def check_fleet(
    instance: Instance, demands: IntArray, paths: Routes, is_directed: bool, fleet: int
) -> None:
    if (total := int(demands.sum())) > fleet * instance.capacity:
        raise InputError(
            f"The stops want {instance.amount(total)} in all, and {fleet} vehicles carry only "
            f"{instance.amount(fleet * instance.capacity)}."
        )
    if (large := int((2 * demands > instance.capacity).sum())) > fleet:
        raise InputError(f"{large} stops each fill over half a vehicle, and the fleet is {fleet}.")
    out, back = (sum(path[end] == 0 for path in paths) for end in (0, -1))
    if (needed := max(out, back) if is_directed else (out + back + 1) // 2) > fleet:
        raise InputError(
            f"The driven stops and kept edges need {needed} vehicles, and the fleet is {fleet}."
        )


def check_stops(instance: Instance, skipped: Collection[int]) -> None:
    fleet = instance.fleet
    if instance not in _faults:
        _faults[instance] = ({} if fleet else _out_of_time(instance)) | _cut_off(instance)
    for node, fault in _faults[instance].items():
        if node not in skipped and not (fleet and (not node or fleet.prizes[node] < np.inf)):
            raise InputError(f"{instance.label(node, first=True)} {fault}.")


def _cut_off(instance: Instance) -> dict[int, str]:
    if instance.matrix is None:
        return {}
    matrix, faults = instance.matrix.copy(), {}
    is_odd = ~is_usual(np.append(matrix[0], matrix[:, 0])).reshape(2, -1)
    if instance.closed is not None:
        matrix[instance.closed] = np.inf
    np.fill_diagonal(matrix, np.inf)
    for way, axis in (("from", 1), ("to", 0)):
        for node, least in enumerate(matrix.min(axis=axis).tolist()):
            if least == np.inf:
                faults[node] = f"has no open road {way} it"
            elif is_odd[axis, node] and PLACEHOLDER.fullmatch(f"{least:.15g}"):
                faults[node] = f"has no road {way} it but the placeholder {least:.15g}"
    return faults


def _out_of_time(instance: Instance) -> dict[int, str]:
    if instance.timing is None:
        return {}
    nodes = np.arange(instance.num_nodes)
    there, back = instance.travel(0, nodes), instance.travel(nodes, 0)
    length = instance.distance(0, nodes) + instance.distance(nodes, 0)
    if not (faults := _late_alone(instance, there, back, length)):
        return faults
    (there, back), lengths = least_legs(instance)  # A way by other stops can be shorter.
    return _late_alone(instance, there, back, lengths.sum(axis=0))


def _late_alone(
    instance: Instance, there: FloatArray, back: FloatArray, length: FloatArray
) -> dict[int, str]:
    timing, faults = instance.times, {}
    arrival = timing.opens[0] + there
    home = np.maximum(arrival, timing.opens) + timing.service + back
    closing = np.full(len(home), timing.closes[0])
    for values, limits, text in (
        (length, timing.max_distance, "is a round trip of {:.6g}, and a route may be {:g} long"),
        (
            there + timing.service + back,
            timing.max_duration,
            "takes {:.6g} to serve alone, and a route may take {:g}",
        ),
        (home, closing, "gets a vehicle back at {2} at best, and the depot closes at {3}"),
        (arrival, timing.closes, "cannot be reached before {2}, and closes at {3}"),
    ):
        bounds = np.broadcast_to(limits, len(values))
        for node in np.flatnonzero(values > bounds * (1 + SLACK)).tolist():
            pair = round(values[node], 4), bounds[node]
            faults[node] = text.format(*pair, *map(instance.clock, pair))
    return faults


def least_legs(instance: Instance, depot: int = 0) -> FloatArray:
    """What no way undercuts: [time or length, from or to the depot, num_nodes]."""
    if depot not in (known := _bounds.setdefault(instance, {})):
        nodes = np.arange(instance.num_nodes)
        # Only in the plane, with no rounding, is the direct road surely the shortest.
        is_direct = instance.matrix is None and instance.rounding == "none"
        lengths = _both_ways(instance.distance, depot, nodes, is_direct)
        travels = lengths / instance.times.speed
        if instance.times.durations is not None:
            travels = _both_ways(instance.travel, depot, nodes, is_direct=False)
        known[depot] = np.array([travels, lengths])
    return known[depot]


def _both_ways(
    leg: Callable[..., FloatArray], depot: int, nodes: IntArray, is_direct: bool
) -> FloatArray:
    if is_direct:
        return np.array([leg(depot, nodes), leg(nodes, depot)])
    if len(nodes) > MAX_MATRIX_CLIENTS + 1:  # Too many to search. No way is shorter than 0.
        return np.zeros((2, len(nodes)))
    ways = (lambda node: leg(node, nodes)), (lambda node: leg(nodes, node))
    return np.array([_shortest(way, depot, len(nodes)) for way in ways])


def _shortest(row: Callable[[int], FloatArray], depot: int, size: int) -> FloatArray:
    """Dijkstra's method. It asks for a row at a time, and so copies no matrix."""
    least, is_done = row(depot).copy(), np.arange(size) == depot
    for _ in range(size - 1):
        is_done[node := int(np.where(is_done, np.inf, least).argmin())] = True
        np.minimum(least, least[node] + row(node), out=least)
    return least
