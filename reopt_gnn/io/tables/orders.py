"""The orders of many days in one table: a row for each stop of each day."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from reopt_gnn.io.numbers import parse_real, proven_mark
from reopt_gnn.io.tables.cells import as_id, bare, read_table
from reopt_gnn.io.text import Line, quoted
from reopt_gnn.problem.errors import InputError

TITLES = {"day": "day", "date": "day", "id": "id", "demand": "demand", "capacity": "capacity"}
NEEDED = {"day", "id", "demand"}


@dataclass
class Orders:
    """One day's. `day` is its number, or its date's."""

    name: str
    day: int
    line: Line
    capacity: float | None
    demands: dict[str, float] = field(default_factory=dict)


def read_orders(path: Path) -> list[Orders]:
    """The days in order."""

    def meanings(cells: list[str]) -> list[str | None]:
        return [TITLES.get(cell.casefold()) for cell in cells]

    table = read_table(path, lambda cells, _: set(meanings(cells)) >= NEEDED, "day, id and demand")
    columns = meanings(table.titles)
    if doubled := [name for name in columns if name and columns.count(name) > 1]:
        raise table.header.error(f"two columns give the {doubled[0]}. Remove one.")
    if unread := [title for title, name in zip(table.titles, columns, strict=True) if not name]:
        table.header.warn(f"these columns are not read: {', '.join(map(quoted, unread))}.")
    rows = [
        (line, dict(zip(columns, table.padded(line, cells), strict=False)))
        for line, cells in table.rows
    ]
    mark, days = proven_mark(bare(row["demand"]) for _, row in rows), dict[int, Orders]()
    for line, row in rows:
        number, stop = _day(bare(row["day"]), line), as_id(row["id"])
        stated = bare(row.get("capacity", ""))
        capacity = parse_real(stated, line, "the capacity", mark) if stated else None
        orders = days.setdefault(number, Orders(bare(row["day"]), number, line, capacity))
        if capacity not in (None, orders.capacity):
            raise line.error(
                f"day {orders.name} has another capacity on line {orders.line.number}."
            )
        if not stop or stop in orders.demands:
            fault = f"stop {stop!r} comes twice on day {orders.name}" if stop else "it has no id"
            raise line.error(f"{fault}. Give each stop one row a day.")
        orders.demands[stop] = parse_real(bare(row["demand"]), line, "the demand", mark)
    if not days:
        raise InputError(f"{path}: lists no orders.")
    return [days[number] for number in sorted(days)]


def _day(text: str, line: Line) -> int:
    try:
        return int(text) if text.isdigit() else date.fromisoformat(text[:10]).toordinal()
    except ValueError:
        raise line.error(
            f"the day is {quoted(text)}. Write a whole number, or a date as 2026-03-01."
        ) from None
