"""The moments of one table as minutes after one midnight: dates, time zones and night shifts."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import NamedTuple

from reopt_gnn.io.tables.moments import Moment, parse_zone
from reopt_gnn.io.text import Line, quoted

DAY, NOON = 1440, 720
LONGEST_SHIFT = 16 * 60  # Where the depot does not say when it closes.
Window = tuple[float, float]  # NaN for no bound.


class Written(NamedTuple):
    line: Line
    text: str
    moment: Moment


def from_midnight(
    cells: Sequence[Written], midnight: dt.datetime | None
) -> tuple[list[float], dt.datetime | None]:
    """Each cell's minutes, and the midnight that they count from if the table has dates.

    The zone is that of `midnight` if one is given, and else that of the first cell.
    """
    zones, dates = _zones(cells), _dates(cells)
    own = next(filter(None, zones), None)
    zone = (midnight.tzinfo if midnight and own else None) or own
    first = min(filter(None, dates), default=midnight.date() if midnight else dt.date(2000, 1, 1))

    def instant(date: dt.date, minutes: float, zone: dt.tzinfo | None) -> dt.datetime:
        date = min(date, dt.date(9000, 1, 1))  # The last day of 9999 stands for "never".
        local = dt.datetime.combine(date, dt.time(), zone or dt.UTC) + dt.timedelta(minutes=minutes)
        return local.astimezone(dt.UTC)

    instants = [
        instant(date or first, cell.moment.minutes, its)
        for cell, date, its in zip(cells, dates, zones, strict=True)
    ]
    if any(dates):
        first = min(instants).astimezone(zone or dt.UTC).date()
    origin, values = instant(first, 0, zone), []
    for one, date, its in zip(instants, dates, zones, strict=True):
        value = (one - origin).total_seconds() / 60
        values.append(value if date or its == zone else value % DAY)
    return values, dt.datetime.combine(first, dt.time(), zone) if any(dates) else None


def _zones(cells: Sequence[Written]) -> list[dt.tzinfo | None]:
    """A zone that we do not know does no harm if it is the only one."""
    zones = {name: parse_zone(name) for name in {cell.moment.zone for cell in cells} if name}
    for line, text, moment in cells if zones else ():
        if moment.zone is None:
            raise line.error(f"{quoted(text)} has no time zone, and other times have one. Add it.")
        is_fixed = isinstance(zones[moment.zone], dt.timezone)
        if len(zones) > 1 and not (is_fixed or (zones[moment.zone] and moment.dates)):
            raise line.error(
                f"the time zone of {quoted(text)} is not clear. Write its offset, such as +01:00."
            )
    return [zones.get(cell.moment.zone or "") for cell in cells]


def _dates(cells: Sequence[Written]) -> list[dt.date | None]:
    """The day comes first in all dates, or the month does: whichever keeps them closer together."""
    dated = [cell for cell in cells if cell.moment.dates]
    spans = {}
    for order in (0, 1):
        read = {cell.moment.dates[order] for cell in dated if cell.moment.dates}
        if read and None not in read:
            spans[order] = max(filter(None, read)) - min(filter(None, read))
    if not dated:
        return [None] * len(cells)
    line, text, moment = dated[0]
    if not spans:
        raise line.error("some dates have the day first and some the month. Write 2026-03-02.")
    assert moment.dates
    order = min(spans, key=lambda one: (spans[one], one != moment.has_half))
    if spans.get(0) == spans.get(1) and moment.dates[0] != moment.dates[1]:
        line.warn(
            f"{quoted(text)} is taken to be on {moment.dates[order]:%d %B %Y}. To settle it, "
            "write the year first."
        )
    return [cell.moment.dates[order] if cell.moment.dates else None for cell in cells]


def shift_of(hours: Window) -> Window | None:
    """When vehicles may be out, if the depot's hours say so."""
    opens, closes = hours
    if closes < math.inf:
        return (opens if opens > 0 else 0), closes
    return (opens, opens + LONGEST_SHIFT) if opens >= NOON else None


def is_night(windows: Sequence[Window]) -> bool:
    """Whether no window opens by day, and some lie in the evening and some after midnight."""
    starts = [closes if math.isnan(opens) else opens for opens, closes in windows]
    is_early = any(closes <= NOON and not opens >= 6 * 60 for opens, closes in windows)
    is_late = any(start >= 16 * 60 for start in starts)
    return is_early and is_late and not any(6 * 60 <= start < 16 * 60 for start in starts)


def within(window: Window, shift: Window) -> list[Window]:
    """A window of clock times comes every day. Those that meet the shift, the longest first."""
    (opens, closes), (start, end) = window, shift
    if closes - opens >= DAY - 1:
        return [(0, max(closes, end))]
    if math.isnan(closes):
        return [(opens + DAY, closes) if opens < start and opens + DAY <= end else window]
    if math.isnan(opens):
        return [(opens, closes + DAY) if closes < start and end > DAY else window]
    overlaps = {days: min(closes + days, end) - max(opens + days, start) for days in (0, DAY, -DAY)}
    met = sorted((days for days in overlaps if overlaps[days] > 0), key=lambda d: -overlaps[d])
    met = met or [days for days in overlaps if overlaps[days] == 0][:1]
    return [(max(opens + days, 0), closes + days) for days in met] or [window]
