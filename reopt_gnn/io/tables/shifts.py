"""Clock times with no date, put on the day or the night on which the vehicles are out."""

import math
from collections.abc import Sequence

import numpy as np

from reopt_gnn.io.tables.timeline import DAY, NOON, Cells
from reopt_gnn.problem.arrays import FloatArray

LONGEST_SHIFT = 16 * 60  # Where the depot does not say when it closes.
FIRST_TRIP = 3 * 60  # What a vehicle may need before the first stop closes.
Window = tuple[float, ...]  # When it opens and closes; NaN for no bound.


def over_midnight(
    whos: Sequence[str], values: FloatArray, written: Cells, depot: int | None, hours: Window
) -> None:
    """Change each row's `values` in place. `hours` are the depot's, where its row has none."""
    _add_sheet_days(values, written, depot)
    lines = {row: cell.line for (row, _), cell in written.items()}
    dated = {row for (row, _), cell in written.items() if cell.moment.dates}
    free = [row for row in sorted(lines) if row not in dated and not values[row, 0] >= DAY]
    wrapped = _close_next_day(values, written, free, depot)
    if depot is not None:
        hours = tuple(np.where(np.isnan(values[depot]), hours, values[depot]))
    stops, shift = [row for row in free if row != depot], _shift_of(hours)
    if shift is None and _is_night([tuple(values[row]) for row in stops]):
        shift = (NOON, NOON + DAY) if wrapped else None
        day = "the next morning" if wrapped else "the morning before the evening's"
        lines[stops[0]].warn(
            f"the early windows are taken to be on {day}. To settle it, give the depot's hours, "
            "such as 22:00 to 6:00."
        )
    for row in stops:
        if row in wrapped and not (shift and shift[1] > DAY):
            lines[row].warn(
                f"{whos[row]} is taken to be open over midnight. To settle it, go on counting "
                "after midnight, as in 25:30."
            )
        if shift and (shift[1] > DAY or row in wrapped):
            values[row], *others = _within(tuple(values[row]), shift)
            if others:
                lines[row].warn(f"{whos[row]} is open twice in the shift. The longer time is used.")


def begin_earlier(values: FloatArray, written: Cells, depot: int | None) -> bool:
    """If vehicles leave on the day before the first date, count from that day, and say so."""
    dated = sorted({row for (row, _), cell in written.items() if cell.moment.dates})
    opens, closes = (math.nan, math.nan) if depot is None else values[depot]
    if math.isnan(opens) and (values[dated, 1] < FIRST_TRIP).any():
        values += DAY
        return True
    if depot not in dated and closes > DAY and np.nanmax(values[dated]) < opens:
        values[dated] += DAY
        return True
    return False


def _add_sheet_days(values: FloatArray, written: Cells, depot: int | None) -> None:
    """If the depot closes on the first of a spreadsheet's days, the later ones are slips."""
    days = {place: cell.moment.days for place, cell in written.items()}
    first = min(days.values())
    if depot is None or days.get((depot, 1)) != first:
        for place, count in days.items():
            values[place] += DAY * (count - first)


def _close_next_day(
    values: FloatArray, written: Cells, rows: list[int], depot: int | None
) -> set[int]:
    """The rows that are open past midnight, as 22:00-2:00 is. But 9:00-5:00 may lack its pm."""
    is_24_hours, wrapped = bool((values >= 13 * 60).any()), set()
    for row in rows:
        opens, closes = values[row]
        is_all_day = closes == opens and (row == depot or not closes)
        if (row, 1) in written and (closes < opens or is_all_day):
            _, text, moment = written[row, 1]
            is_morning = moment.has_half or (is_24_hours and text.startswith("0"))
            if closes <= NOON and (opens >= 13 * 60 or is_morning or not closes):
                values[row, 1] += DAY
                wrapped |= {row} if closes else set()
    return wrapped


def _shift_of(hours: Window) -> Window | None:
    """When vehicles may be out, if the depot's hours say so."""
    opens, closes = hours
    if closes < math.inf:
        return (opens if opens > 0 else 0), closes
    return (opens, opens + LONGEST_SHIFT) if opens >= NOON else None


def _is_night(windows: Sequence[Window]) -> bool:
    """Whether no window opens by day, and some lie in the evening and some after midnight."""
    starts = [closes if math.isnan(opens) else opens for opens, closes in windows]
    is_early = any(closes <= NOON and not opens >= 6 * 60 for opens, closes in windows)
    is_late = any(start >= 16 * 60 for start in starts)
    return is_early and is_late and not any(6 * 60 <= start < 16 * 60 for start in starts)


def _within(window: Window, shift: Window) -> list[Window]:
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
