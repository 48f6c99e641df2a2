"""The moments of one table as minutes after one midnight, whatever their dates and time zones."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from reopt_gnn.io.tables.moments import Moment, parse_zone
from reopt_gnn.io.text import Line, quoted

DAY, NOON = 1440, 720


class Written(NamedTuple):
    line: Line
    text: str
    moment: Moment


Cells = dict[tuple[int, int], Written]  # By row, and by 0 for opens or 1 for closes.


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
