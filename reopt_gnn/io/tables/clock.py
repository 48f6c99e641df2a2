"""Windows and service times in a table, as minutes or as people write the time of day."""

import math
import re

from reopt_gnn.io.tables.cells import bare
from reopt_gnn.io.tables.columns import Columns
from reopt_gnn.io.text import Line, quoted

WINDOW_COLUMNS = ("opens", "closes", "window")
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}"
_CLOCK = re.compile(
    rf"(?:(?P<date>{_DATE})[ T,]+)?(?P<h>\d\d?)"
    r"(?=:|\s*h|(?:\.\d\d)?\s*(?:[ap]\.?m|uhr))(?:(?:[:.]|\s*h\s*)(?P<m>[0-5]\d))?"
    r"(?::(?P<s>[0-5]\d(?:\.\d+)?))?\s*(?:h|uhr|(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_UNITS = {"s|secs?|seconds?": 1 / 60, "m|mins?|minutes?": 1.0, "h|hrs?|hours?": 60.0}


class Times:
    """Reads a table's times as minutes; NaN for an empty cell."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.is_clock = columns, False
        self._date: str | None = None
        self._plain: list[tuple[float, Line]] = []
        for column in [name for name in WINDOW_COLUMNS if name in columns]:
            cells = [row[column] for _, row in columns.rows if row[column]]
            if cells and all(re.fullmatch(f"({_DATE})( 00:00:00)?", cell) for cell in cells):
                del columns.places[column]  # A due date is no time of day. It is named as unused.
        if "window" in columns and ("opens" in columns or "closes" in columns):
            raise columns.table.header.error("the windows are given twice. Keep one form.")

    @property
    def has_windows(self) -> bool:
        return any(name in self.columns for name in WINDOW_COLUMNS)

    def window(self, line: Line, row: dict[str, str], who: str) -> tuple[float, float]:
        names = ["window"] * 2 if "window" in self.columns else ["opens", "closes"]
        cells = [bare(row[name]) if name in self.columns else "" for name in names]
        if "window" in self.columns and cells[0]:
            text, cells = cells[0], re.split(r"\s*(?:-|\u2014|\bto\b)\s*", cells[0])
            if len(cells) != 2:
                raise line.error(f"the window of {who} is {quoted(text)}, not like 8:00-12:00.")
        opens, closes = (self._moment(line, *pair) for pair in zip(cells, names, strict=True))
        if closes < opens:
            self.check_units(may_be_small=True)
            raise line.error(
                f"{who} closes at {cells[1]}, before it opens at {cells[0]}. Use the 24-hour "
                "clock, and go on counting after midnight, as in 25:30."
            )
        return opens, closes

    def service(self, line: Line, row: dict[str, str], who: str) -> float:
        if not (cell := bare(row.get("service", ""))):
            return 0.0
        match = _CLOCK.fullmatch(cell)
        minutes = _minutes(match, line) if match else self._number(line, cell, "service")
        if minutes < 0:
            raise line.error(f"the service time of {who} is negative.")
        return minutes

    def check_units(self, *, may_be_small: bool = False) -> None:
        """Refuse plain numbers that are more likely hours, or a spreadsheet's parts of a day."""
        if not self._plain:
            return
        value, line = max(self._plain)
        if self.is_clock:
            raise line.error(f"{value:g} stands among clock times. Write it as one, such as 8:30.")
        if value <= 24 and not may_be_small:
            raise line.error(
                f"no window goes beyond {value:g}, and plain numbers are minutes. Write clock "
                "times such as 8:30, or put (h) or (min) in the columns' names."
            )

    def _moment(self, line: Line, cell: str, column: str) -> float:
        if not cell:
            return math.nan
        if match := _CLOCK.fullmatch(cell):
            self.is_clock, self._date = True, self._date or match["date"]
            if match["date"] not in (None, self._date):
                raise line.error(f"{quoted(cell)} is not on {self._date}. A table is of one day.")
            return _minutes(match, line)
        if re.fullmatch(r"0\d{3}", cell):
            raise line.error(
                f"{cell} could be minutes or a clock time. Write {cell[:2]}:{cell[2:]}."
            )
        value = self._number(line, cell, column)
        if value and not self._unit(column) and cell[-1].isdigit():
            self._plain.append((value, line))
        return value

    def _number(self, line: Line, cell: str, column: str) -> float:
        unit = self._unit(column) or 1.0
        for pattern, factor in _UNITS.items():
            if match := re.fullmatch(rf"(.*\d)\s*({pattern})\.?", cell, re.IGNORECASE):
                cell, unit = match[1], factor
        return unit * self.columns.number(line, cell, f"the time in {self.columns.title(column)!r}")

    def _unit(self, column: str) -> float | None:
        words = re.findall(
            r"[(\[]\s*(?:in )?(\w+)\.?\s*[)\]]|(min\w*)$", self.columns.title(column)
        )
        word = "".join(words[0]).lower() if words else ""
        return next((f for pattern, f in _UNITS.items() if re.fullmatch(pattern, word)), None)


def _minutes(match: re.Match[str], line: Line) -> float:
    hours = int(match["h"])
    if match["half"]:
        if not 0 <= hours <= 12:
            raise line.error(f"{quoted(match[0])} is no time of day.")
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    return 60 * hours + int(match["m"] or 0) + float(match["s"] or 0) / 60
