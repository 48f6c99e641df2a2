"""The names that people give to columns, and what stands under them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from reopt_gnn.io.numbers import parse_real, proven_mark
from reopt_gnn.io.tables.cells import REMARK, Table, bare
from reopt_gnn.io.text import Line, plain

MAX_ROWS = 1_000_000
_NUMBER = r"( ?(id|no|nr|number|index|code))?"
_EARLIER = r"(old|base|last|previous|prior|original|usual|yesterday)"
_WINDOW = r"(tw|(time |delivery )?window)"
_TIME = r"( (time|hour|at|date))?( (min|mins|minutes))?"
# For each column, its names in order of preference.
NAMES = {
    "client": (f"clients?{_NUMBER}", f"customers?{_NUMBER}"),
    "node": (f"nodes?{_NUMBER}",),
    "id": (
        "id",
        f"stop{_NUMBER}",
        f"(client|customer|cust|location|site|store|node){_NUMBER}",
        "((stop|client|customer|location|site|store) )?name",
        f"order{_NUMBER}|code|address",
    ),
    "demand": (
        rf"(?!.*\b{_EARLIER}\b)(.* )?((new)?demands?|quantity|qty)( .*)?",
        "(load|size|weight|volume|amount)( kg| m3)?|kg|units|parcels|packages|pallets|boxes",
    ),
    "lat": ("lat|latitude",),
    "lon": ("lon|lng|long|longitude",),
    "x": ("x( ?coord(inate)?)?|coord x|easting",),
    "y": ("y( ?coord(inate)?)?|coord y|northing",),
    "opens": (
        f"(open|opens|opening|ready|earliest|start|from){_TIME}|(open|time) from|earliest arrival"
        f"|{_WINDOW} ?(start|open|opens|from|early|begin)",
    ),
    "closes": (
        f"(close|closes|closing|due|latest|end|until|to|deadline){_TIME}|(open|time) (until|to)"
        f"|latest arrival|{_WINDOW} ?(end|close|closes|to|until|late)",
    ),
    "window": (f"{_WINDOW}|(opening )?hours",),
    "service": ("(service( ?time| duration)?|duration|(dwell|unloading|stop) time)( min\\w*)?",),
    "day": ("day|date|delivery date",),
    "vehicle": (f"vehicle{_NUMBER}", f"(truck|van|route|tour|driver){_NUMBER}"),
    "position": ("position|sequence|seq|(stop|visit) order",),
    "format_version": ("format version",),
}
# What only describes a stop. Any other column that is not used is named in a warning.
DESCRIPTIVE = re.compile(
    r"(.* )?(name|address|street|city|town|zip|post ?code|postal code|country|state|phone|e ?mail"
    rf"|contact|notes?|comments?|remarks?|description|label|id)|{_EARLIER} .*|unnamed \d+|index|"
)


def normal(title: str) -> str:
    """Units in brackets, case and punctuation do not count: "Demand (kg)" is "demand"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", plain(title))
    return " ".join(re.sub(r"\(.*\)|\[.*\]|[\W_]+?", " ", spaced).lower().split())


def candidates(titles: Sequence[str], wanted: Iterable[str]) -> dict[str, list[int]]:
    names, found = [normal(title) for title in titles], {}
    for column in wanted:
        for pattern in reversed(NAMES[column]):
            if places := [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]:
                found[column] = places
    return found


def is_all_known(titles: list[str], found: dict[str, list[int]], delimiter: str | None) -> bool:
    """With spaces, a title such as "Client demands for Monday" must not pass for the header."""
    return delimiter != " " or len(found) >= len(titles)


@dataclass
class Columns:
    """The `wanted` columns of a table, with its rows less comments, totals and repeated headers."""

    table: Table
    wanted: Sequence[str]

    def __post_init__(self) -> None:
        header, titles = self.table.header, self.table.titles
        found = candidates(titles, self.wanted)
        for column, places in found.items():
            if len(places) > 1:
                both = " and ".join(repr(titles[place]) for place in places)
                raise header.error(
                    f"{len(places)} columns could be the {column}: {both}. Keep one."
                )
        self.places = {column: places[0] for column, places in found.items()}
        self.rows: list[tuple[Line, dict[str, str]]] = []
        for line, cells in islice(self.table.rows, MAX_ROWS):
            row = {k: cells[i] if i < len(cells) else "" for k, i in self.places.items()}
            if not self._is_header(line, cells, found) and not self._is_remark(cells, row):
                self.table.padded(line, cells)
                self.rows.append((line, row))
        for line, _ in self.table.rows:
            raise line.error(f"the table is above the limit of {MAX_ROWS:,} rows.")

    def __contains__(self, column: str) -> bool:
        return column in self.places

    def title(self, column: str) -> str:
        return self.table.titles[self.places[column]]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if the table shows it."""
        numeric = [k for k in ("demand", "lat", "lon", "x", "y", "service") if k in self]
        proven = proven_mark(bare(row[k]) for _, row in self.rows for k in numeric)
        return "." if self.table.delimiter is None else proven

    def number(self, line: Line, cell: str, what: str) -> float:
        """For what is no load. Between commas, a point is a decimal point."""
        is_pointed = self.table.delimiter in (",", " ") and "," not in cell
        return parse_real(bare(cell), line, what, self.mark or ("." if is_pointed else None))

    def warn_of_unused(self) -> None:
        unused = [
            repr(title)
            for place, title in enumerate(self.table.titles)
            if place not in self.places.values() and not DESCRIPTIVE.fullmatch(normal(title))
        ]
        if unused:
            self.table.header.warn(
                f"these columns are not used, so no plan honours them: {', '.join(unused)}."
            )

    def _is_header(self, line: Line, cells: list[str], ours: dict[str, list[int]]) -> bool:
        """The header again, as in files joined end to end."""
        if any(c.isdigit() for cell in cells for c in cell) and cells != self.table.titles:
            return False
        found = candidates(cells, self.wanted)
        if found != ours and len(found) > 1:
            raise line.error("a second header with other columns begins here.")
        return found == ours

    def _is_remark(self, cells: list[str], row: dict[str, str]) -> bool:
        """A comment, a rule or a row of totals. A stop that is called Total has a place."""
        facts = [row[k] for k in ("lat", "x", "position", "client", "node") if k in row]
        if any(re.match(r"\W{0,2}\d", fact) for fact in facts):
            return False
        first = next(filter(None, cells))
        if not REMARK.fullmatch(first):
            return False
        if first[0].isalpha() and not facts and "id" in row:
            self.table.header.warn(f"the row {first!r} is taken for a sum, not for a stop.")
        return True
