"""A plan as GeoJSON: a line for each route, and a point for the depot and for each stop."""

import json
import math
from itertools import pairwise
from typing import Any

from reopt_gnn.io.exports.view import View
from reopt_gnn.problem.sheets import sheets_of

VERSION = 1


def plan_geojson(view: View) -> str:
    instance = view.instance
    assert instance.coords is not None
    points = instance.coords.tolist()
    point_of = {instance.id_of(node): point for node, point in enumerate(points)}
    features = [
        _feature("Point", points[node], {"id": instance.id_of(node), "depot": True})
        for node in (0, *sorted(instance.depots))
    ]
    for sheet in view.midday.sheets if view.midday else sheets_of(view.plan, instance):
        load, length = view.loads(sheet.route)[0], float(sheet.legs(instance).sum())
        facts = {"vehicle": sheet.vehicle, "load": load, "distance": length}
        line = [points[node] for node in sheet.nodes]
        parts = _cut_at_180(line) if instance.is_geographic else [line]
        kind = "MultiLineString" if parts[1:] else "LineString"
        features.append(_feature(kind, parts if parts[1:] else line, facts))
    for record in view.all_stop_records():
        if instance.midnight:
            times = (key for key in ("arrival", "departure") if record[key] is not None)
            record |= {key: instance.clock(record[key]) for key in times}
        features.append(_feature("Point", point_of[record["id"]], record))
    for stop in view.unserved:
        features.append(
            _feature("Point", points[stop], {"id": instance.id_of(stop), "moved": "unserved"})
        )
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
