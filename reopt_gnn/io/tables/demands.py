"""Reading one day's demands."""

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reopt_gnn.io.numbers import parse_demand, parse_whole
from reopt_gnn.io.text import Line, quoted, read_lines
from reopt_gnn.io.vrplib.instances import parse_instance
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance, IntArray

_DELIMITERS = ",;\t| "
_VRPLIB = re.compile(r"\W*(\w+_SECTION|DIMENSION\W+\d+\W*$|EDGE_WEIGHT_TYPE)", re.IGNORECASE)
# A comment needs a space after its #, or a spreadsheet's #N/A would pass for one.
_REMARK = re.compile(r"#+\s.*|[-=:+` ]{3,}|(grand )?(totals?|sum):?", re.IGNORECASE)
_NUMBER = r"( ?(id|no|nr|number|index))?"
# For each column, its names in order of preference.
_NAMES = {
    "client": (f"clients?{_NUMBER}", f"customers?{_NUMBER}"),
    "node": (f"nodes?{_NUMBER}",),
    "demand": ("(new ?)?demands?", "quantity|qty"),
}


class _Header(NamedTuple):
    delimiter: str
    cells: list[str]
    columns: dict[str, int]


def read_demands(path: str | Path, instance: Instance) -> IntArray:
    """One day's demands, from a `.vrp` with the same clients or from a CSV.

    The CSV has a `demand` column and a `client` column (counting as `.sol` files do) or a `node`
    column (counting as `.vrp` files do). Clients that it leaves out keep their base demand.
    """
    lines = read_lines(path)
    preamble = []
    for line in lines:
        preamble.append(line)
        if _VRPLIB.match(line.text):
            day = parse_instance(path, chain(preamble, lines), instance.rounding)
            _check_same_clients(path, day, instance)
            return day.demands
        if header := _header(line):
            return _read_table(path, header, lines, instance)
    raise preamble[0].error(
        "expected a header row with the columns 'client' (counting as .sol files do) or 'node' "
        f"(counting as .vrp files do) and 'demand', found {quoted(preamble[0].text)}."
    )


def _check_same_clients(path: str | Path, day: Instance, instance: Instance) -> None:
    def different(cause: str) -> InputError:
        return InputError(f"{path}: is not a day of {instance.name}: {cause}.")

    if day.num_nodes != instance.num_nodes:
        raise different(f"it has {day.num_clients} clients, not {instance.num_clients}")
    if day.capacity != instance.capacity:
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


def _header(line: Line) -> _Header | None:
    for delimiter in _DELIMITERS:
        try:
            _, cells = next(_rows(iter([line]), delimiter), (line, []))
        except InputError:
            continue
        if delimiter == " " and cells[:1] == ["#"]:
            cells = cells[1:]
        # Units in brackets, case and punctuation do not count: "Demand (kg)" is "demand".
        names = [re.sub(r"\(.*\)|\[.*\]|[\W_]+?", " ", cell).lower() for cell in cells]
        names = [" ".join(name.split()) for name in names]
        found: dict[str, list[int]] = {}
        for column, patterns in _NAMES.items():
            for pattern in patterns:
                if places := [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]:
                    found.setdefault(column, places)
        # With spaces, a title such as "Client demands for Monday" must not pass for the header.
        if (
            "demand" not in found
            or len(found) < 2
            or (delimiter == " " and len(found) < len(cells))
        ):
            continue
        for column, places in found.items():
            if len(places) > 1:
                raise line.error(f"{len(places)} columns could be the {column}. Keep one.")
        return _Header(delimiter, cells, {column: places[0] for column, places in found.items()})
    return None


def _rows(lines: Iterator[Line], delimiter: str) -> Iterator[tuple[Line, list[str]]]:
    """Each row's first line and its cells, without empty cells at the end."""
    consumed: list[Line] = []

    def texts() -> Iterator[str]:
        for line in lines:
            consumed.append(line)
            text = " ".join(line.text.split()) if delimiter == " " else line.text
            yield re.sub(r'" +(?=[,;\t|]|$)', '"', text)

    try:
        for row in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True):
            cells = [cell.strip().strip("'") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield consumed[0], cells
            consumed.clear()
    except csv.Error as error:
        raise consumed[0].error(f"is not valid CSV ({error}). Check its quotes.") from None


def _read_table(
    path: str | Path, header: _Header, lines: Iterator[Line], instance: Instance
) -> IntArray:
    demands = instance.demands.copy()
    numberings = {
        "client": {client: client for client in range(instance.num_nodes)},
        "node": {node: index for index, node in enumerate(instance.node_ids.tolist())},
    }
    seen: dict[int, Line] = {}
    for line, cells in _rows(lines, header.delimiter):
        if other := (cells[0][:1].isalpha() and _header(line)):
            if other.columns == header.columns:
                continue  # The header again, as in files joined end to end.
            raise line.error("a second header with other columns begins here.")
        padded = cells + [""] * len(header.cells)
        values = {column: padded[place] for column, place in header.columns.items()}
        token = values.pop("demand")
        if _is_remark(cells, list(values.values())):
            continue
        if len(cells) > len(header.cells) and header.delimiter in ", ":
            raise line.error(
                f"the row has {len(cells)} cells, but the header has {len(header.cells)}. "
                "Remove thousands separators and decimal commas, or quote them."
            )
        index, who = _identify(values, numberings, line)
        if index in seen:
            raise line.error(f"{who} is listed twice, first on line {seen[index].number}.")
        seen[index] = line
        demands[index] = parse_demand(token, line, who, instance.capacity, depot=index == 0)
    if not seen:
        warnings.warn(f"{path}: lists no clients, so no demand changes.", InputWarning, 3)
    return instance.check_demands(demands)


def _is_remark(cells: list[str], labels: list[str]) -> bool:
    """A comment, a rule or a row of totals, none of which names a client."""
    if any(re.match(r"\W?\d", label) for label in labels):
        return False
    first = next(filter(None, cells))
    return bool(_REMARK.fullmatch(first))


def _identify(
    labels: dict[str, str], numberings: dict[str, dict[int, int]], line: Line
) -> tuple[int, str]:
    """The index that a row is about, and the row's own words for it."""
    named = {}
    for column, label in labels.items():
        number, known = parse_whole(label, line, f"the {column}"), numberings[column]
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
