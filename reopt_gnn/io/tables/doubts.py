"""Numbers that are implausible in the unit that was assumed for them.

Where a plan would surely be wrong, that is an error, and else a warning. Stating the unit settles
either, and each message says how.
"""

import math
import re
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from reopt_gnn.io.earth import great_circles
from reopt_gnn.io.tables.timeline import DAY
from reopt_gnn.io.text import Line
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance

SLOWEST, FASTEST = 2, 200  # Kilometres an hour, as the crow flies.
TWO_DAYS = 2 * DAY
_SECONDS = "They look like seconds: give --units {0}=s, or {0}=min if they are minutes."
_HOURS = "They look like hours: give --units {0}=h, or {0}=min if they are minutes."
_METRES = "The distances look like metres: give --units distances=m, or distances=km."
_MILES = (
    "as kilometres, its roads are shorter than the crow flies. If they are miles, give --units "
    "distances=mi, and the speed as 20mph or 30km/h."
)


def check_plane(path: str | Path, points: FloatArray) -> None:
    """Degrees are fractions in a small patch, far from 0, 0."""
    extent, centre = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    fits = centre.max() <= 180 and centre.min() <= 90 and 0 < 5 * extent < centre.max()
    if fits and extent < 15 and (points % 0.5 != 0).mean() > 0.5:
        _doubt(
            f"{path}: its x and y look like degrees. If they are, name the columns lon and lat. "
            "If not, give their unit, as in --units distances=km.",
            is_sure=extent < 2,
        )


def check_small_windows(header: Line, assumed: FloatArray, start: float) -> None:
    """They are more likely hours, or a spreadsheet's parts of a day. The depot opens at `start`."""
    if len(assumed) and assumed.max() <= (48 if start >= 12 else 24):
        raise header.error(
            f"no window goes beyond {assumed.max():g}, and plain numbers are minutes. Write clock "
            "times such as 8:30, or give --units windows=h for hours (d for parts of a day)."
        )


def check_large_windows(path: str | Path, assumed: FloatArray, trip: float) -> None:
    """`trip` is the usual time from the depot to a stop."""
    # A bound such as 9999 is how files write "none".
    times = np.array([t for t in np.unique(assumed) if not re.fullmatch("9+|10{4,}", f"{t:.0f}")])
    if not len(times):
        return
    if 30_000 < times[0] < 80_000 and np.ptp(times) < 3 and (times % 1).any():
        raise InputError(
            f"{path}: windows such as {times[0]:g} look like a spreadsheet's numbers for dates. "
            "Format them as dates with times."
        )
    if np.median(times) > TWO_DAYS and times[-1] > 100 * trip:
        raise InputError(
            f"{path}: as minutes, its windows reach over {times[-1] // DAY:.0f} days, and a trip "
            f"takes about {_about(trip)} minutes. {_SECONDS.format('windows')}"
        )
    could_be_clock = 400 <= times[0] <= times[-1] <= 2400 and (times % 100 < 60).all()
    if could_be_clock and len(times) > 2 and np.mean(times % 100 == 0) > np.mean(times % 60 == 0):
        _doubt(
            f"{path}: windows such as {times[0]:g} look like clock times, and plain numbers are "
            "minutes. Write them like 8:30, or give --units windows=min.",
            is_sure=times[-1] > DAY and not (times % 5).any(),
        )


@dataclass
class Doubts:
    """A table's instance, and which of its units nothing stated."""

    path: str | Path
    instance: Instance
    windows: FloatArray  # The plain numbers among them.
    is_service_assumed: bool
    durations: str | Path | None  # The file of travel times, if their unit is assumed.
    distances: str | Path | None  # Likewise, if a speed turns them into times.
    km: float | None  # In a unit of distance, if that is known.
    has_seconds: bool  # Whether some other time was stated in seconds.

    def check(self) -> None:
        if self.instance.knows_travel and self.trip:
            if self._is_all_in_seconds():
                self._check_mixture()
            else:
                self._check_durations()
                self._check_speed()
                check_large_windows(self.path, self.windows, self.trip)
                self._check_service()
            self._check_longest_duration()
        self._check_longest_distance()

    @cached_property
    def trips(self) -> FloatArray:
        return self._from_depot(self.instance.travel(0, np.arange(self.instance.num_nodes)))

    @cached_property
    def trip(self) -> float:
        return _usual(self.trips)

    @cached_property
    def lengths(self) -> FloatArray:
        return self._from_depot(self.instance.distance(0, np.arange(self.instance.num_nodes)))

    @cached_property
    def reach(self) -> float:
        """The usual kilometres from the depot, or 0 if they are not known."""
        if self.instance.is_geographic and (degrees := self.instance.coords) is not None:
            return _usual(great_circles(degrees[0], degrees))
        return _usual(self.lengths) * (self.km or 0)

    @property
    def is_real(self) -> bool:
        """Whether times are surely meant as minutes. A benchmark's have no unit at all."""
        has_windows = self.instance.windows[:, 1].min() < math.inf
        is_stated = not len(self.windows) and has_windows
        return is_stated or bool(self.reach) or self.instance.times.max_duration <= DAY

    def _from_depot(self, values: FloatArray) -> FloatArray:
        closed = self.instance.closed
        return (values if closed is None else np.where(closed[0], np.nan, values))[1:]

    def _say(self, path: str | Path, text: str, is_sure: bool = True) -> None:
        """With no windows and no limit, a wrong time spoils only the schedule."""
        _doubt(f"{path}: {text}", is_sure and self.instance.timing is not None)

    def _is_too_long(self) -> bool | None:
        """Whether trips are surely too long for the day. None if nothing suggests that."""
        times = self.instance.times
        room = np.minimum(times.closes[1:], times.closes[0]) - times.opens[0]
        late = np.mean(self.trips > np.minimum(room, times.max_duration))
        if (self.is_real and self.trip > 360) or (self.trip > 60 and late > 0.5):
            return True
        is_long = self.trip > 60 and (late > 0 or self.has_seconds)
        return False if is_long or (self.is_real and self.trip > 180) else None

    def _is_all_in_seconds(self) -> bool:
        """Then the plan is right, although nothing says so."""
        limit = self.instance.times.max_duration
        latest = self.windows.max() if len(self.windows) else limit
        is_slow = self.reach * 60 < SLOWEST * self.trip if self.reach else self.trip > 100
        has_others = self.instance.windows[:, 1].min() < math.inf and not len(self.windows)
        return bool(self.durations and is_slow and TWO_DAYS < latest < math.inf and not has_others)

    def _check_mixture(self) -> None:
        service, is_large = _usual(self.instance.times.service), self.windows.max(initial=0) > 10**4
        if self.reach or is_large:
            is_mixed = 0 < service < 60 or self.instance.times.max_duration < DAY
            self._say(
                self.path,
                "its windows and travel times look like seconds, and plain numbers are minutes. "
                "Give --units windows=s durations=s, and service=s or service=min.",
                is_sure=is_mixed,
            )

    def _check_durations(self) -> None:
        if not self.durations:
            return
        usual = f"as minutes, a trip from the depot takes about {_about(self.trip)}"
        is_long, is_short = self._is_too_long(), self.is_real and self.trip < 2
        if self.reach:
            speed = 60 * self.reach / self.trip
            usual += f", at {_about(speed)} km/h"
            is_long = True if speed < SLOWEST and self.trip > 20 else None
            is_short = speed > FASTEST and self.trip < 24
        elif is_short:
            is_short = bool((self.trips % 1 > 0).any())
        if is_long is not None:
            self._say(self.durations, f"{usual}. {_SECONDS.format('durations')}", is_long)
        elif is_short:
            self._say(self.durations, f"{usual}. {_HOURS.format('durations')}")

    def _check_speed(self) -> None:
        if self.instance.times.durations is not None:
            return
        usual = f"at this --speed, a trip from the depot takes about {_about(self.trip)} minutes"
        is_long = self._is_too_long()
        if self.reach:
            is_long = True if 60 * self.reach / self.trip < SLOWEST / 2 else None
        if self.distances and is_long is not None:
            self._say(self.distances, f"{usual}. {_METRES}", is_long)
        elif self.reach and 60 * self.reach / self.trip > 5 * FASTEST:
            self._say(self.path, f"{usual}. A speed is in km/h, unless written like 8m/s.")
        elif self.distances and self.is_real and not self.reach and self.trip < 0.2:
            self._say(self.distances, f"{usual}. Give the unit, as in --units distances=km.")
        elif self.distances and 0.5 * self.reach < _usual(self.lengths) < 0.95 * self.reach:
            self._say(self.distances, _MILES, is_sure=False)

    def _check_service(self) -> None:
        times = self.instance.times
        if not self.is_service_assumed or not (usual := _usual(times.service)):
            return
        text = f"as minutes, its service times are about {_about(usual)}. "
        room = min(times.closes[0] - times.opens[0], times.max_duration)
        is_long = usual >= 300 or (usual >= 60 and self.has_seconds)
        if usual > max(room, 60) or (self.is_real and (is_long or usual >= 180)):
            self._say(self.path, text + _SECONDS.format("service"), is_long or usual > room)
        elif self.is_real and usual < 1:
            self._say(self.path, text + _HOURS.format("service"), usual < 0.5)

    def _check_longest_duration(self) -> None:
        limit = self.instance.times.max_duration
        text = f"--max-duration {limit:g} is in minutes, and a trip from the depot takes about "
        text += f"{_about(self.trip)}. Write its unit, as in "
        if limit <= 24 and 2 * self.trip + _usual(self.instance.times.service) > limit:
            self._say(self.path, f"{text}{limit:g}h for hours.")
        elif TWO_DAYS < limit < math.inf and limit > 100 * self.trip and self.is_real:
            self._say(self.path, f"{text}{limit:g}s for seconds.", is_sure=False)

    def _check_longest_distance(self) -> None:
        limit, usual = self.instance.times.max_distance, _usual(self.lengths)
        if 10 * limit < 2 * usual < 1000 * limit:
            raise InputError(
                f"{self.path}: --max-distance {limit:g} is in the unit of the distances, and a "
                f"trip from the depot is about {_about(usual)}. For kilometres, write {limit:g}km."
            )
        if self.km and self.km >= 1 and 500 * usual < limit < math.inf and limit > 5000:
            text = f"--max-distance {limit:g} is not in metres. For those, write {limit:g}m."
            self._say(self.path, text, is_sure=False)


def _about(value: float) -> str:
    return f"{value:.2g}" if value < 10 else f"{value:.0f}"


def _usual(values: FloatArray) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 0.0


def _doubt(message: str, is_sure: object) -> None:
    if is_sure:
        raise InputError(message)
    warnings.warn(message, InputWarning, stacklevel=3)
