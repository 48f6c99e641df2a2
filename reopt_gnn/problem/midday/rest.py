"""The rest of a day as a day problem like any other, whose vehicles start where they are."""

import math
from dataclasses import replace
from itertools import count, islice

import numpy as np

from reopt_gnn.problem.day import DayProblem, OnTheRoad
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import OPEN, Fleet, Kind, Name
from reopt_gnn.problem.impossible_fleet import check_servable, required_stops
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.midday.progress import Progress, Van
from reopt_gnn.problem.solution import Route, Routes


def rest_of_day(
    instance: Instance, demands: IntArray, progress: Progress, most: int | None, move_cost: float
) -> tuple[DayProblem, Routes]:
    """The day, and the old routes' open stops. `most` vehicles may be used over the whole day."""
    vans, done = progress.vans, progress.served | progress.cancelled
    kinds = _vehicles(instance, demands, progress, most)
    index_of = {name: index for index, name in enumerate(kinds)}
    fleet = instance.fleet or Fleet.of([], instance.num_nodes)
    opens = np.where(np.isin(np.arange(instance.num_nodes), [*done]), 0, instance.times.opens)
    rest = instance.with_times(opens=opens, max_duration=math.inf, max_distance=math.inf)
    rest = rest.with_fleet(replace(fleet, vehicles=tuple(kinds.values()), names=tuple(kinds)))

    out = {index_of[name]: van for name, van in vans.items() if van.is_out and not van.is_broken}
    pinned = {stop: index for index, van in out.items() for stop in van.on_board}
    # With any number of equal vehicles, a fresh one does all that a second trip could.
    may_reload = not progress.any_vehicle and bool(fleet.names or most)
    reloads = {i: van.kind.end for i, van in out.items() if may_reload and van.kind.end != OPEN}
    assert rest.fleet
    orders = required_stops(rest.fleet, done | pinned.keys())
    if len(orders) and not kinds:
        raise InputError(f"No vehicle is left for {instance.label(int(orders[0]))}.")
    check_servable(rest, demands, orders, in_time=False)
    if most is not None and fleet.names:
        gone = sum(van.is_broken or (bool(van.trips) and not van.is_out) for van in vans.values())
        most = max(most - gone, len(out), 1)
    day = DayProblem(
        rest,
        demands,
        directed=True,
        skip=done,
        max_vehicles=most if fleet.names else None,
        move_cost=move_cost,
        pinned=pinned,
        on_the_road=OnTheRoad(frozenset(out), not progress.any_vehicle, reloads),
    )
    return day, [Route(v.planned, index_of.get(name)) for name, v in vans.items() if v.planned]


def whole_day(progress: Progress, day: DayProblem, routes: Routes) -> dict[Name, Routes]:
    """Each vehicle's trips: those so far, and then the `routes` for the rest of the day."""
    assert day.instance.fleet
    trips = {
        name: [[entry.stop for entry in trip.stops] for trip in van.trips]
        for name, van in progress.vans.items()
    }
    for route in routes:
        assert isinstance(route, Route)
        assert route.vehicle is not None
        own = trips.setdefault(name := day.instance.fleet.names[route.vehicle], [])
        van, going_on = progress.vans.get(name), 0
        if van and van.is_out:
            going_on = len(route) if progress.any_vehicle else len(set(route) & set(van.on_board))
            own[-1] += route[:going_on]
        own += [route[going_on:]] if route[going_on:] else []
    return trips


def _vehicles(
    instance: Instance, demands: IntArray, progress: Progress, most: int | None
) -> dict[Name, Kind]:
    vans, fleet = progress.vans, instance.fleet
    if fleet and fleet.names:
        kinds = dict(zip(fleet.names, fleet.vehicles, strict=True))
    else:
        taken = [name for name, van in vans.items() if van.trips or van.is_broken]
        waiting = [name for name in vans if name not in taken]
        spare = instance.num_clients - len(progress.served) if most is None else most - len(taken)
        numbers = (number for number in count(1) if number not in vans)
        fresh = [*waiting, *islice(numbers, max(spare, 0))][: max(spare, 0)]
        kinds = dict.fromkeys([*taken, *fresh], instance.kind_of([]))
    usual = {kind: kind.within(instance.times) for kind in set(kinds.values())}
    usual = {key: replace(kind, opens=max(kind.opens, progress.now)) for key, kind in usual.items()}
    return {
        name: _going_on(instance, demands, vans[name], progress) if name in vans else usual[kind]
        for name, kind in kinds.items()
        if name not in vans or not vans[name].is_broken
    }


def _going_on(instance: Instance, demands: IntArray, van: Van, progress: Progress) -> Kind:
    """Where any vehicle may serve any stop, the trip's served stops have taken up room."""
    if not (progress.any_vehicle and van.is_out):
        return van.rest
    served = [entry.stop for entry in van.trips[-1].stops]
    first = max(instance.loads.room(van.kind.capacity[0]) - int(demands[served].sum()), 0)
    others = instance.fleet.other_loads[served].sum(axis=0) if instance.fleet else ()
    room = np.subtract(van.kind.capacity[1:], others).clip(0).tolist()
    return replace(van.rest, capacity=(first / instance.load_scale, *room))
