"""A single moment, such as now or a reported arrival, on an instance's clock."""

import datetime as dt
import math
from numbers import Real

import numpy as np

from reopt_gnn.io.numbers import readings
from reopt_gnn.io.tables.cells import bare
from reopt_gnn.io.tables.moments import parse_moment
from reopt_gnn.io.tables.timeline import DAY, Written, from_midnight
from reopt_gnn.io.text import Line, quoted
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance


def read_time(value: object, instance: Instance, what: str) -> tuple[float, bool]:
    """Its minutes, and whether it was a time of day. A number is minutes as it is."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf:
        return float(value), False
    text = bare(value.isoformat() if isinstance(value, dt.time | dt.datetime) else str(value))
    if (moment := parse_moment(text)) is None:
        plain = readings(text).get(".", -1)
        if not 0 <= plain < math.inf or instance.is_clock:
            raise InputError(f"{what} is {quoted(text)}, and not a time of day such as 11:10.")
        return plain, False
    own = instance.midnight
    if moment.zone and not (own and own.tzinfo):  # The stops' times are then taken to be in it.
        moment = moment._replace(zone=None)
    elif own and own.tzinfo and not moment.zone:  # Without an offset, it is the depot's time.
        local = dt.datetime.combine(_date(moment.dates, own), dt.time(), own.tzinfo)
        later = (local + dt.timedelta(minutes=moment.minutes)).astimezone(dt.UTC)
        minutes = (later - own.astimezone(dt.UTC)).total_seconds() / 60
        return (minutes if moment.dates else _in_shift(minutes, instance)), True
    if own and moment.dates:
        moment = moment._replace(dates=(_date(moment.dates, own),) * 2)
    (minutes,), midnight = from_midnight([Written(Line(what, 1, text), text, moment)], own)
    if midnight and own:
        if abs(days := (midnight.date() - own.date()).days) > 7:
            raise InputError(f"{what} is {quoted(text)}, but the stops are for {own:%Y-%m-%d}.")
        return minutes + DAY * days, True
    return _in_shift(minutes + DAY * moment.days, instance), True


def _date(dates: tuple[dt.date | None, ...] | None, midnight: dt.datetime) -> dt.date:
    """Of two readings, the one nearer to the stops' day."""
    return min(filter(None, dates or [midnight.date()]), key=lambda d: abs(d - midnight.date()))


def _in_shift(minutes: float, instance: Instance) -> float:
    """On a night shift, 0:30 is after midnight."""
    shifts = [(kind.opens, kind.closes) for kind in instance.fleet.kinds] if instance.fleet else []
    times = np.append(instance.windows, shifts)
    times = times[(times > 0) & (times < 3 * DAY)]
    if minutes >= DAY or times.max(initial=0) <= DAY:
        return minutes
    return min(minutes, minutes + DAY, key=lambda time: max(times.min() - time, time - times.max()))
