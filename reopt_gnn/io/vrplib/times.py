"""Windows, service times and route limits in a `.vrp` file."""

import math
from typing import Any

import numpy as np

from reopt_gnn.io.numbers import format_number, parse_real
from reopt_gnn.io.vrplib.keywords import is_no_limit
from reopt_gnn.io.vrplib.sections import Section
from reopt_gnn.io.vrplib.tsplib import Document
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray


def read_times(document: Document, nodes: list[int], depots: list[int]) -> dict[str, Any]:
    """Arguments of `Instance`, for `nodes` in that order."""
    sections = document.sections
    limit, distance, duration = (
        _number(document, key) for key in ("DISTANCE", "MAX_DISTANCE", "MAX_DURATION")
    )
    windows = None
    if "TIME_WINDOW_SECTION" in sections:
        windows = _columns(sections["TIME_WINDOW_SECTION"], nodes, 2, "when it opens and closes")
    elif "TW" in (document.word("TYPE") or ""):
        raise document.missing("TIME_WINDOW_SECTION")
    service: Any = _number(document, "SERVICE_TIME") or 0
    if "SERVICE_TIME_SECTION" in sections:
        if service:
            raise document.entry("SERVICE_TIME").error("SERVICE_TIME_SECTION gives them too.")
        service = _columns(sections["SERVICE_TIME_SECTION"], nodes, 1, "a service time")[:, 0]
    else:
        service = service * ~np.isin(nodes, depots)
    if limit and np.any(service):  # DISTANCE then bounds the length plus the service times.
        duration = min(limit, duration or math.inf)
    elif limit:
        distance = min(limit, distance or math.inf)
    return {
        "windows": windows,
        "service": service,
        "max_duration": duration,
        "max_distance": distance,
    }


def time_lines(instance: Instance, ids: list[int], order: IntArray) -> tuple[list[str], list[str]]:
    """The header's entries, and the sections."""
    if (timing := instance.timing) is None:
        return [], []
    if timing.durations is not None or timing.speed != 1:
        raise InputError("A .vrp file cannot hold travel times that differ from the distances.")
    limits = {"DISTANCE": timing.max_distance, "DURATION": timing.max_duration}
    entries = [f"VEHICLES_MAX_{k} : {format_number(v)}" for k, v in limits.items() if v < math.inf]
    lines = []
    for name, table in (
        ("TIME_WINDOW", instance.windows),
        ("SERVICE_TIME", timing.service[:, None]),
    ):
        lines.append(f"{name}_SECTION")
        lines += [f"{ids[i]} {' '.join(map(format_number, table[i]))}" for i in order]
    return entries, lines


def _number(document: Document, key: str) -> float | None:
    if (line := document.entries.get(key)) is None or is_no_limit(line.text):
        return None
    return parse_real(line.text, line, key, None if "," in line.text else ".")


def _columns(section: Section, nodes: list[int], width: int, content: str) -> FloatArray:
    rows, table = section.by_node(width, content), []
    for node in sorted(rows.keys() ^ set(nodes)):
        absent = "DEMAND_SECTION" if node in rows else section.name
        raise section.heading.error(f"node {node} is missing from {absent}.")
    for node in nodes:
        line, tokens = rows[node]
        values = [
            math.inf
            if token.lower() == "inf"
            else parse_real(token, line, "a time", section.decimal_mark)
            for token in tokens
        ]
        if values[-1] < values[0]:
            raise line.error(f"node {node} closes at {tokens[1]}, before it opens at {tokens[0]}.")
        table.append(values)
    return np.array(table)
