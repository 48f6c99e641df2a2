"""Where each vehicle is and what it carries. These are facts, so none is refused."""

import math
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from reopt_gnn.problem.day import vehicle_named
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.fleet import OPEN, Kind, Name
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.log import Entry, Log
from reopt_gnn.problem.midday.trips import Trip, trips_so_far


@dataclass(frozen=True)
class Van:
    """A vehicle that the old plan or the report names.

    Args:
        rest: Its kind for the rest of the day: where and when it goes on, and the limits left.
        planned: Its old plan's stops that are still open.
        on_board: Those of them that only it can serve.
    """

    kind: Kind
    rest: Kind
    trips: list[Trip]
    planned: list[int]
    on_board: list[int]
    is_broken: bool

    @property
    def is_out(self) -> bool:
        return bool(self.trips) and self.trips[-1].end is None


@dataclass(frozen=True)
class Progress:
    now: float
    vans: dict[Name, Van]
    served: frozenset[int]
    cancelled: frozenset[int]
    any_vehicle: bool
    remarks: list[str]  # How the newly served stops differ from the old plan.


def progress_at(
    instance: Instance,
    now: float,
    old: Log,
    driven: Log,
    cancelled: Collection[int],
    *,
    any_vehicle: bool = False,
    out_of_service: Iterable[Name] = (),
) -> Progress:
    """A stop that was served counts as served, even if it is among the `cancelled`."""
    old, driven, broken = _one_spelling(instance, old, driven, list(out_of_service))
    depots = {0, *instance.depots}
    reporter = {e.stop: name for name, log in driven.items() for e in log if e.stop not in depots}
    trips = {}
    for name in dict.fromkeys([*old, *driven, *broken]):
        planned, reported = old.get(name, []), driven.get(name, [])
        elsewhere = {e.stop for e in planned if reporter.get(e.stop, name) != name}
        trips[name] = trips_so_far(
            planned, reported, elsewhere, depots, kind_named(instance, name).start
        )
        if any(entry.status == "out of service" for entry in (*planned, *reported)):
            broken.append(name)
    served = frozenset(e.stop for own in trips.values() for trip in own for e in trip.stops)
    done = served | set(cancelled) | depots
    vans = {}
    for name, own in trips.items():
        left = [entry for entry in old.get(name, []) if entry.stop not in done]
        is_loaded = own and own[-1].end is None and not any_vehicle and name not in broken
        on_board = [entry.stop for entry in left if is_loaded and entry.trip <= len(own)]
        kind = kind_named(instance, name).within(instance.times)
        rest = _rest(instance, kind, own, on_board, now)
        vans[name] = Van(kind, rest, own, [e.stop for e in left], on_board, name in broken)
    _warn_of_future(instance, driven, now)
    remarks = _remarks(instance, old, vans, frozenset(cancelled))
    return Progress(now, vans, served, frozenset(cancelled) - served, any_vehicle, remarks)


def kind_named(instance: Instance, name: Name) -> Kind:
    if instance.fleet and instance.fleet.names:
        return instance.fleet.vehicles[vehicle_named(instance, name)]
    return instance.kind_of([])


def _one_spelling(
    instance: Instance, old: Log, driven: Log, broken: list[Name]
) -> tuple[Log, Log, list[Name]]:
    """Names as the fleet spells them, or else as the old plan does."""
    is_listed = bool(instance.fleet and instance.fleet.names)
    names = list(instance.fleet.names if instance.fleet and is_listed else old)
    ids = Ids(list(map(str, names)))

    def spelled(log: Log) -> Log:
        found = ids.match(map(str, log))
        return {names[found[str(n)]] if str(n) in found else n: rows for n, rows in log.items()}

    old, driven = spelled(old), spelled(driven)
    if is_listed:  # The stops of a vehicle that is gone are new orders.
        old = {name: rows for name, rows in old.items() if str(name) in ids or _has_facts(rows)}
    else:
        names += [name for name in driven if name not in old]
    known = Ids(list(map(str, names)))
    for name in (name for name in broken if str(name) not in known):
        raise InputError(f"The vehicle {name!r} is to be out of service, but there is none such.")
    return old, driven, [names[known.find(str(name)) or 0] for name in broken]


def _has_facts(rows: list[Entry]) -> bool:
    return any(entry.status in ("served", "left") for entry in rows)


def _rest(
    instance: Instance, kind: Kind, trips: list[Trip], on_board: list[int], now: float
) -> Kind:
    if not trips:
        return replace(kind, opens=max(kind.opens, now))
    last, service = trips[-1], instance.times.service
    times = [now, last.left, last.back]
    for entry in last.stops[-1:] if last.end is None else ():
        begins = max(entry.arrival, instance.times.opens[entry.stop])
        times.append(
            begins + service[entry.stop] if math.isnan(entry.departure) else entry.departure
        )
    ready = float(max(time for time in times if not math.isnan(time)))

    # The day began when it left, or else as late as the first known time allows.
    path, known = [trips[0].start], {0: trips[0].left}
    for trip in trips:
        for entry in trip.stops:
            is_known = not math.isnan(entry.arrival)
            known[len(path)] = entry.arrival if is_known else entry.departure - service[entry.stop]
            path.append(entry.stop)
        path += [] if trip.end is None else [trip.end]
    steps = [0.0, *(service[a] + float(instance.travel(a, b)) for a, b in pairwise(path))]
    starts = (
        time - sum(steps[: place + 1]) for place, time in known.items() if not math.isnan(time)
    )
    began = next(starts, ready - sum(steps) - service[path[-1]])

    def length(nodes: list[int]) -> float:
        return sum(float(instance.distance(*leg)) for leg in pairwise(nodes))

    needed = length([path[-1], *on_board, *([] if kind.end == OPEN else [kind.end])])
    return replace(
        kind,
        start=path[-1],
        opens=ready,
        closes=min(kind.closes, float(began) + kind.max_duration),
        max_duration=math.inf,
        max_distance=max(kind.max_distance - length(path), needed * (last.end is None)),
        fixed_cost=0.0,
    )


def _warn_of_future(instance: Instance, driven: Log, now: float) -> None:
    for entry in [entry for log in driven.values() for entry in log if entry.arrival > now][:1]:
        message = (
            f"{instance.label(entry.stop, first=True)} counts as served, though its arrival, "
            f"{instance.clock(entry.arrival)}, is after now."
        )
        warnings.warn(message, InputWarning, stacklevel=4)


def _remarks(
    instance: Instance, old: Log, vans: dict[Name, Van], cancelled: frozenset[int]
) -> list[str]:
    owner = {entry.stop: name for name, log in old.items() for entry in log}
    known = {e.stop for log in old.values() for e in log if e.status == "served"}
    server = {e.stop: name for name, v in vans.items() for trip in v.trips for e in trip.stops}
    remarks = []
    for name, van in vans.items():
        due = [
            e.stop for e in old.get(name, []) if e.stop in van.planned or server.get(e.stop) == name
        ]
        due = [stop for stop in due if stop not in known]
        for stop in [e.stop for trip in van.trips for e in trip.stops if e.stop not in known]:
            who = f"{instance.label(stop, first=True)} was served"
            if stop in cancelled:
                remarks.append(f"{who}, though it was cancelled.")
            if stop not in due:
                planned = f"vehicle {owner[stop]}" if stop in owner else "no vehicle"
                remarks.append(f"{who} by vehicle {name}, and was planned for {planned}.")
                continue
            if stop != due[0]:
                remarks.append(f"{who} out of order, before {instance.label(due[0])}.")
            due.remove(stop)
    return remarks
