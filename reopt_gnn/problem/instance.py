"""A CVRP instance and its distances."""

import hashlib
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.problem import scales
from reopt_gnn.problem.errors import InputError

IntArray = NDArray[np.int64]
FloatArray = NDArray[np.float64]
Rounding = Literal["nearest", "up", "down", "none"]

MAX_CLIENTS = 100_000
MAX_MATRIX_CLIENTS = 5_000
MAX_CAPACITY = 10**12
MAX_DISTANCE = 1e12
NUM_NEIGHBOURS = 64


def round_distances(distances: FloatArray, rounding: Rounding) -> FloatArray:
    if rounding == "nearest":
        return np.floor(distances + 0.5)  # TSPLIB rounds halves up, numpy.round to even.
    if rounding == "up":
        return np.ceil(distances)
    if rounding == "down":
        return np.floor(distances)
    return distances


class Instance:
    """A depot (index 0), clients, base demands, a capacity and symmetric distances.

    Give `coords`, a `distances` matrix or both; with both, the matrix counts and the coordinates
    only serve pictures. `rounding` applies to either. The fleet is unlimited: `vehicles` only
    causes a warning when a plan needs more. `node_ids` are the numbers that the instance's file
    gives the nodes.
    """

    def __init__(
        self,
        demands: ArrayLike,
        capacity: float,
        coords: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        *,
        rounding: Rounding = "none",
        name: str = "instance",
        vehicles: int | None = None,
        node_ids: ArrayLike | None = None,
    ) -> None:
        if rounding not in get_args(Rounding):
            raise InputError(f"Unknown rounding {rounding!r}. Use one of {get_args(Rounding)}.")
        if coords is None and distances is None:
            raise InputError("An instance needs coordinates, a distance matrix or both.")
        limit = _numbers(capacity, "capacity")
        if limit.ndim or not 1 <= limit <= MAX_CAPACITY or limit % 1:
            raise InputError(
                f"The capacity must be a whole number from 1 to {MAX_CAPACITY:,}, not {capacity}."
            )
        self.name = name
        self.rounding = rounding
        self.vehicles = vehicles
        self.capacity = int(limit)
        self.num_nodes = _numbers(demands, "demands").size
        check_size(self.num_clients, matrix=distances is not None)
        self.demands = self.check_demands(demands)
        self.coords = None if coords is None else _coords(coords, self.num_nodes)
        self.matrix = None if distances is None else _matrix(distances, self.num_nodes, rounding)
        self.node_ids: IntArray = np.array(
            range(1, self.num_nodes + 1) if node_ids is None else node_ids, dtype=np.int64
        )

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.num_clients} clients, capacity {self.capacity})"

    @property
    def num_clients(self) -> int:
        return self.num_nodes - 1

    def check_demands(self, demands: ArrayLike) -> IntArray:
        """One day's demands as a read-only integer array, or an error that names the client."""
        values = _numbers(demands, "demands")
        if values.shape != (self.num_nodes,):
            raise InputError(
                f"Expected {self.num_nodes} demands (0 for the depot, then one for each client), "
                f"got an array of shape {values.shape}."
            )
        if values[0] != 0:
            raise InputError(f"Index 0 is the depot and must have demand 0, not {values[0]:g}.")
        for wrong, cause in (
            (values < 0, "a negative demand."),
            (values > self.capacity, f"more than the capacity of {self.capacity}. Split it."),
            (values % 1 != 0, "not a whole number. Use a smaller unit."),
        ):
            if wrong.any():
                client = int(wrong.argmax())
                raise InputError(f"Client {client} wants {values[client]:.15g}, {cause}")
        return _frozen(values.astype(np.int64))

    def distance(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        """Distances between nodes, element by element, with broadcasting."""
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.matrix is not None:
            return self.matrix[origins, destinations]
        assert self.coords is not None
        x, y = self.coords.T
        dx, dy = x[origins] - x[destinations], y[origins] - y[destinations]
        return round_distances(np.sqrt(dx * dx + dy * dy), self.rounding)

    @cached_property
    def neighbours(self) -> IntArray:
        """For each node, its nearest other clients, nearest first: [num_nodes, at most 64].

        Where many clients share an address, a list holds only a few of each address.
        """
        nodes, address, near = self._sites
        if len(nodes) < self.num_nodes:
            near = scales.spread_out(address, near, min(NUM_NEIGHBOURS, self.num_clients - 1))
        return _frozen(near)

    @cached_property
    def spacing(self) -> float:
        """The instance's own unit of length: the mean distance to the five nearest clients."""
        return max(scales.usual_mean(self._gaps), self._trip / 500) or 1.0

    @cached_property
    def spacings(self) -> FloatArray:
        """The spacing around each node; the instance's own around an outlier."""
        gaps = np.where(scales.is_usual(self._gaps), self._gaps, self.spacing)
        around = gaps.mean(axis=1) if gaps.size else np.full(len(gaps), self.spacing)
        return _frozen(np.maximum(around, self.spacing / 10)[self._sites[1]])

    @cached_property
    def _trip(self) -> float:
        return scales.usual_mean(self.distance(0, np.arange(self.num_nodes)))

    @cached_property
    def _sites(self) -> tuple[IntArray, IntArray, IntArray]:
        """A node for each site, each node's site, and each site's nearest others.

        Every node is a site, unless an address is crowded. Then every address is one.
        """
        first = scales.addresses(self.coords, self.matrix, self._trip)
        if np.bincount(first).max() <= scales.CROWD:
            first = np.arange(self.num_nodes)
        nodes, site = np.unique(first, return_inverse=True)
        return nodes, site, scales.nearest(self.coords, self.matrix, nodes, NUM_NEIGHBOURS)

    @cached_property
    def _gaps(self) -> FloatArray:
        nodes, _, near = self._sites
        return self.distance(nodes[:, None], nodes[near[:, :5]])

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the demands, capacity and distances. The name plays no part."""
        geometry = self.coords if self.matrix is None else self.matrix
        assert geometry is not None
        rounding = self.rounding if self.matrix is None else "matrix"
        digest = hashlib.sha256(f"{self.capacity} {rounding}".encode())
        digest.update(self.demands.astype("<i8").tobytes())
        digest.update((geometry + 0.0).astype("<f8").tobytes())  # Adding zero turns -0 into 0.
        return digest.hexdigest()[:16]


def check_size(num_clients: int, *, matrix: bool) -> None:
    """Refuse an instance that is empty or too large. Readers call this before they allocate."""
    limit, kind = (MAX_MATRIX_CLIENTS, "a matrix") if matrix else (MAX_CLIENTS, "coordinates")
    if num_clients < 1:
        raise InputError("An instance needs a depot and at least one client.")
    if num_clients > limit:
        raise InputError(f"{num_clients:,} clients is above the limit of {limit:,} with {kind}.")


def _numbers(values: Any, what: str) -> FloatArray:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {what} must be numeric: {error}") from None
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"The {what} must be finite, but the value at index {place} is not.")
    return array


def _coords(coords: ArrayLike, num_nodes: int) -> FloatArray:
    array = _numbers(coords, "coordinates")
    if array.shape != (num_nodes, 2):
        raise InputError(f"Expected coordinates of shape ({num_nodes}, 2), got {array.shape}.")
    if np.abs(array).max() > MAX_DISTANCE:
        raise InputError(f"Coordinates must be within {MAX_DISTANCE:g} of 0. Use a larger unit.")
    return _frozen(array)


def _matrix(distances: ArrayLike, num_nodes: int, rounding: Rounding) -> FloatArray:
    matrix = _numbers(distances, "distances")
    if matrix.shape != (num_nodes, num_nodes):
        raise InputError(f"Expected a {num_nodes} x {num_nodes} matrix, got {matrix.shape}.")
    np.fill_diagonal(matrix, 0)  # Files often hold a large number there.
    for wrong, cause in (
        (matrix < 0, "is negative"),
        (matrix > MAX_DISTANCE, f"is above {MAX_DISTANCE:g}"),
        (
            ~np.isclose(matrix, matrix.T, rtol=1e-9, atol=0),
            "differs from the way back; asymmetric distances are not supported",
        ),
    ):
        if wrong.any():
            i, j = np.unravel_index(wrong.argmax(), wrong.shape)
            raise InputError(f"The distance from index {i} to {j} ({matrix[i, j]:g}) {cause}.")
    return _frozen(round_distances(np.minimum(matrix, matrix.T), rounding))


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
