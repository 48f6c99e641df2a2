"""One vehicle's trips so far, from what the old plan remembers and what is newly reported."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from reopt_gnn.problem.log import Entry


@dataclass
class Trip:
    """One that has begun. Until the vehicle is back, it has no `end`."""

    start: int
    left: float = math.nan
    stops: list[Entry] = field(default_factory=list)
    end: int | None = None
    back: float = math.nan
    is_inferred: bool = False  # Whether only a stop of the next trip shows that it has ended.


def trips_so_far(
    planned: Sequence[Entry],
    reported: Sequence[Entry],
    elsewhere: Collection[int],
    depots: Collection[int],
    home: int,
) -> list[Trip]:
    """A report may list the whole day, or only what is new.

    `elsewhere` are the stops that other vehicles report, and `home` is where this one starts.
    """
    known = {e.stop: e for e in planned if e.status == "served" and e.stop not in elsewhere}
    told = {e.stop: _completed(e, known.get(e.stop)) for e in reported if e.stop not in depots}
    marks = [entry for entry in planned if entry.status in ("left", "back")]
    walk = _Walk(home, {e.stop: e.trip for e in planned if e.stop not in depots})
    if not (known and known.keys() <= told.keys()):
        for stop, entry in known.items():
            walk.serve(told.get(stop, entry))
        walk.remember(marks)
        lasts = [place for place, entry in enumerate(reported) if entry.stop in known]
        reported = [
            entry
            for place, entry in enumerate(reported)
            if entry.stop not in known and (entry.stop in told or place > max(lasts, default=-1))
        ]
    for entry in reported:
        if entry.stop in told:
            walk.serve(told[entry.stop])
        elif entry.status != "out of service":
            walk.call(entry)
    walk.remember(marks)
    return walk.trips


def _completed(entry: Entry, earlier: Entry | None) -> Entry:
    if earlier is None:
        return entry
    arrival, departure = (
        _either(entry.arrival, earlier.arrival),
        _either(entry.departure, earlier.departure),
    )
    return entry._replace(arrival=arrival, departure=departure)


def _either(time: float, otherwise: float) -> float:
    return otherwise if math.isnan(time) else time


@dataclass
class _Walk:
    home: int
    trip_of: dict[int, int]  # As planned. A stop of a later trip shows that the vehicle has loaded.
    trips: list[Trip] = field(default_factory=list)

    @property
    def is_out(self) -> bool:
        return bool(self.trips) and self.trips[-1].end is None

    def serve(self, entry: Entry) -> None:
        self._begin(
            max(self.trip_of.get(entry.stop, 1), entry.trip, len(self.trips) + (not self.is_out))
        )
        self.trips[-1].stops.append(entry._replace(status="served", trip=len(self.trips)))

    def call(self, entry: Entry) -> None:
        """A depot's row. After stops, the vehicle is back, and else it has left."""
        has_arrived, has_left = (not math.isnan(time) for time in (entry.arrival, entry.departure))
        if self.is_out and (self.trips[-1].stops or (has_arrived and not has_left)):
            self.trips[-1].end, self.trips[-1].back = entry.stop, entry.arrival
        elif not has_arrived and entry.status != "back":
            has_left = True
        if has_left:
            self._begin(len(self.trips) + (not self.is_out))
            trip = self.trips[-1]
            trip.start, trip.left = entry.stop, _either(entry.departure, trip.left)

    def remember(self, marks: Sequence[Entry]) -> None:
        for mark in marks:
            self._begin(mark.trip)
            trip = self.trips[mark.trip - 1]
            if mark.status == "left":
                trip.start, trip.left = mark.stop, _either(trip.left, mark.departure)
            else:
                trip.end, trip.back, trip.is_inferred = (
                    mark.stop,
                    _either(trip.back, mark.arrival),
                    False,
                )

    def _begin(self, number: int) -> None:
        while len(self.trips) < number:
            if self.is_out:
                self.trips[-1].end, self.trips[-1].is_inferred = self.home, True
            last = self.trips[-1].end if self.trips else None
            self.trips.append(Trip(self.home if last is None else last))
