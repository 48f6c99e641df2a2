"""Reading and writing a plan in any of its formats."""

import re
import warnings
from collections.abc import Collection
from pathlib import Path

from reopt_gnn.io.exports.geojson import plan_geojson
from reopt_gnn.io.exports.page import plan_page
from reopt_gnn.io.exports.table import plan_csv
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.io.tables.plans import is_plan_table, read_plan_table
from reopt_gnn.io.vrplib.solutions import read_solution, write_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Solution, StoredPlan

SUFFIXES = (".sol", ".csv", ".geojson", ".html")
# Endings that promise other content. Any ending that promises nothing gets a `.sol`.
_SHEETS = re.compile(r"\.(xls[xmb]?|ods|numbers|tsv|tab)")
_OTHERS = re.compile(
    r"\.(\w*jsonl?|xml|html?|ya?ml|toml|md|pdf|docx?|png|jpe?g|svg|gpx|km[lz]|shp|gpkg|ics|vrp"
    r"|zip|gz|bz2|xz|parquet|feather|pkl|pickle|np[yz]|db|sqlite|safetensors)"
)


def read_plan(path: str | Path, instance: Instance) -> StoredPlan:
    """An old plan from a table or a `.sol`. It may miss stops, and name ones that are gone."""
    if (suffix := Path(path).suffix.lower()) in (".geojson", ".html"):
        raise InputError(f"{path}: a {suffix} is only written. Give the plan's .csv.")
    if is_plan_table(path):
        plan = read_plan_table(path, instance)
        if plan.dropped and not plan.routes:
            message = f"{path}: none of its stops, such as {plan.dropped[0]!r}, is one of today's."
            warnings.warn(message, InputWarning, stacklevel=2)
        return plan
    if instance.ids:
        message = f"{path}: a .sol counts rows, which fits only the same table. A .csv has ids."
        warnings.warn(message, InputWarning, stacklevel=2)
    found = read_solution(path, instance, partial=True)
    return StoredPlan(found.routes, found.cost, list(vehicle_names(instance, found)), [])


def check_format(path: str | Path, instance: Instance) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES and (_SHEETS.fullmatch(suffix) or _OTHERS.fullmatch(suffix)):
        hint = " Excel opens a .csv." if _SHEETS.fullmatch(suffix) else ""
        hint = " The command prints JSON with --json." if suffix == ".json" else hint
        raise InputError(f"{path}: plans are written as {', '.join(SUFFIXES)}.{hint}")
    if suffix == ".geojson" and instance.coords is None:
        raise InputError(f"{path}: a map needs coordinates, and {instance.name} has none.")


def write_plan(
    path: str | Path, plan: Solution, instance: Instance, skip: Collection[int] = ()
) -> None:
    """A `.csv`, a `.geojson`, a `.html`, or a `.sol`, also under a name such as `plan.txt`."""
    check_format(path, instance)
    view, suffix = View.of(plan, instance, skip), Path(path).suffix.lower()
    if suffix == ".csv":
        write_atomically(path, plan_csv(view))
    elif suffix == ".html":
        write_atomically(path, plan_page(view))
    elif suffix == ".geojson":
        if not instance.is_geographic:
            message = f"{path}: has x and y, where maps expect longitude and latitude."
            warnings.warn(message, InputWarning, stacklevel=2)
        write_atomically(path, plan_geojson(view))
    else:
        write_solution(path, plan, view.skipped)
