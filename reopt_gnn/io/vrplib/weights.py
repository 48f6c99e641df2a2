"""TSPLIB's matrix layouts and distance functions (Reinelt 1991)."""

import numpy as np

from reopt_gnn.io.text import quoted
from reopt_gnn.io.vrplib.sections import Section
from reopt_gnn.problem.instance import FloatArray
from reopt_gnn.problem.roads import Rounding

# Each weight type's own rounding.
CONVENTIONS: dict[str, Rounding] = {
    "EUC_2D": "nearest",
    "EXACT_2D": "none",
    "CEIL_2D": "up",
    "FLOOR_2D": "down",
    "EXPLICIT": "none",
    "EUC_3D": "nearest",
    "MAN_2D": "nearest",
    "MAN_3D": "nearest",
    "MAX_2D": "nearest",
    "MAX_3D": "nearest",
    "ATT": "up",
    "GEO": "down",
}
# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
# By symmetry, one triangle by columns is the other by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
_GEO_PI = 3.141592  # TSPLIB's value, on which the published optima depend.
_EARTH_RADIUS = 6378.388


def explicit_matrix(section: Section, layout: str, nodes: list[int]) -> FloatArray:
    """The section's distances between `nodes`, which are in ascending order. NaN is closed."""
    size = len(nodes)
    if layout == "FULL_MATRIX":
        cells = np.ones((size, size), dtype=bool)
    elif layout in _TRIANGLES:
        lower, diagonal = _TRIANGLES[layout]
        cells = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        cells = cells if lower else cells.T
    else:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise section.heading.error(f"unknown EDGE_WEIGHT_FORMAT {quoted(layout)}. Use {known}.")
    needed, count = int(cells.sum()), 0
    values = np.empty(needed)
    for row in section.reals("a distance"):
        if (count := count + len(row)) <= needed:
            values[count - len(row) : count] = row
    section.lines.clear()  # The text can be larger than the matrix.
    if count != needed:
        raise section.heading.error(
            f"{section.name} holds {count:,} numbers, but {layout} for {size} nodes needs "
            f"{needed:,}. The file is truncated, or EDGE_WEIGHT_FORMAT or DIMENSION is wrong."
        )
    if layout == "FULL_MATRIX":
        matrix = values.reshape(size, size)
    else:
        matrix = np.zeros((size, size))
        matrix.T[cells] = values
        matrix[cells] = values
    np.fill_diagonal(matrix, 0)
    for wrong, cause in (
        (np.isinf(matrix), "is too large"),
        (matrix < 0, "is negative"),
    ):
        if wrong.any():
            i, j = divmod(int(wrong.argmax()), size)
            raise section.heading.error(
                f"the distance from node {nodes[i]} to {nodes[j]} ({matrix[i, j]:g}) {cause}."
            )
    return matrix


def computed_matrix(kind: str, coords: FloatArray, rounding: Rounding) -> FloatArray:
    """Distances before rounding, for the weight types that `Instance` cannot compute itself."""
    if kind == "GEO":  # TSPLIB adds 1 before it rounds down.
        return _geographic(coords) + (rounding == "down")
    order = {"MAN": 1, "MAX": np.inf}.get(kind[:3], 2)
    if kind == "ATT":
        return np.array([np.sqrt(((coords - point) ** 2).sum(axis=1) / 10) for point in coords])
    return np.array([np.linalg.norm(coords - point, ord=order, axis=1) for point in coords])


def check_degrees(section: Section, coords: FloatArray) -> None:
    for (line, _), point in zip(section.by_node(2, "2 coordinates").values(), coords, strict=True):
        if abs(point[0]) > 90 or abs(point[1]) > 180:
            raise line.error(
                f"GEO takes a latitude within 90 and then a longitude within 180, not "
                f"{point[0]:g} and {point[1]:g}."
            )
    minutes = 100 * (np.abs(coords) % 1)
    if (minutes > 59.999).any() or (np.abs(minutes - minutes.round()) > 1e-6).any():
        section.heading.warn(
            "GEO reads 48.30 as 48 degrees and 30 minutes, but these look like decimal degrees. "
            "For those, use a table of stops with lat and lon."
        )


def _geographic(coords: FloatArray) -> FloatArray:
    """Kilometres between points given as degrees.minutes."""
    degrees = np.trunc(coords)
    latitude, longitude = (_GEO_PI * (degrees + 5 * (coords - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2 = np.cos(latitude[:, None] - latitude)
    q3 = np.cos(latitude[:, None] + latitude)
    return _EARTH_RADIUS * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1))
