"""Points given by longitude and latitude."""

import numpy as np

from reopt_gnn.problem.arrays import FloatArray

EARTH_KM = 6371.0088


def great_circles(origins: FloatArray, destinations: FloatArray) -> FloatArray:
    """Kilometres between points, with broadcasting."""
    one, other = np.radians(origins), np.radians(destinations)
    east, north = (np.sin((one[..., i] - other[..., i]) / 2) ** 2 for i in (0, 1))
    chord = north + np.cos(one[..., 1]) * np.cos(other[..., 1]) * east
    return 2 * EARTH_KM * np.arcsin(np.sqrt(chord.clip(0, 1)))


def all_great_circles(degrees: FloatArray) -> FloatArray:
    matrix = np.zeros((len(degrees), len(degrees)))
    for index, point in enumerate(degrees):
        matrix[index, :index] = matrix[:index, index] = great_circles(point, degrees[:index])
    return matrix


def in_space(degrees: FloatArray) -> FloatArray:
    """Kilometres from the centre of the earth: [3, num_points]. Near points are as far apart."""
    lon, lat = np.radians(degrees).T
    return EARTH_KM * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def unwrapped(degrees: FloatArray) -> FloatArray:
    """With each longitude within 180 of the first, also across the 180th meridian."""
    turns = np.round((degrees[:, :1] - degrees[0, 0]) / 360)
    return degrees - turns * [360, 0]
