"""A plan as GeoJSON: a line for each route, and a point for the depot and for each stop."""

import json
import math
from itertools import pairwise
from typing import Any

from reopt_gnn.io.tables.plans import stop_records
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Solution, routes_cost

VERSION = 1


def plan_geojson(plan: Solution, instance: Instance, demands: Any) -> str:
    assert instance.coords is not None
    points = instance.coords.tolist()
    point_of = {instance.id_of(node): point for node, point in enumerate(points)}
    vehicles = getattr(plan, "vehicles", range(1, len(plan.routes) + 1))
    features = [_feature("Point", points[0], {"id": instance.id_of(0), "depot": True})]
    for vehicle, route in zip(vehicles, plan.routes, strict=True):
        load = float(demands[route].sum()) / instance.load_scale
        facts = {"vehicle": vehicle, "load": load, "distance": routes_cost(instance, [route])}
        line = [points[node] for node in (0, *route, 0)]
        parts = _cut_at_180(line) if instance.is_geographic else [line]
        kind = "MultiLineString" if parts[1:] else "LineString"
        features.append(_feature(kind, parts if parts[1:] else line, facts))
    for record in stop_records(plan, instance, demands):
        if instance.midnight:
            record |= {key: instance.clock(record[key]) for key in ("arrival", "departure")}
        features.append(_feature("Point", point_of[record["id"]], record))
    content = {"type": "FeatureCollection", "format_version": VERSION, "features": features}
    return json.dumps(content) + "\n"


def _cut_at_180(line: list[list[float]]) -> list[list[list[float]]]:
    """A map would draw a leg across the 180th meridian the long way round (RFC 7946, 3.1.9)."""
    parts = [line[:1]]
    for (lon, lat), (to_lon, to_lat) in pairwise(line):
        if abs(to_lon - lon) > 180:
            edge = math.copysign(180, lon)
            share = (edge - lon) / ((to_lon + 2 * edge - lon) or 1)
            crossing = lat + share * (to_lat - lat)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([to_lon, to_lat])
    return parts


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
