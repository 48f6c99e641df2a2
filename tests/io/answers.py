"""One set of roads in the form in which each routing service answers."""

import itertools
import math


def _rows(matrix, by=1):
    return [[None if math.isnan(value) else value / by for value in row] for row in matrix.tolist()]


def _cells(metres, seconds):
    metres, seconds = _rows(metres), _rows(seconds)
    for i, j in itertools.product(range(len(metres)), repeat=2):
        yield i, j, metres[i][j], seconds[i][j]


def osrm(points, metres, seconds):
    ends = [{"location": point, "distance": 3.0, "name": "[a]"} for point in points]
    tables = {"distances": _rows(metres), "durations": _rows(seconds)}
    return {"code": "Ok", "sources": ends, "destinations": ends} | tables


def openrouteservice(points, metres, seconds):
    ends = [{"location": point, "snapped_distance": 3.0} for point in points]
    tables = {"distances": _rows(metres, 1000), "durations": _rows(seconds)}
    query = {"locations": points, "metrics": ["distance", "duration"], "units": "km"}
    return tables | {"sources": ends, "destinations": ends, "metadata": {"query": query}}


def valhalla(points, metres, seconds):
    ends = [{"lat": lat, "lon": lon} for lon, lat in points]
    rows = [[] for _ in points]
    for i, j, distance, time in _cells(metres / 1609.344, seconds):
        rows[i].append({"from_index": i, "to_index": j, "distance": distance, "time": time})
    return {"sources_to_targets": rows, "sources": ends, "targets": ends, "units": "miles"}


def valhalla_concise(points, metres, seconds):
    tables = {"distances": _rows(metres, 1000), "durations": _rows(seconds)}
    return {"sources_to_targets": tables, "units": "kilometers"}


def google_routes(points, metres, seconds):
    elements = []
    for i, j, distance, time in _cells(metres, seconds):
        element = {"originIndex": i, "destinationIndex": j, "status": {}}
        element["condition"] = "ROUTE_NOT_FOUND" if time is None else "ROUTE_EXISTS"
        element |= {} if time is None else {"duration": f"{time:g}s"}
        elements.append(element | ({"distanceMeters": distance} if distance else {}))
    return elements[::-1]


def google_distance_matrix(points, metres, seconds):
    rows = [{"elements": []} for _ in points]
    for i, _, distance, time in _cells(metres, seconds):
        found = {"status": "OK", "distance": {"value": distance}, "duration": {"value": time}}
        rows[i]["elements"].append({"status": "ZERO_RESULTS"} if time is None else found)
    return {"status": "OK", "rows": rows}


WITH_POINTS = (osrm, openrouteservice, valhalla)
SERVICES = (*WITH_POINTS, valhalla_concise, google_routes, google_distance_matrix)
