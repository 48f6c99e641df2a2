"""The check of a plan for the middle of a day. It shares no code with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import OPEN, Name
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.log import Entry, Log
from reopt_gnn.problem.midday.progress import Progress, Van, kind_named
from reopt_gnn.problem.midday.trips import Trip
from reopt_gnn.problem.route_checks import check_access, check_load, check_roads, is_above
from reopt_gnn.problem.schedule import Visit, visits_from
from reopt_gnn.problem.sheets import Sheet
from reopt_gnn.problem.solution import Costs, Routes, unserved


@dataclass(frozen=True)
class Midday:
    """A checked plan of a whole day, of which a part has happened."""

    progress: Progress
    sheets: list[Sheet]  # Of the trips that have stops.
    costs: Costs

    @property
    def lateness(self) -> float:
        return sum(sum(sheet.late.values()) + sheet.overtime for sheet in self.sheets)

    def log(self) -> Log:
        """All that the next plan must know. Depots appear only for what no stop shows."""
        sheets = {(sheet.vehicle, sheet.trip): sheet for sheet in self.sheets}
        log: Log = {}
        for name in dict.fromkeys([*self.progress.vans, *(name for name, _ in sheets)]):
            van, rows = self.progress.vans.get(name), []
            trips = van.trips if van else []
            for number in range(1, len(trips) + 3):
                trip = trips[number - 1] if number <= len(trips) else None
                if trip and not (trip.stops and math.isnan(trip.left)):
                    rows.append(Entry(trip.start, math.nan, trip.left, "left", number))
                if sheet := sheets.get((name, number)):
                    for place, visit in enumerate(sheet.visits[1 : len(sheet.route) + 1]):
                        entry = Entry(visit.stop, visit.arrival, visit.departure, "open", number)
                        rows.append(
                            entry._replace(status="served") if place < sheet.served else entry
                        )
                if trip and trip.end is not None and not trip.is_inferred:
                    rows.append(Entry(trip.end, trip.back, math.nan, "back", number))
            if van and van.is_broken:
                rows.append(Entry(van.kind.start, status="out of service", trip=len(trips) or 1))
            log |= {name: rows} if rows else {}
        return log


def check_midday(
    instance: Instance,
    demands: IntArray,
    progress: Progress,
    trips: Mapping[Name, Routes],
    max_vehicles: int | None = None,
) -> Midday:
    """`trips` has each vehicle's, from the morning on. Lateness is no fault, but is measured."""
    _check_stops(instance, progress, [route for own in trips.values() for route in own])
    sheets, fixed, driving, wanted = [], [], [], demands.tolist()
    for name in dict.fromkeys([*progress.vans, *trips]):
        if (van := progress.vans.get(name)) is None:
            kind = kind_named(instance, name).within(instance.times)
            van = Van(kind, replace(kind, opens=max(kind.opens, progress.now)), [], [], [], False)
        own = list(_Driver(instance, wanted, progress, name, van).sheets(trips.get(name, [])))
        sheets += [sheet for sheet in own if sheet.route]
        fixed += [van.kind.fixed_cost] if own else []
        driving += [van.kind.unit_cost * math.fsum(sheet.legs(instance)) for sheet in own]
    begun = sum(bool(van.trips) for van in progress.vans.values())
    if max_vehicles is not None and len(fixed) > max(max_vehicles, begun):
        raise InputError(f"It uses {len(fixed)} vehicles, and the fleet is {max_vehicles}.")
    lost = unserved(instance, [sheet.route for sheet in sheets], progress.cancelled)
    prizes = math.fsum(instance.fleet.prizes[lost]) if instance.fleet else 0.0
    return Midday(progress, sheets, Costs(math.fsum(fixed), math.fsum(driving), prizes))


def _check_stops(instance: Instance, progress: Progress, routes: Routes) -> None:
    visits = Counter(stop for route in routes for stop in route)
    for stop, times in visits.items():
        if times > 1 or stop in progress.cancelled:
            fault = "twice" if times > 1 else "though it was cancelled"
            raise InputError(f"{instance.label(stop, first=True)} is visited {fault}.")
    excused = {*visits, *progress.cancelled, *instance.depots, *unserved(instance, routes)}
    for stop in (stop for stop in range(1, instance.num_nodes) if stop not in excused):
        raise InputError(f"{instance.label(stop, first=True)} is not visited.")


@dataclass
class _Driver:
    instance: Instance
    wanted: Sequence[float]
    progress: Progress
    name: Name
    van: Van

    def sheets(self, routes: Routes) -> Iterator[Sheet]:
        van, who = self.van, f"Vehicle {self.name}"
        routes = [*routes, *([] for _ in van.trips[len(routes) :])]
        place, ready, length = van.rest.start, van.rest.opens, 0.0
        for number, route in enumerate(routes, start=1):
            trip = van.trips[number - 1] if number <= len(van.trips) else None
            past, late = self._past(trip, route, who) if trip else ([], {})
            rest = route[len(trip.stops) :] if trip else route
            if (trip and trip.end is not None) or van.is_broken or not (trip or route):
                if rest:
                    fault = "is out of service" if van.is_broken else "has ended that trip"
                    raise InputError(
                        f"{who} {fault}, so it cannot serve {self.instance.label(rest[0])}."
                    )
                if trip:
                    yield Sheet(self.name, route, past, number, len(route), late)
                continue
            if place == OPEN:
                raise InputError(f"{who} ends at its last stop, so it cannot load again.")
            self._check_goods(trip, route, rest, who)
            nodes = replace(van.kind, start=place).path(rest)
            check_roads(self.instance, nodes, who)
            visits = visits_from(self.instance, nodes, ready, may_wait=trip is None)
            length += math.fsum(self.instance.distance(nodes[:-1], nodes[1:]) if nodes[1:] else ())
            duration = visits[-1].departure - visits[0].departure
            for what, value, limit in (
                ("duration", duration, van.rest.max_duration),
                ("further length", length, van.rest.max_distance),
            ):
                if is_above(value, limit):
                    raise InputError(f"{who} has a {what} of {value:.10g}, above {limit:.10g}.")
            late |= self._late({visit.stop: visit.arrival for visit in visits[1 : len(rest) + 1]})
            place, ready = van.kind.end, visits[-1].departure
            is_over = number == len(routes) and is_above(ready, van.rest.closes)
            visits, overtime = (
                past + visits[len(past) > 0 :],
                ready - van.rest.closes if is_over else 0.0,
            )
            yield Sheet(self.name, route, visits, number, len(route) - len(rest), late, overtime)

    def _check_goods(self, trip: Trip | None, route: list[int], rest: list[int], who: str) -> None:
        instance, van = self.instance, self.van
        if trip and not self.progress.any_vehicle:
            for stop in sorted(set(rest) ^ set(van.on_board)):
                fault = "has left without" if stop in rest else "does not deliver, but carries,"
                raise InputError(f"{who} {fault} the goods for {instance.label(stop)}.")
            return
        check_access(instance, van.kind, rest, who)
        if rest:
            try:
                check_load(instance, van.kind, route, self.wanted, who)
            except InputError:  # What the served stops took is a fact, even if it was too much.
                others = instance.fleet and instance.fleet.other_loads[rest].any()
                if others or any(self.wanted[stop] for stop in rest):
                    raise

    def _past(self, trip: Trip, route: list[int], who: str) -> tuple[list[Visit], dict[int, float]]:
        """The visits as reported. A stop with no times counts as reached at the earliest."""
        instance, times = self.instance, self.instance.times
        if route[: len(trip.stops)] != [entry.stop for entry in trip.stops]:
            first = instance.label(trip.stops[0].stop)
            raise InputError(f"{who} does not begin with its served stops, from {first} on.")
        visits, arrivals = [Visit(trip.start, trip.left, 0.0, trip.left)], {}
        time = self.van.kind.opens if math.isnan(trip.left) else trip.left
        for stop, arrival, departure, *_ in trip.stops:
            time += float(instance.travel(visits[-1].stop, stop))
            guesses = arrival, departure - times.service[stop], min(time, self.progress.now)
            arrivals[stop] = time = next(guess for guess in guesses if not math.isnan(guess))
            wait = math.nan if math.isnan(arrival) else max(float(times.opens[stop]) - arrival, 0.0)
            time = (
                max(time, times.opens[stop]) + times.service[stop]
                if math.isnan(departure)
                else departure
            )
            visits.append(Visit(stop, arrival, wait, departure))
        if trip.end is not None:
            visits.append(Visit(trip.end, trip.back, 0.0, trip.back))
        return visits, self._late(arrivals)

    def _late(self, arrivals: dict[int, float]) -> dict[int, float]:
        closes = self.instance.times.closes
        return {s: float(t - closes[s]) for s, t in arrivals.items() if is_above(t, closes[s])}
