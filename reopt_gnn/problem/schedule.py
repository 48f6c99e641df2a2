"""When a route's stops are served, and whether that is in time."""

from collections.abc import Sequence
from typing import NamedTuple

from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.timing import SLACK, Stretch


class Visit(NamedTuple):
    stop: int
    arrival: float
    wait: float
    departure: float


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """From the depot to the depot. The vehicle leaves as early as adds no waiting."""
    times, nodes = instance.times, [0, *route, 0]
    now = float(_round_trip(instance, route).earliest)
    visits = [Visit(0, now, 0.0, now)]
    for stop, travel in zip(nodes[1:], instance.travel(nodes[:-1], nodes[1:]), strict=True):
        arrival = now + float(travel)
        wait = max(float(times.opens[stop]) - arrival, 0.0)
        now = arrival + wait + float(times.service[stop])
        visits.append(Visit(stop, arrival, wait, now))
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


def _round_trip(instance: Instance, route: Sequence[int]) -> Stretch:
    nodes = [0, *route, 0]
    return instance.times.stretch(nodes, instance.travel(nodes[:-1], nodes[1:]).tolist())
