"""Reading what one day changes: demands, and perhaps windows."""

import warnings
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reopt_gnn.io.numbers import parse_demand, parse_whole
from reopt_gnn.io.tables.cells import Table, as_id, bare, read_table
from reopt_gnn.io.tables.columns import Columns, candidates, is_all_known, normal
from reopt_gnn.io.tables.doubts import TWO_DAYS, check_large_windows, check_small_windows
from reopt_gnn.io.tables.timeline import DAY
from reopt_gnn.io.tables.times import WINDOW_COLUMNS, read_windows
from reopt_gnn.io.tables.workbook import is_workbook
from reopt_gnn.io.text import MATRIX_LIMIT, TABLE_LIMIT, Line, located, plain, read_head, read_lines
from reopt_gnn.io.units import Units
from reopt_gnn.io.vrplib.instances import is_instance, parse_instance
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray

HEAD = 200


class Changes(NamedTuple):
    demands: IntArray
    windows: FloatArray | None  # None if they are the instance's.


def read_demands(path: str | Path, instance: Instance) -> IntArray:
    """One day's demands, as from `read_day`."""
    demands, windows = read_day(path, instance)
    if windows is not None:
        warnings.warn(f"{path}: its windows are not used. read_day gives them.", InputWarning, 2)
    return demands


def read_day(
    path: str | Path, instance: Instance, *, units: Mapping[str, str] | None = None
) -> Changes:
    """One day's demands and windows, from an instance with the same clients or from a table.

    The table has a `client` column (counting as `.sol` files do), a `node` column (counting as
    `.vrp` files do) or, for named stops, an `id`. What it leaves out stays as in the instance.
    `units` are as for `read_stops`.
    """
    lines: Iterator[Line] = iter(())
    if not is_workbook(path):
        is_table = Path(path).is_file() and not is_instance(read_head(path, HEAD))
        lines = read_lines(path, verbatim=True, limit=TABLE_LIMIT if is_table else MATRIX_LIMIT)
    head = list(islice(lines, HEAD))
    demands: IntArray | FloatArray
    if is_instance(head):
        texts = (line._replace(text=plain(line.text)) for line in chain(head, lines))
        day = parse_instance(path, texts, instance.rounding)
        _check_same_clients(path, day, instance)
        demands, windows = day.demands, day.windows if day.timing else instance.windows
    else:
        keys = ("id",) if instance.ids else ("client", "node")
        wanted = (*keys, "demand", *WINDOW_COLUMNS)

        def is_header(titles: list[str], delimiter: str | None) -> bool:
            found = candidates(titles, wanted)
            has_both = found.keys() & keys and found.keys() - keys
            return bool(has_both) and is_all_known(titles, found, delimiter)

        expected = "the columns 'id' and 'demand'" if instance.ids else _NUMBERED
        table = read_table(path, is_header, expected, chain(head, lines))
        _check_one_load(table, instance)
        columns = Columns(table, wanted, instance.places.lookup.__contains__)
        demands, windows = _from_table(columns, instance, Units.of(units))
    with located(path):
        is_same = np.array_equal(instance.with_windows(windows).windows, instance.windows)
        return Changes(instance.check_demands(demands), None if is_same else windows)


_NUMBERED = (
    "the columns 'client' (counting as .sol files do) or 'node' (counting as .vrp files do) "
    "and 'demand'"
)


def _check_one_load(table: Table, instance: Instance) -> None:
    first, *others = instance.fleet.load_names if instance.fleet else ("",)
    for title in (title for title in table.titles if normal(title) in others):
        raise table.header.error(
            f"a day's file changes only the first kind of load, {first}. For {title!r}, give the "
            "day a table of stops of its own."
        )


def _check_same_clients(path: str | Path, day: Instance, instance: Instance) -> None:
    def different(cause: str) -> InputError:
        return InputError(f"{path}: is not a day of {instance.name}: {cause}.")

    if day.num_nodes != instance.num_nodes:
        raise different(f"it has {day.num_clients} clients, not {instance.num_clients}")
    if (day.fleet and day.fleet.fingerprint) != (instance.fleet and instance.fleet.fingerprint):
        raise different("its vehicles, prizes or further loads differ")
    if day.capacity != instance.capacity and not day.fleet:
        raise different(f"its capacity is {day.capacity}, not {instance.capacity}")
    if day.matrix is not None and instance.matrix is not None:
        theirs, ours, fault = day.matrix, instance.matrix, "has other distances"
    elif day.coords is not None and instance.coords is not None:
        theirs, ours, fault = day.coords, instance.coords, "is in another place"
    else:
        raise different("one has only coordinates and the other only a matrix")
    moved = ~np.isclose(theirs, ours, rtol=1e-9, atol=1e-9)
    if moved.any():
        raise different(f"node {day.node_ids[moved.sum(axis=1).argmax()]} {fault}")
    for name in ("service", "max_duration", "max_distance") if day.timing else ():
        stated = getattr(day.times, name)
        if np.any(stated < np.inf) and not np.array_equal(stated, getattr(instance.times, name)):
            raise different(f"its {name.replace('_', ' ')} differs")


def _from_table(
    columns: Columns, instance: Instance, units: Units
) -> tuple[FloatArray, FloatArray]:
    demands, windows = instance.demands.astype(float), instance.windows
    numberings = {
        "client": {client: client for client in range(instance.num_nodes)},
        "node": {node: index for index, node in enumerate(instance.node_ids.tolist())},
    }
    ids = columns.match(instance.places.lookup) if instance.ids else {}
    seen: dict[int, Line] = {}
    whos = []
    for line, row in columns.rows:
        if not instance.ids:
            index, who = _identify(row, numberings, line)
        elif (index := ids.get(as_id(row["id"]), -1)) >= 0:
            who = instance.label(index)
        else:
            raise line.error(f"{row['id']!r} is none of the stops of {instance.name}.")
        whos.append(who)
        if index in seen:
            raise line.error(
                f"{who} is listed twice, first on line {seen[index].number}. If those are two "
                "orders, sum the rows."
            )
        seen[index] = line
        if "demand" in row:
            cell, mark = bare(row["demand"]), columns.mark if instance.has_decimals else None
            wanted = parse_demand(cell, line, who, instance.capacity, depot=not index, mark=mark)
            if wanted % 1 and not instance.has_decimals:
                raise line.error(
                    f"the demand of {who} is {cell!r}, not a whole number like the instance's "
                    "loads. Use a smaller unit, or give it as a demand of the instance."
                )
            demands[index] = wanted
    depot = list(seen).index(0) if 0 in seen else None
    changed, _ = windows_beside(columns, instance, depot, whos, units)
    windows[list(seen)] = np.where(np.isnan(changed), windows[list(seen)], changed)
    columns.warn_of_unused()
    if not seen:
        message = f"{columns.table.header.path}: lists no clients, so no demand changes."
        warnings.warn(message, InputWarning, 4)
    return demands, windows


def windows_beside(
    columns: Columns, instance: Instance, depot: int | None, whos: list[str], units: Units
) -> tuple[FloatArray, bool]:
    """Another table's windows on the instance's clock, and whether they are times of day."""
    header = columns.table.header
    found = read_windows(columns, whos, depot, units.windows, instance)
    if instance.ids:
        check_small_windows(header, found.assumed, instance.times.opens[0])
        trips = instance.travel(0, np.arange(1, instance.num_nodes))
        if instance.is_clock or instance.windows[:, 0].max() < TWO_DAYS:
            check_large_windows(header.path, found.assumed, float(np.median(trips)))
    if not found.midnight:
        return found.values, found.is_clock
    own = instance.midnight
    days = (found.midnight.date() - own.date()).days if own else -1
    latest = instance.windows.max(where=instance.windows < np.inf, initial=0)
    if days == 0 or (days > 0 and np.nanmin(found.values) + days * DAY < latest):
        return found.values + days * DAY, True
    header.warn(
        f"its dates begin on {found.midnight:%Y-%m-%d}, and only their times of day are used. A "
        f"plan has the dates of {instance.name}, if that has any."
    )
    return found.values, found.is_clock


def _identify(
    row: dict[str, str], numberings: dict[str, dict[int, int]], line: Line
) -> tuple[int, str]:
    """The index that a row is about, and the row's own words for it."""
    named = {}
    for column in [name for name in numberings if name in row]:
        number, known = parse_whole(bare(row[column]), line, f"the {column}"), numberings[column]
        if number not in known:
            first = 1 if column == "client" else min(known)
            raise line.error(
                f"unknown {column} {number}: {column}s are numbered {first} to {max(known)}."
            )
        named[f"{column} {number}"] = known[number]
    if len(set(named.values())) > 1:
        raise line.error(f"{' is not '.join(named)}. Keep one of the two columns.")
    who, index = next(iter(named.items()))
    return index, who
