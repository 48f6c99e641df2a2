"""A table of vehicles, and with the stops' skills and prizes, a fleet."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reopt_gnn.io.numbers import parse_real, parse_whole
from reopt_gnn.io.tables.cells import Table, as_id, bare, read_table
from reopt_gnn.io.tables.columns import DESCRIPTIVE, NAMES, Columns, Patterns, candidates, normal
from reopt_gnn.io.tables.demands import windows_beside
from reopt_gnn.io.tables.times import WINDOW_COLUMNS, column_unit, read_minutes
from reopt_gnn.io.text import Line, located
from reopt_gnn.io.units import LENGTH, TIME, Units, parse_length, spellings, unit_in, unit_named
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import MAX_VEHICLES, OPEN, Fleet, Kind, Name
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.instance import Instance

_MOST = "(max|maximum|longest)( route| shift| driving)?"
PATTERNS: Patterns = {
    "id": ("id", "vehicle( id| name| no| number)?", "name|(vehicle )?(type|kind)|van|truck|driver"),
    "count": ("count|number( of vehicles| available)?|quantity|qty|available",),
    "start": ("start( depot| id| location)?|depot|home|base",),
    "end": ("end( depot| id| location)?",),
    "opens": (f"(?!start$)(shift )?({NAMES['opens'][0]})", "shift (start|begin)"),
    "closes": (f"(?!end$)(shift )?({NAMES['closes'][0]})", "shift end"),
    "window": (*NAMES["window"], "shift"),
    "max duration": (f"{_MOST} (duration|time|hours|minutes)( (in )?({spellings(TIME)}))?",),
    "max distance": (f"{_MOST} (distance|length|km)( (in )?({spellings(LENGTH)}))?|range",),
    "fixed cost": ("fixed costs?|cost fixed",),
    "unit cost": (
        f"(cost|price)s?( per)? ({spellings(LENGTH)}|distance)|(unit( distance)?|variable) cost",
    ),
    "skills": ("skills?",),
}
UNSUPPORTED = {
    r"(.* )?(break|breaks|lunch)( .*)?": "breaks",
    r"(.* )?(pick ?ups?|backhauls?)( .*)?": "pickups",
    r"(second|2nd) (time )?window.*|((time )?window|tw|opens?|closes?) ?2( .*)?": "second windows",
}
_LIMIT = re.compile(r"\b(capacity|cap|max|maximum|limit)\b")


def refuse_unsupported(table: Table) -> None:
    for title in table.titles:
        for pattern, what in UNSUPPORTED.items():
            if re.fullmatch(pattern, normal(title)):
                raise table.header.error(f"{what} ({title!r}) are not supported.")


class VehicleTable:
    """It is read in steps, since it and the table of stops each say how to read the other."""

    def __init__(self, path: str | Path) -> None:
        self.table = read_table(path, _is_header, "a column such as 'capacity' or 'weight'")
        refuse_unsupported(self.table)
        taken = {
            p
            for places in candidates(self.table.titles, PATTERNS, PATTERNS).values()
            for p in places
        }
        self._others = {
            place: " ".join(_LIMIT.sub("", normal(title)).split())
            for place, title in enumerate(self.table.titles)
            if place not in taken and not DESCRIPTIVE.fullmatch(normal(title))
        }

    def has_load(self, title: str) -> bool:
        return bool(normal(title)) and normal(title) in self._others.values()

    def read(self, stops: Table) -> list[int]:
        """Read the rows. Returns the place of each kind of load among the stops' columns."""
        titles, names = self.table.titles, [normal(title) for title in stops.titles]
        pairs = {
            place: names.index(name)
            for place, name in self._others.items()
            if name and name in names
        }
        rest = [
            "" if place in pairs.values() else title for place, title in enumerate(stops.titles)
        ]
        for place, name in self._others.items():
            is_load = (_LIMIT.search(normal(titles[place])) and not name) or candidates(
                [name], ["demand"]
            )
            if is_load and place not in pairs:
                found = [] if name else candidates(rest, ["demand"]).get("demand", [])
                if len(found) != 1:
                    raise self.table.header.error(
                        f"{titles[place]!r} matches {'several' if found else 'none'} of the "
                        f"columns of {stops.header.path}. Give each load one name in both tables."
                    )
                pairs[place], rest[found[0]] = found[0], ""
        if not pairs:
            raise self.table.header.error("there is no column 'capacity', nor one named as a load.")
        pairs = dict(sorted(pairs.items(), key=lambda pair: pair[1]))
        for ours, theirs in pairs.items():
            units = [
                re.findall(r"[(\[](.+)[)\]]", t.lower())
                for t in (titles[ours], stops.titles[theirs])
            ]
            if names.count(names[theirs]) > 1 or list(pairs.values()).count(theirs) > 1:
                raise self.table.header.error(
                    f"two columns could be the {names[theirs]}. Keep one."
                )
            if all(units) and units[0] != units[1]:
                raise self.table.header.error(
                    f"{titles[ours]!r} and {stops.titles[theirs]!r} differ in their unit."
                )
        self.load_names = tuple(names[place] for place in pairs.values())
        given = {f"load {index}": place for index, place in enumerate(pairs)}
        self.columns = Columns(self.table, list(PATTERNS), patterns=PATTERNS, given=given)
        if not self.columns.rows:
            raise InputError(f"{self.table.header.path}: lists no vehicles.")
        return list(pairs.values())

    @property
    def depots(self) -> list[str]:
        """As they are spelled here; the first may be empty, for the usual one."""
        return [as_id(row.get(end, "")) for end in ("start", "end") for _, row in self.columns.rows]

    @property
    def has_times(self) -> bool:
        return any(
            row.get(k) for _, row in self.columns.rows for k in (*WINDOW_COLUMNS, "max duration")
        )

    def check_depots(self, stops: Ids) -> None:
        for line, row in self.columns.rows:
            for column in ("start", "end"):
                name = as_id(row.get(column, ""))
                if name and name not in stops and (column, name.casefold()) != ("end", "none"):
                    hint = " The shift goes under 'opens' and 'closes'." if ":" in name else ""
                    raise line.error(f"the {column}, {name!r}, is not in the table of stops.{hint}")

    def capacities(self) -> list[tuple[float, ...]]:
        return [
            tuple(self._amount(line, row, column, None) for column in self.columns.given)
            for line, row in self.columns.rows
        ]

    def fleet(
        self, instance: Instance, needs: Sequence[str], length: str | None, units: Units
    ) -> tuple[Fleet, bool]:
        """The fleet, and whether its hours are times of day. `needs` are the stops' skills."""
        columns, rows = self.columns, self.columns.rows
        ids = [as_id(row.get("id", str(number))) for number, (_, row) in enumerate(rows, start=1)]
        whos = [f"vehicle {name!r}" for name in ids]
        hours, is_clock = windows_beside(columns, instance, None, whos, units)
        columns.warn_of_unused()
        skills = _skills([*needs, *(row.get("skills", "") for _, row in rows)])
        wanted, offered = skills[: len(needs)], list(dict.fromkeys(skills[len(needs) :]))
        vehicles: dict[Name, Kind] = {}
        for index, ((line, row), capacity) in enumerate(zip(rows, self.capacities(), strict=True)):
            start = _depot(instance, line, row, "start", 0)
            opens, closes = np.where(np.isnan(hours[index]), (0, math.inf), hours[index]).tolist()
            kind = Kind(
                capacity,
                start,
                _depot(instance, line, row, "end", start),
                opens,
                closes,
                self._duration(line, row),
                self._distance(line, row, length),
                self._amount(line, row, "fixed cost", 0.0),
                self._amount(line, row, "unit cost", 1.0) * self._per_length(length),
                offered.index(skills[len(needs) + index]),
            )
            for name in _names(line, ids[index], row.get("count", ""), len(vehicles)):
                if vehicles.setdefault(name, kind) is not kind:
                    raise line.error(f"another vehicle is called {name!r} too.")
        if not vehicles:
            raise InputError(f"{self.table.header.path}: every count is 0.")
        fleet = replace(
            Fleet.of(list(vehicles.values()), instance.num_nodes, list(vehicles)),
            allowed=np.array([[need <= has for need in wanted] for has in offered]),
            load_names=self.load_names,
            needs=tuple(wanted),
        )
        named = (instance.places.lookup.find(name) for name in self.depots if name)
        return replace(fleet, depots=frozenset(filter(None, named))), is_clock

    def _amount(self, line: Line, row: dict[str, str], column: str, usual: float | None) -> float:
        if not (cell := bare(row.get(column, "")).strip(" $\u20ac\u00a3")) and usual is not None:
            return usual
        what = f"the value under {self.columns.title(column)!r}"
        is_load = column in self.columns.given
        value = (
            parse_real(cell, line, what, self.columns.mark)
            if is_load
            else self.columns.number(line, cell, what)
        )
        if not 0 <= value <= 1e12:
            raise line.error(f"{what} must be from 0 to 1e12, not {value:g}.")
        return value

    def _duration(self, line: Line, row: dict[str, str]) -> float:
        if not (cell := bare(row.get("max duration", ""))):
            return math.inf
        unit = column_unit(self.columns, "max duration", None, "durations")
        unit = unit or ("h" if "hours" in normal(self.columns.title("max duration")) else None)
        value, is_stated = read_minutes(self.columns, "max duration", line, cell, unit)
        if value <= 0 or (value <= 24 and not is_stated):
            raise line.error(
                f"a max duration of {cell} would be minutes. Write its unit, as in 7.5h."
            )
        return value

    def _distance(self, line: Line, row: dict[str, str], length: str | None) -> float:
        if not (cell := bare(row.get("max distance", ""))):
            return math.inf
        if not cell[-1].isalpha():
            unit = length and unit_in(self.columns.title("max distance"), LENGTH)
            cell = f"{self._amount(line, row, 'max distance', None):f}{unit or ''}"
        with located(line):
            return parse_length(cell, length) or math.inf

    def _per_length(self, length: str | None) -> float:
        """A price is for a kilometre or for its column's unit, unless the distances have none."""
        title = normal(self.columns.title("unit cost")) if "unit cost" in self.columns else ""
        unit = unit_named(title.rpartition(" ")[2], LENGTH) or "km"
        return LENGTH[length][0] / LENGTH[unit][0] if length else 1.0


def _is_header(titles: list[str], delimiter: str | None) -> bool:
    found = candidates(titles, PATTERNS, PATTERNS)
    loads = sum(bool(_LIMIT.search(normal(t)) or candidates([t], ["demand"])) for t in titles)
    if delimiter == " " or len(titles) == 1:
        return (
            len(found) + loads >= len(titles)
            and loads > 0
            and not re.search(r"[,;\t|]", "".join(titles))
        )
    return bool(found or loads)


def _depot(instance: Instance, line: Line, row: dict[str, str], column: str, usual: int) -> int:
    if not (name := as_id(row.get(column, ""))):
        return usual
    with located(line):
        node = instance.places.lookup.find(name)
    return OPEN if node is None else node


def _names(line: Line, name: str, cell: str, so_far: int) -> list[Name]:
    count = parse_whole(bare(cell), line, "the count") if bare(cell) else 1
    if not name or not 0 <= count <= MAX_VEHICLES - so_far:
        fault = f"a fleet has 0 to {MAX_VEHICLES:,} vehicles" if name else "the row has no id"
        raise line.error(f"{fault}.")
    if count == 1:
        return [int(name) if re.fullmatch("[1-9][0-9]{0,8}", name) else name]
    return [f"{name}-{number}" for number in range(1, count + 1)]


def _skills(cells: Iterable[str]) -> list[frozenset[str]]:
    """Commas and the like part skills. Spaces do if one of the words is a skill by itself."""
    lists = [
        [
            " ".join(part.strip(" .").split())
            for part in re.split(r"[,;|/+&]", bare(cell).casefold().strip("[]"))
        ]
        for cell in cells
    ]
    alone = {part for parts in lists for part in parts}
    return [
        frozenset(
            word
            for part in parts
            for word in (part.split() if alone.intersection(part.split()) else [part])
            if word
        )
        for parts in lists
    ]
