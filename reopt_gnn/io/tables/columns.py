"""The names that people give to columns, and what stands under them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from reopt_gnn.io.numbers import parse_real, proven_mark, readings
from reopt_gnn.io.tables.cells import REMARK, Table, as_id, bare
from reopt_gnn.io.tables.workbook import check_value
from reopt_gnn.io.text import Line, located, plain
from reopt_gnn.io.units import LENGTH, TIME, spellings
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.instance import MAX_CLIENTS

_NEVER_SUMMED = ("lat", "x", "position", "client", "node", "opens", "closes", "window")
_DIGIT = re.compile(r"\d")
_NUMBER = r"( ?(id|no|nr|number|index|code))?"
_EARLIER = r"(old|base|last|previous|prior|original|usual|yesterday)"
_WINDOW = r"(tw|(time |delivery )?window)"
_UNIT = rf"( (in )?(?!days?$)({spellings(TIME)}))?"
_TIME = rf"( (time|at|date|datetime))?{_UNIT}"
Patterns = Mapping[str, Sequence[str]]  # For each column, its names in order of preference.
NAMES: Patterns = {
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
    "x": ("x( ?coord(inate)?)?|coord x|easting", f"(x|easting) ({spellings(LENGTH)})"),
    "y": ("y( ?coord(inate)?)?|coord y|northing", f"(y|northing) ({spellings(LENGTH)})"),
    "opens": (
        f"(?!opening hours$)(open|opens|opening|ready|earliest|start|from){_TIME}"
        f"|(open|time) from|earliest arrival"
        f"|{_WINDOW} ?(start|open|opens|from|early|begin){_UNIT}",
    ),
    "closes": (
        f"(close|closes|closing|due|latest|end|until|to|deadline){_TIME}|(open|time) (until|to)"
        f"|latest arrival|{_WINDOW} ?(end|close|closes|to|until|late){_UNIT}",
    ),
    "window": (f"{_WINDOW}{_UNIT}|(opening )?hours",),
    "service": (f"(service( ?time| duration)?|duration|(dwell|unloading|stop) time){_UNIT}",),
    "day": ("day|date|delivery date",),
    "vehicle": (f"vehicle{_NUMBER}", f"(truck|van|route|tour|driver){_NUMBER}"),
    "position": ("position|sequence|seq|(stop|visit) order",),
    "arrival": (f"actual arrival{_TIME}", f"(arrival|arrived){_TIME}"),
    "departure": (f"actual departure{_TIME}", f"(departure|departed|left){_TIME}"),
    "trip": ("trip",),
    "status": ("status",),
    "moved": ("moved",),
    "prize": ("prize",),
    "skills": ("(required )?skills?",),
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


def candidates(
    titles: Sequence[str], wanted: Iterable[str], patterns: Patterns = NAMES
) -> dict[str, list[int]]:
    names, found = [normal(title) for title in titles], {}
    for column in wanted:
        for pattern in reversed(patterns[column]):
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
    is_stop: Callable[[str], bool] | None = None  # Whether an id is known to be a stop's.
    most: int = MAX_CLIENTS  # Stops, besides the depot.
    patterns: Patterns = field(default_factory=lambda: NAMES)
    given: Mapping[str, int] = field(default_factory=dict)  # Columns whose places are known.

    def __post_init__(self) -> None:
        header, titles = self.table.header, self.table.titles
        found = candidates(titles, self.wanted, self.patterns)
        for column, places in found.items():
            if len(places) > 1:
                both = " and ".join(repr(titles[place]) for place in places)
                raise header.error(
                    f"{len(places)} columns could be the {column}: {both}. Keep one."
                )
        self.places = {column: places[0] for column, places in found.items()}
        self.places |= self.given
        self.rows: list[tuple[Line, dict[str, str]]] = []
        key = next((name for name in ("id", "client", "node") if name in self.places), "")
        seen = set()
        for line, cells in self.table.rows:
            row = {k: cells[i] if i < len(cells) else "" for k, i in self.places.items()}
            if self._is_no_stop(line, cells, row, found):
                continue
            self.table.padded(line, cells)
            for column, cell in row.items():
                if cell[:1] == "#" and (self.table.delimiter is None or column == "vehicle"):
                    check_value(line, cell, f"under {self.title(column)!r}")
            self.rows.append((line, row))
            seen.add(row.get(key))
            if len(seen) > self.most + 1:
                kind = "" if self.most == MAX_CLIENTS else " with a matrix or with degrees"
                raise line.error(f"the table is above the limit of {self.most:,} clients{kind}.")

    def __contains__(self, column: str) -> bool:
        return column in self.places

    def title(self, column: str) -> str:
        return self.table.titles[self.places[column]]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if the table shows it."""
        numeric = [k for k in ("demand", "lat", "lon", "x", "y", "service", "prize") if k in self]
        numeric += self.given
        proven = proven_mark(bare(row[k]) for _, row in self.rows for k in numeric)
        return "." if self.table.delimiter is None else proven

    def number(self, line: Line, cell: str, what: str) -> float:
        """For what is no load. Between commas, a point is a decimal point."""
        is_pointed = self.table.delimiter in (",", " ") and "," not in cell
        return parse_real(bare(cell), line, what, self.mark or ("." if is_pointed else None))

    def match(self, ids: Ids) -> dict[str, int]:
        """The index of the stop that each spelling under `id` means."""
        with located(self.table.header.path):
            return ids.match(as_id(row["id"]) for _, row in self.rows)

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

    def _is_sum(self, row: dict[str, str]) -> bool:
        """Whether even its coordinates are the sums of those above."""

        def total(column: str, rows: list[dict[str, str]]) -> float:
            values = (readings(bare(one[column])) for one in rows)
            return sum(found.get(".", found.get(",", 0)) for found in values)

        names = [name for name in ("demand", "lat", "lon", "x", "y") if name in row]
        if len(names) < 3 or len(self.rows) < 2 or not row["id"][:1].isalpha():
            return False
        above = [one for _, one in self.rows]
        return all(math.isclose(total(k, [row]), total(k, above), rel_tol=1e-4) for k in names)

    def _is_no_stop(
        self, line: Line, cells: list[str], row: dict[str, str], ours: dict[str, list[int]]
    ) -> bool:
        """A comment, a rule, a row of totals, or the header again, as in two files joined."""
        first = cells[0] or next(filter(None, cells))
        is_remark = bool(REMARK.fullmatch(first))
        if not is_remark and _DIGIT.search(line.text) and cells != self.table.titles:
            return False
        found = {} if is_remark else candidates(cells, self.wanted, self.patterns)
        if not is_remark and found != ours and len(found) < 2:
            return False
        facts = [row[k] for k in _NEVER_SUMMED if k in row]
        if is_remark and any(re.match(r"\W{0,2}\d", fact) for fact in facts):
            return self._is_sum(row)  # Else it is a stop that is called Total.
        if self.is_stop and row.get("id") and self.is_stop(as_id(row["id"])):
            return cells == self.table.titles
        if not is_remark and found != ours:
            raise line.error("a second header with other columns begins here.")
        if is_remark and first[0].isalpha() and not facts and "id" in row:
            line.warn(f"the row {first!r} is taken for a sum, not for a stop.")
        return True
