"""The windows and service times of a table, in minutes."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reopt_gnn.io.tables.cells import bare
from reopt_gnn.io.tables.columns import Columns, normal
from reopt_gnn.io.tables.moments import Moment, parse_date, parse_moment, split_window
from reopt_gnn.io.tables.shifts import begin_earlier, over_midnight
from reopt_gnn.io.tables.timeline import (
    DAY,
    NOON,
    Cells,
    Written,
    from_midnight,
)
from reopt_gnn.io.text import Line, located, quoted
from reopt_gnn.io.units import TIME, minutes, settled, spelled_minutes, unit_in
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.instance import Instance

WINDOW_COLUMNS = ("opens", "closes", "window")
_UNIX_TIME = 1e9 / 60  # Minutes. Later times count from 1970.


@dataclass
class Windows:
    values: FloatArray  # For each row, when it opens and closes; NaN for an empty cell.
    is_clock: bool
    midnight: dt.datetime | None  # That they count from, if they have dates.
    assumed: FloatArray  # The numbers that nothing gives a unit, and that are taken for minutes.


def read_windows(
    columns: Columns,
    whos: Sequence[str],
    depot: int | None,
    unit: str | None,
    instance: Instance | None = None,
) -> Windows:
    """`whos` names each row in messages, and `depot` is the depot's row.

    A day's changes come with their `instance`, whose shift and time zone they share.
    """
    cells = _cells(columns, whos)
    values, written, plain = _parsed(columns, cells, depot, unit)
    if plain and written:
        value, line = max(plain)
        raise line.error(f"{value:g} stands among clock times. Write it as one, such as 8:30.")
    is_clock, midnight = bool(written), None
    if written:
        own = instance.midnight if instance else None
        counted, midnight = from_midnight(list(written.values()), own)
        values[*np.transpose(list(written))] = counted
    elif not plain and (values[:, 1] < values[:, 0]).any():  # Hours or seconds of the day.
        written = {
            (row, side): Written(columns.rows[row][0], "", Moment(values[row, side]))
            for row, side in np.argwhere(values >= 0).tolist()
        }
    if written:
        hours = tuple(instance.windows[0]) if instance else (math.nan, math.nan)
        over_midnight(whos, values, written, depot, hours)
    if midnight and not instance and begin_earlier(values, written, depot):
        midnight -= dt.timedelta(days=1)
    for row in np.flatnonzero(values[:, 1] < values[:, 0]).tolist():
        way_out = "Use the 24-hour clock, or am and pm."
        way_out = "For hours or seconds, give --units windows=h or windows=s." if plain else way_out
        raise columns.rows[row][0].error(
            f"{whos[row]} closes at {cells[row][1]}, before it opens at {cells[row][0]}. "
            f"{way_out} After midnight, you may go on counting, as in 25:30."
        )
    return Windows(values, is_clock, midnight, np.array([value for value, _ in plain]))


def _parsed(
    columns: Columns, cells: list[tuple[str, str]], depot: int | None, unit: str | None
) -> tuple[FloatArray, Cells, list[tuple[float, Line]]]:
    """The numbers in minutes, the times of day, and the numbers that have no unit."""
    names = ["window"] * 2 if "window" in columns else ["opens", "closes"]
    units = [column_unit(columns, name, unit, "windows") for name in names]
    values = np.full((len(cells), 2), np.nan)
    written: Cells = {}
    plain = []
    for row in sorted(range(len(cells)), key=lambda row: row != depot):
        line = columns.rows[row][0]
        for side, cell in enumerate(cells[row]):
            if (moment := _moment(cell, side)) and not moment.is_never:
                written[row, side] = Written(line, cell, moment)
            elif cell and not moment:
                value, is_stated = read_minutes(columns, names[side], line, cell, units[side])
                if is_stated and _UNIX_TIME <= value < 5 * _UNIX_TIME:
                    date = dt.date(1970, 1, 1) + dt.timedelta(value // DAY)
                    written[row, side] = Written(line, cell, Moment(value % DAY, (date, date), "Z"))
                values[row, side] = value
                plain += [(value, line)] if value and not is_stated else []
        if (row, 0) in written and (row, 1) in written:
            _share_date_and_zone(written, row)
    return values, written, plain


def read_service(
    columns: Columns, whos: Sequence[str], unit: str | None
) -> tuple[FloatArray, bool]:
    """Each row's service time, and whether its unit is only assumed."""
    values, is_assumed = np.zeros(len(whos)), False
    unit = column_unit(columns, "service", unit, "service")
    for index, (line, row) in enumerate(columns.rows):
        if cell := bare(row.get("service", "")):
            # A spreadsheet that takes 0:10 for a time of day saves it as 12:10 AM.
            if (moment := parse_moment(cell)) and moment.has_half and not moment.dates:
                values[index] = moment.minutes
                continue
            values[index], is_stated = read_minutes(columns, "service", line, cell, unit)
            if ":" in cell and re.search(r"\bmm?:ss", columns.title("service").lower()):
                values[index] /= 60 if cell.count(":") == 1 else 1
            elif values[index] and (not is_stated or (cell.count(":") == 1 and not unit)):
                is_assumed = True
            if values[index] < 0:
                raise line.error(f"the service time of {whos[index]} is negative.")
    return values, is_assumed


def _cells(columns: Columns, whos: Sequence[str]) -> list[tuple[str, str]]:
    """Each row's opening and closing, as written."""
    texts = {
        name: {cell for _, row in columns.rows if (cell := bare(row[name]))}
        for name in WINDOW_COLUMNS
        if name in columns
    }
    moments = (parse_moment(cell) for cells in texts.values() for cell in cells)
    is_dated = any(moment and moment.dates and moment.minutes for moment in moments)
    for name, cells in texts.items():
        dates = (cell if is_dated else cell.removesuffix(" 00:00:00") for cell in cells)
        if cells and all(parse_date(date) and not parse_moment(date) for date in dates):
            del columns.places[name]  # A due date is no time of day. It is named as unused.
    if "window" not in columns:
        one, other = (name if name in columns else "" for name in ("opens", "closes"))
        return [(bare(row.get(one, "")), bare(row.get(other, ""))) for _, row in columns.rows]
    if "opens" in columns or "closes" in columns:
        raise columns.table.header.error("the windows are given twice. Keep one form.")
    pairs = []
    for who, (line, row) in zip(whos, columns.rows, strict=True):
        if (pair := split_window(cell) if (cell := bare(row["window"])) else ("", "")) is None:
            raise line.error(f"the window of {who} is {quoted(cell)}, not like 8:00-12:00.")
        pairs.append(pair)
    return pairs


def _moment(cell: str, side: int) -> Moment | None:
    """A date alone stands for all of that day."""
    if not cell or cell.isdigit():
        return None
    if moment := parse_moment(cell):
        return moment
    return Moment(DAY * side, dates) if (dates := parse_date(cell)) else None


def _share_date_and_zone(written: Cells, row: int) -> None:
    """As in `2026-03-02 22:00-02:00 CET`."""
    opens, closes = written[row, 0].moment, written[row, 1].moment
    zone = opens.zone or closes.zone
    if opens.dates and not closes.dates:
        is_next_day = closes.minutes <= NOON < opens.minutes
        closes = closes._replace(dates=opens.dates, minutes=closes.minutes + DAY * is_next_day)
    for side, moment in enumerate((opens, closes)):
        moment = moment._replace(zone=moment.zone or zone)
        written[row, side] = written[row, side]._replace(moment=moment)


def column_unit(columns: Columns, name: str, given: str | None, what: str) -> str | None:
    title = columns.title(name) if name in columns else ""
    may_end = not re.fullmatch("(opening )?hours|.* hour", normal(title))
    with located(columns.table.header):
        return settled(given, unit_in(title, TIME, may_end=may_end), what)


def read_minutes(
    columns: Columns, name: str, line: Line, cell: str, unit: str | None
) -> tuple[float, bool]:
    """Minutes, and whether the cell or its column states the unit."""
    if not cell.isdigit() and (spelled := spelled_minutes(cell)) is not None:
        return spelled, True
    title = columns.title(name)
    if name != "service" and not unit and re.fullmatch(r"0\d{3}", cell):
        raise line.error(f"{cell} could be minutes or a clock time. Write {cell[:2]}:{cell[2:]}.")
    if re.search(r"\d:\d|\d ?[ap]\.?m", cell.lower()):
        raise line.error(
            f"{quoted(cell)} under {title!r} is no time. Write 8:30, 2 pm or 2026-03-02 08:30."
        )
    if not unit and (other := re.search(r"[(\[](.+)[)\]]", title)):
        columns.table.header.warn(f"{other[1]!r} is no unit that we know, so {title!r} is minutes.")
    return minutes(columns.number(line, cell, f"the time in {title!r}"), unit), bool(unit)
