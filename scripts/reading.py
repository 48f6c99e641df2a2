"""The time and memory of reading the largest matrices, and of refusing larger files.

Each runs in a process of its own, on Linux. See docs/files.md.
"""

import subprocess
import sys
import zipfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import orjson
from openpyxl import Workbook

SIZE = 5001
MEASURE = """
import re, time, warnings
import reopt_gnn as rg
from reopt_gnn.data.records import read_history
warnings.simplefilter("ignore")
small, began, outcome = rg.Instance([0, 1], 9, [[0, 0], [1, 1]]), time.perf_counter(), "read"
try:
    {}
except rg.InputError as error:
    outcome = str(error)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 2**20
print(f"{{time.perf_counter() - began:.1f}} | {{peak:.2f}} | {{outcome}}")
"""


def write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)


def rows(decimals: int = 1) -> Iterable[str]:
    rng = np.random.default_rng(0)
    for _ in range(SIZE):
        values = rng.uniform(100, 30_000, SIZE).round(decimals)
        yield orjson.dumps(values.tolist()).decode()[1:-1]


def stops(folder: Path, count: int = SIZE, titles: str = "lat,lon") -> None:
    points = (f"S{i},{min(i, 1)},{48 + i // 100 / 1e4:g},{i % 100 / 1e4:g}" for i in range(count))
    write(folder / "stops.csv", chain([f"id,demand,{titles}"], points))


def square(folder: Path, decimals: int = 1, marks: str = ",.") -> str:
    stops(folder)
    lines = chain([",".join(["", *(f"S{i}" for i in range(SIZE))])], rows(decimals))
    labelled = (f"S{i - 1},{line}" if i else line for i, line in enumerate(lines))
    write(folder / "roads", (line.translate(str.maketrans(",.", marks)) for line in labelled))
    return "rg.read_stops('stops.csv', 9, matrix='roads')"


def osrm(folder: Path) -> str:
    stops(folder)
    points = [{"location": [i % 100 / 1e4, 48 + i // 100 / 1e4]} for i in range(SIZE)]
    parts: list[Iterable[str]] = [['{"code": "Ok", "sources":', orjson.dumps(points).decode()]]
    for name in ("distances", "durations"):
        table = (f"{',' * bool(i)}[{row}]" for i, row in enumerate(rows()))
        parts += [[f', "{name}": ['], table, ["]"]]
    write(folder / "roads", chain(*parts, ["}"]))
    return "rg.read_stops('stops.csv', 9, matrix='roads')"


def vrp(folder: Path) -> str:
    head = ["CAPACITY: 9", f"DIMENSION: {SIZE}", "EDGE_WEIGHT_SECTION"]
    demands = (f"{i + 1} {min(i, 1)}" for i in range(SIZE))
    matrix = (row.replace(",", " ") for row in rows())
    write(folder / "a.vrp", chain(head, matrix, ["DEMAND_SECTION"], demands, ["EOF"]))
    return "rg.read_instance('a.vrp')"


def pairs(folder: Path, count: int) -> str:
    stops(folder, count)
    lines = (f"S{i},S{j},{i + j}.5" for i in range(count) for j in range(count))
    write(folder / "roads", chain(["from,to,km"], lines))
    return "rg.read_stops('stops.csv', 9, matrix='roads')"


def long_table(folder: Path, count: int) -> str:
    stops(folder, count, "x,y")
    return "rg.read_stops('stops.csv', 9)"


def workbook(folder: Path, cell: str, count: int) -> str:
    """A small table, and below it `count` rows of ten such cells."""
    book = Workbook()
    for row in (["id", "demand", "x", "y"], ["depot", 0, 0, 0], ["A", 1, 1, 1]):
        book.worksheets[0].append(row)
    book.save(folder / "small.xlsx")
    more = "".join(cell.format(f"{column}{{0}}") for column in "ABCDEFGHIJ")
    with (
        zipfile.ZipFile(folder / "small.xlsx") as old,
        zipfile.ZipFile(folder / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            head, end, tail = old.read(name).partition(b"</sheetData>")
            added = (f'<row r="{{0}}">{more}</row>'.format(i) for i in range(4, count) if end)
            new.writestr(name, head + "".join(added).encode() + end + tail)
    return "rg.read_stops('a.xlsx', 9)"


def solution(folder: Path, count: int) -> str:
    write(folder / "a.sol", ["Route #1:" + " 1" * 1000] * count)
    return "rg.read_plan('a.sol', small)"


def history(folder: Path) -> str:
    write(folder / "a.json", ["0," * 1000] * 20_000)
    return "read_history('.', small)"


CASES: dict[str, Callable[[Path], str]] = {
    "CSV matrix": square,
    "CSV matrix, decimal commas": lambda folder: square(folder, marks=";,"),
    "CSV matrix, 12 decimals": lambda folder: square(folder, decimals=12),
    "OSRM, both matrices": osrm,
    ".vrp matrix": vrp,
    "list of pairs, 1,000 stops": lambda folder: pairs(folder, 1000),
    ".xlsx, 10 million styled empty cells": lambda f: workbook(f, '<c r="{}" s="0"/>', 10**6),
    ".xlsx, 200,000 rows": lambda f: workbook(f, '<c r="{}"><v>1</v></c>', 200_000),
    "CSV, 200,000 stops": lambda folder: long_table(folder, 200_000),
    "CSV, 1,100,000 rows": lambda folder: long_table(folder, 1_100_000),
    ".sol, 15 MB": lambda folder: solution(folder, 7500),
    ".sol, 40 MB": lambda folder: solution(folder, 20_000),
    "recorded day, 40 MB": history,
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases whose names hold one of these")
    words = parser.parse_args().words or [""]
    print("| file | seconds | GB | outcome |\n| --- | --- | --- | --- |")
    for name, make in CASES.items():
        if any(word in name for word in words):
            with TemporaryDirectory() as folder:
                line = [sys.executable, "-c", MEASURE.format(make(Path(folder)))]
                done = subprocess.run(line, cwd=folder, check=True, stdout=subprocess.PIPE)
            print(f"| {name} | {done.stdout.decode().strip()} |", flush=True)


if __name__ == "__main__":
    main()
