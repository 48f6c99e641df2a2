"""From the commands' arguments to an instance, and to the stops that they name."""

import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from reopt_gnn.io.plans import read_plan
from reopt_gnn.io.rounding import WipedOutWarning
from reopt_gnn.io.tables import workbook
from reopt_gnn.io.tables.demands import Changes, read_day
from reopt_gnn.io.tables.plans import is_plan_table, read_plan_table
from reopt_gnn.io.tables.stops import read_stops
from reopt_gnn.io.text import read_head
from reopt_gnn.io.units import parse_length
from reopt_gnn.io.vrplib.instances import is_instance, read_instance
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Edge, StoredPlan
from reopt_gnn.problem.timing import check_positive

TABLE_FLAGS = ("capacity", "vehicles", "depot", "depot_at", "matrix", "durations", "speed", "units")
LIMITS = ("max_duration", "max_distance")


def open_instance(options: Namespace) -> Instance:
    with warnings.catch_warnings():
        if options.rounding is None:
            warnings.simplefilter("error", WipedOutWarning)
        try:
            return _table(options) if _is_table(options) else _vrplib(options)
        except WipedOutWarning as fault:
            raise InputError(str(fault)) from None


def open_day(path: Path, options: Namespace, instance: Instance) -> Changes:
    return read_day(path, instance, units=dict(options.units or ()))


def input_files(options: Namespace) -> list[Path]:
    given = (
        options.instance,
        options.matrix,
        options.durations,
        options.vehicles,
        getattr(options, "driven", None),
    )
    return [path for path in given if path]


def _is_table(options: Namespace) -> bool:
    path, suffixes = options.instance, (".csv", ".tsv", *workbook.SUFFIXES)
    if workbook.is_workbook(path):
        return True
    if path.suffix.lower() == ".vrp" or (path.is_file() and _begins_as_instance(path)):
        return False
    return (
        options.capacity is not None
        or options.vehicles is not None
        or path.suffix.lower() in suffixes
    )


def _begins_as_instance(path: Path) -> bool:
    return is_instance(read_head(path, 200))


def _table(options: Namespace) -> Instance:
    if options.capacity is None and options.vehicles is None:
        if not options.instance.exists():
            read_head(options.instance, 1)  # It says why.
        raise InputError(
            f"{options.instance}: a table of stops needs --capacity, a vehicle's load, or a "
            "table of --vehicles."
        )
    given = {name: getattr(options, name) for name in (*TABLE_FLAGS, *LIMITS, "rounding")}
    given["units"] = dict(options.units or ())
    return read_stops(options.instance, **given)


def _vrplib(options: Namespace) -> Instance:
    for name in TABLE_FLAGS:
        if getattr(options, name) is not None:
            flag = name.replace("_", "-")
            raise InputError(f"{options.instance}: --{flag} is only for a table of stops.")
    instance = read_instance(options.instance, options.rounding)
    parse_length(options.max_distance if isinstance(options.max_distance, str) else None, None)
    limits = {
        name: check_positive(value, f"--{name.replace('_', '-')}")
        for name in LIMITS
        if (value := getattr(options, name)) is not None
    }
    return instance.with_times(**limits) if limits else instance


def stops_named(instance: Instance, words: list[str]) -> list[int]:
    nodes = [_node(instance, word) for word in words]
    for word, node in zip(words, nodes, strict=True):
        if node is None:
            kind = "none of today's stops" if instance.ids else "no client's number"
            raise InputError(f"--skip names {word!r}, which is {kind}.")
    return [node for node in nodes if node is not None]


def edge_named(instance: Instance, text: str) -> Edge:
    """An id may hold a hyphen itself."""
    halves = [(text[:i], text[i + 1 :]) for i, letter in enumerate(text) if letter == "-"]
    pairs = [(_node(instance, one), _node(instance, other)) for one, other in halves]
    edges = [(one, other) for one, other in pairs if one is not None and other is not None]
    if len(edges) != 1:
        fault = "could mean several edges" if edges else "is not an edge between two of the stops"
        raise InputError(f"--keep {text!r} {fault}.")
    return edges[0]


def _node(instance: Instance, word: str) -> int | None:
    word = word.strip()
    if instance.ids:
        return instance.places.lookup.find(word)
    return int(word) if word.isascii() and word.isdigit() and len(word) < 10 else None


def midday_orders(options: Namespace) -> dict[str, Any]:
    if options.now is None and (options.any_vehicle or options.out_of_service):
        raise InputError("--any-vehicle and --out-of-service need --now, the time of day.")
    return {name: getattr(options, name) for name in ("now", "any_vehicle", "out_of_service")}


def read_driven(options: Namespace, instance: Instance) -> StoredPlan:
    if options.driven is None:
        return StoredPlan([], 0.0, [], [])
    if options.now is not None and is_plan_table(options.driven):  # Nothing may be served yet.
        driven = read_plan_table(options.driven, instance, may_be_empty=True)
    else:
        driven = read_plan(options.driven, instance)
    if driven.dropped:
        raise InputError(
            f"{options.driven}: {driven.dropped[0]!r} is none of today's stops. Keep served stops "
            "in the table, as their loads count."
        )
    return driven
