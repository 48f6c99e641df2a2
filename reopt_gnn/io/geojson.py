"""A plan as GeoJSON: a line for each route, and a point for the depot and for each stop."""

import json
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
        features.append(_feature("LineString", [points[node] for node in (0, *route, 0)], facts))
    for record in stop_records(plan, instance, demands):
        features.append(_feature("Point", point_of[record["id"]], record))
    content = {"type": "FeatureCollection", "format_version": VERSION, "features": features}
    return json.dumps(content) + "\n"


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
