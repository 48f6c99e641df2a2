"""Solomon's (1987) format: a fleet, and a row for each node with its window."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from reopt_gnn.io.numbers import parse_demand, parse_real, parse_whole
from reopt_gnn.io.text import Line, located, quoted
from reopt_gnn.io.vrplib.sections import Section
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import MAX_CLIENTS, Instance
from reopt_gnn.problem.roads import Rounding

HEAD = 30  # Lines, within which the columns are named.
_TITLES = re.compile(r"X\W?COORD.*DEMAND.*READY[\s_]+TIME.*DUE[\s_]+DATE", re.IGNORECASE)
_FLEET = re.compile(r"NUMBER|CAPACITY", re.IGNORECASE)
_ROW = re.compile(r"[\s\"',;|]*[+-]?\.?\d")


def is_solomon(head: Sequence[Line]) -> bool:
    titles = next((place for place, line in enumerate(head) if _TITLES.search(line.text)), 0)
    has_sections = any("_SECTION" in line.text.upper() for line in head)
    return not has_sections and any(_FLEET.search(line.text) for line in head[:titles])


def parse_solomon(path: str | Path, lines: Iterable[Line], rounding: Rounding | None) -> Instance:
    """Distances are cut to one decimal by default, as in the published solutions."""
    head, lines = [], iter(lines)
    while not _TITLES.search((line := next(lines)).text):
        head.append(line)
    section = Section("the table of customers", line)
    for line in lines:
        if _ROW.match(line.text):
            section.lines.append(line)
        elif section.lines and not re.fullmatch(r"\W*(EOF\W*)?|\s*#.*\n?", line.text):
            raise line.error(f"expected a customer's row, found {quoted(line.text)}.")
        if len(section.lines) > MAX_CLIENTS + 1:
            raise line.error(f"the file is above the limit of {MAX_CLIENTS:,} clients.")
    vehicles, capacity = _fleet(path, head)
    rows = section.by_node(6, "x, y, a demand, a ready time, a due date and a service time")
    table: list[list[float]] = []
    for node, (line, (x, y, demand, *times)) in rows.items():
        values = [parse_real(one, line, "a value", section.decimal_mark) for one in (x, y, *times)]
        if values[3] < values[2]:
            raise line.error(
                f"customer {node} closes at {times[1]}, before it opens at {times[0]}."
            )
        wanted = parse_demand(demand, line, f"customer {node}", capacity, depot=not table)
        table.append([wanted, *values])
    columns, title = np.array(table).reshape(-1, 6), head[0].text.strip(' \t\n,;|"')
    with located(path):
        return Instance(
            columns[:, 0],
            capacity,
            columns[:, 1:3],
            rounding=rounding or "dimacs",
            name=Path(path).stem if title.upper().startswith("VEHICLE") else title,
            vehicles=vehicles,
            node_ids=list(rows),
            windows=columns[:, 3:5],
            service=columns[:, 5],
        )


def _fleet(path: str | Path, head: list[Line]) -> tuple[int, float]:
    first = next(place for place, line in enumerate(head) if _FLEET.search(line.text))
    words = [
        (word, line)
        for line in head[first:]
        for word in re.split(r"[\s;|:\"]+|,(?!\d{3}\b)", line.text)
    ]
    numbers = [(word, line) for word, line in words if word[:1].isdigit()]
    if len(numbers) != 2:
        raise InputError(f"{path}: expected the number of vehicles and their capacity at its top.")
    return parse_whole(*numbers[0], "the number of vehicles"), parse_real(*numbers[1], "CAPACITY")
