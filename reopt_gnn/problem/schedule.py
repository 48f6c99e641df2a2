"""When a route's stops are served, and whether that is in time."""

from collections.abc import Sequence
from typing import NamedTuple

from reopt_gnn.problem.fleet import Kind
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.timing import SLACK


class Visit(NamedTuple):
    stop: int
    arrival: float
    wait: float
    departure: float


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """From the vehicle's start to its end. It leaves as early as adds no waiting."""
    kind = instance.kind_of(route).within(instance.times)
    return visits_from(instance, kind.path(route), kind.opens, may_wait=True)


def visits_from(instance: Instance, nodes: list[int], ready: float, may_wait: bool) -> list[Visit]:
    """From the first node at the time `ready`, or later if it `may_wait` and so waits less."""
    opens, closes, service = (
        values[nodes].tolist()
        for values in (instance.times.opens, instance.times.closes, instance.times.service)
    )
    travels = instance.travel(nodes[:-1], nodes[1:]).tolist() if nodes[1:] else []
    now, waited, delay = ready, 0.0, max(closes[0] - ready, 0.0)
    visits = [Visit(nodes[0], now, 0.0, now)]
    for place, travel in enumerate(travels, start=1):
        arrival = now + travel
        waited += (wait := max(opens[place] - arrival, 0.0))
        delay = min(delay, waited + max(closes[place] - arrival - wait, 0.0))
        now = arrival + wait + service[place]
        visits.append(Visit(nodes[place], arrival, wait, now))
    if may_wait and (delay := min(delay, waited)):
        return visits_from(instance, nodes, ready + delay, may_wait=False)
    return visits


def fault_of(instance: Instance, route: Sequence[int]) -> str | None:
    """Why a vehicle cannot serve just these stops in this order, if it cannot."""
    if instance.timing is None:
        return None
    legs = [0, *route], [*route, 0]
    return fault_of_legs(instance, route, instance.travel(*legs), instance.distance(*legs))


def fault_of_legs(
    instance: Instance, route: Sequence[int], travels: FloatArray, lengths: FloatArray
) -> str | None:
    """The same, given each leg's travel time and length, from the depot to the depot."""
    timing, length = instance.times, lengths.sum()
    trip = timing.stretch([0, *route, 0], travels.tolist())
    if trip.lateness > SLACK * (trip.earliest + trip.duration):
        return f"is {trip.lateness:.6g} too late for a window"
    if trip.duration > timing.max_duration * (1 + SLACK):
        return f"takes {trip.duration:.6g}, and a route may take {timing.max_duration:g}"
    if length > timing.max_distance * (1 + SLACK):
        return f"is {length:.6g} long, and a route may be {timing.max_distance:g}"
    return None


def fits_vehicle(instance: Instance, kind: Kind, route: list[int], demands: IntArray) -> bool:
    """Whether a vehicle of this kind can serve just these stops in this order."""
    fleet, kind = instance.fleet, kind.within(instance.times)
    assert fleet
    if demands[route].sum() > instance.loads.room(kind.capacity[0]):
        return False
    if (fleet.other_loads[route].sum(axis=0) > kind.capacity[1:]).any():
        return False
    if not fleet.allowed[kind.access, route].all():
        return False
    if instance.timing is None and not kind.has_limits:
        return True
    nodes = kind.path(route)
    visits = visits_from(instance, nodes, kind.opens, may_wait=True)
    values = [visit.arrival for visit in visits]
    values += [visits[-1].departure, visits[-1].departure - visits[0].departure]
    values += [instance.distance(nodes[:-1], nodes[1:]).sum()]
    limits = [*instance.times.closes[nodes], kind.closes, kind.max_duration, kind.max_distance]
    return all(value <= limit + SLACK for value, limit in zip(values, limits, strict=True))
