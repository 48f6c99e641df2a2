"""Required stops that no vehicle of a fleet can serve, named before any search."""

from collections.abc import Collection

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import OPEN, Fleet, Kind
from reopt_gnn.problem.impossible import least_legs
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.timing import SLACK


def required_stops(fleet: Fleet, skipped: Collection[int]) -> IntArray:
    is_required = np.isinf(fleet.prizes)
    is_required[[0, *skipped, *fleet.depots]] = False
    return np.flatnonzero(is_required)


def check_servable(
    instance: Instance, demands: IntArray, stops: IntArray, *, in_time: bool = True
) -> None:
    fleet = instance.fleet
    faults: dict[int, str] = {}
    assert fleet
    loads = np.column_stack([demands / instance.load_scale, fleet.other_loads])
    has_access = fleet.allowed[[kind.access for kind in fleet.kinds]].max(axis=0)
    left = stops
    for kind in fleet.kinds:
        able = left[fleet.allowed[kind.access, left]]
        able = able[(loads[able] <= np.multiply(kind.capacity, 1 + SLACK)).all(axis=1)]
        late = _out_of_time(instance, kind, able) if in_time and len(able) else {}
        faults |= late
        left = np.setdiff1d(left, np.setdiff1d(able, list(late)))
    for stop in left[:1].tolist():
        if not has_access[stop]:
            skills = ", ".join(sorted(fleet.needs[stop])) if fleet.needs else ""
            fault = f"needs {skills}, which no vehicle has" if skills else "is open to no vehicle"
        else:
            amounts = zip(loads[stop].tolist(), fleet.load_names, strict=True)
            wanted = " and ".join(f"{load:.13g} of {name}" for load, name in amounts)
            fault = faults.get(
                stop, f"wants {wanted}, more than any vehicle that may serve it holds"
            )
        raise InputError(f"{instance.label(stop, first=True)} {fault}.")


def check_room(instance: Instance, demands: IntArray, stops: IntArray, most: int | None) -> None:
    """`most` vehicles, or all, must hold what the `stops` want."""
    fleet = instance.fleet
    assert fleet
    loads = np.column_stack([demands / instance.load_scale, fleet.other_loads])[stops]
    capacities = np.array([kind.capacity for kind in fleet.kinds])[fleet.kind_of]
    rooms = np.sort(capacities, axis=0)[::-1][:most].sum(axis=0)
    for name, wanted, room in zip(fleet.load_names, loads.T, rooms, strict=True):
        if wanted.sum() > room * (1 + SLACK):
            stop = int(stops[(wanted.cumsum() > room).argmax()])
            raise InputError(
                f"There is no room for {instance.label(stop)}: the required stops want "
                f"{wanted.sum():.13g} of {name}, and the vehicles hold {room:.13g}. Add a vehicle, "
                "or give stops a prize, at which they may be left out."
            )


def _out_of_time(instance: Instance, kind: Kind, stops: IntArray) -> dict[int, str]:
    if instance.timing is None and not kind.has_limits:
        return {}
    kind, end = kind.within(instance.times), max(kind.end, 0)
    there = instance.travel(kind.start, stops), instance.distance(kind.start, stops)
    back = instance.travel(stops, end), instance.distance(stops, end)
    if not _late_alone(instance, kind, stops, np.array(there), np.array(back)):
        return {}
    least = least_legs(instance, kind.start)[:, 0, stops], least_legs(instance, end)[:, 1, stops]
    return _late_alone(instance, kind, stops, *least)  # A way by other stops can be shorter.


def _late_alone(
    instance: Instance, kind: Kind, stops: IntArray, there: FloatArray, back: FloatArray
) -> dict[int, str]:
    """`there` and `back` have the legs' times and lengths."""
    times, faults, back = instance.times, {}, back * (kind.end != OPEN)
    arrival, service = kind.opens + there[0], times.service[stops]
    finish = np.maximum(arrival, times.opens[stops]) + service + back[0]
    for values, limits, text in (
        (there[1] + back[1], kind.max_distance, "is a trip of {:.6g}, and a vehicle may go {:g}"),
        (
            there[0] + service + back[0],
            kind.max_duration,
            "takes {:.6g} to serve alone, and a vehicle may take {:g}",
        ),
        (finish, kind.closes, "lets a vehicle finish at {2} at best, and its shift ends at {3}"),
        (arrival, times.closes[stops], "cannot be reached before {2}, and closes at {3}"),
    ):
        bounds = np.broadcast_to(limits, len(values))
        for index in np.flatnonzero(values > bounds * (1 + SLACK)).tolist():
            pair = round(values[index], 4), bounds[index]
            faults[int(stops[index])] = text.format(*pair, *map(instance.clock, pair))
    return faults
