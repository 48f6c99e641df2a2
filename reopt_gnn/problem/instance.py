"""A CVRP instance and its distances."""

import hashlib
import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.problem import scales
from reopt_gnn.problem.arrays import frozen, numbers, points, roads, with_closed
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.timing import Timing, check_positive, check_service, check_windows

IntArray = NDArray[np.int64]
FloatArray = NDArray[np.float64]
Rounding = Literal["nearest", "up", "down", "none", "dimacs"]

MAX_CLIENTS = 100_000
MAX_MATRIX_CLIENTS = 5_000
MAX_CAPACITY = 10**12
DECIMALS = 6  # Of loads. Beyond them, demands round up and the capacity down.
NUM_NEIGHBOURS = 64


def round_distances(distances: FloatArray, rounding: Rounding) -> FloatArray:
    if rounding == "nearest":
        return np.floor(distances + 0.5)  # TSPLIB rounds halves up, numpy.round to even.
    if rounding == "up":
        return np.ceil(distances)
    if rounding == "down":
        return np.floor(distances)
    if rounding == "dimacs":
        return np.floor(distances * 10 + 1e-9) / 10
    return distances


class Instance:
    """A depot (index 0), clients, base demands, a capacity and distances. See docs/api.md.

    `node_ids` are the numbers that a `.vrp` file gives the nodes, and `ids` a table's names.
    """

    is_geographic = False  # Whether `coords` are longitudes and latitudes.
    is_clock = False  # Whether times are minutes after midnight.
    load_scale = 1  # In `whole`, how many of its units of load make one of the user's.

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
        ids: Sequence[str] | None = None,
        windows: ArrayLike | None = None,
        service: ArrayLike = 0,
        durations: ArrayLike | None = None,
        speed: float | None = None,
        max_duration: float | None = None,
        max_distance: float | None = None,
    ) -> None:
        if rounding not in get_args(Rounding):
            raise InputError(f"Unknown rounding {rounding!r}. Use one of {get_args(Rounding)}.")
        if coords is None and distances is None:
            raise InputError("An instance needs coordinates, a distance matrix or both.")
        limit, wanted = numbers(capacity, "capacity"), numbers(demands, "demands")
        if limit.ndim or not 10**-DECIMALS <= limit <= MAX_CAPACITY:
            raise InputError(
                f"The capacity must be above 0 and at most {MAX_CAPACITY:,}, not {capacity}."
            )
        self.name, self.rounding, self.vehicles = name, rounding, vehicles
        self.has_decimals = bool(limit % 1 or (wanted % 1).any())
        self.capacity: Any = float(limit) if self.has_decimals else int(limit)
        self.num_nodes = size = wanted.size
        check_size(self.num_clients, matrix=distances is not None or durations is not None)
        self.ids = None if ids is None else tuple(map(str, ids))
        if self.ids is not None and not len(self.ids) == len(set(self.ids)) == size:
            raise InputError(f"Expected {size} different ids, the depot's first.")
        self.demands = self.check_demands(demands)
        self.coords = None if coords is None else points(coords, size)
        self.node_ids: IntArray = np.array(
            range(1, size + 1) if node_ids is None else node_ids, dtype=np.int64
        )

        self.matrix: FloatArray | None = None
        closed = np.zeros((1, 1), dtype=np.bool_)
        if durations is not None:
            if speed is not None:
                raise InputError("Give travel durations or a speed, not both.")
            durations, closed = roads(durations, size, "duration")
            durations = with_closed(durations, closed)
        if distances is not None:
            matrix, also_closed = roads(distances, size)
            closed = closed | also_closed
            self.matrix = with_closed(round_distances(matrix, rounding), closed)
        self.closed = frozen(closed) if closed.any() else None
        self.is_directed = self.matrix is not None and bool((self.matrix != self.matrix.T).any())
        self.times = Timing(
            *check_windows(windows, size, self.label),
            check_service(service, size, self.label),
            durations,
            check_positive(speed, "speed", 1.0),
            check_positive(max_duration, "longest duration"),
            check_positive(max_distance, "longest distance"),
        )
        self.timing = self._binding()
        # Without either, travel takes as long as it is far. That is no use for named stops.
        self.knows_travel = ids is None or speed is not None or durations is not None

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.num_clients} clients, capacity {self.capacity})"

    @property
    def num_clients(self) -> int:
        return self.num_nodes - 1

    @property
    def is_ordered(self) -> bool:
        """Whether it matters which way a route is driven."""
        return self.is_directed or self.timing is not None

    @property
    def has_times(self) -> bool:
        """Whether a plan's schedule says more than its distances do."""
        return self.timing is not None or bool(self.ids and self.knows_travel)

    def id_of(self, node: int) -> str:
        return str(node) if self.ids is None else self.ids[node]

    def label(self, node: int, *, first: bool = False) -> str:
        """A node as messages name it, `first` in a sentence or within one."""
        text = f"client {node}" if self.ids is None else f"stop {self.ids[node]!r}"
        text = text if node else "the depot"
        return text[0].upper() + text[1:] if first else text

    def amount(self, load: float) -> str:
        """A load as messages give it, in the user's unit."""
        return f"{load / self.load_scale:.13g}"

    def clock(self, time: float) -> str:
        """A moment as messages and plans give it."""
        if not self.is_clock or time == math.inf:
            return f"{time:.10g}"
        minutes, seconds = divmod(round(60 * time), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"

    def check_demands(self, demands: ArrayLike) -> IntArray:
        """One day's demands as a read-only array, or an error that names the client."""
        values = numbers(demands, "demands")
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
            (
                (values % 1 != 0) & (not self.has_decimals),
                "not a whole number like the instance's own loads. Use a smaller unit.",
            ),
        ):
            if wrong.any():
                client = int(wrong.argmax())
                who = self.label(client, first=True)
                raise InputError(f"{who} wants {values[client]:.15g}, {cause}")
        return frozen(values if self.has_decimals else values.astype(np.int64))

    @property
    def whole(self) -> "Instance":
        """This instance with loads in whole numbers, which the pipeline works on."""
        return self._in_small_units if self.has_decimals else self

    def in_whole(self, demands: ArrayLike) -> IntArray:
        """A day's demands in the unit of `whole`."""
        values = self.check_demands(demands)
        if not self.has_decimals:
            return values
        scale, capacity = self._small_units
        return frozen(np.minimum(np.ceil(values * scale * (1 - 1e-14)), capacity).astype(np.int64))

    @property
    def _small_units(self) -> tuple[int, int]:
        scale = 10 ** min(DECIMALS, int(math.log10(MAX_CAPACITY / self.capacity)))
        return scale, math.floor(self.capacity * scale * (1 + 1e-14))

    @cached_property
    def _in_small_units(self) -> "Instance":
        twin = copy(self)
        twin.has_decimals, twin.demands = False, self.in_whole(self.demands)
        twin.load_scale, twin.capacity = self._small_units
        vars(twin).pop("fingerprint", None)
        return twin

    def with_windows(self, windows: ArrayLike | None) -> "Instance":
        """This instance on a day with other windows; None keeps its own."""
        if windows is None:
            return self
        opens, closes = check_windows(windows, self.num_nodes, self.label)
        day = self.with_times(opens=opens, closes=closes)
        if not self.knows_travel and not self.timing and (opens.any() or closes.min() < math.inf):
            raise InputError("Windows need travel times: read the stops with a speed or durations.")
        return day

    def with_times(self, **changes: Any) -> "Instance":
        """This instance with other fields of its `Timing`."""
        day = copy(self)
        day.times = replace(self.times, **changes)
        day.timing = day._binding()
        for name in ("fingerprint", "_in_small_units"):
            vars(day).pop(name, None)
        return day

    @property
    def windows(self) -> FloatArray:
        return np.column_stack([self.times.opens, self.times.closes])

    def _binding(self) -> Timing | None:
        if self.times.binds and self.times.service[0]:
            raise InputError("The depot cannot have a service time. Let it open that much later.")
        return self.times if self.times.binds else None

    def travel(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        """Travel times, as `distance` gives distances."""
        if self.times.durations is None:
            return self.distance(origins, destinations) / self.times.speed
        return self.times.durations[np.asarray(origins), np.asarray(destinations)]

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
        return frozen(near)

    @cached_property
    def spacing(self) -> float:
        """The instance's own unit of length: the mean distance to the five nearest clients."""
        return max(scales.usual_mean(self._gaps), self._trip / 500) or 1.0

    @cached_property
    def spacings(self) -> FloatArray:
        """The spacing around each node; the instance's own around an outlier."""
        gaps = np.where(scales.is_usual(self._gaps), self._gaps, self.spacing)
        around = gaps.mean(axis=1) if gaps.size else np.full(len(gaps), self.spacing)
        return frozen(np.maximum(around, self.spacing / 10)[self._sites[1]])

    @property
    def crowds(self) -> IntArray | None:
        """Each node's address as a number, if many clients share one."""
        nodes, site, _ = self._sites
        return site if len(nodes) < self.num_nodes else None

    @cached_property
    def _trip(self) -> float:
        return scales.usual_mean(self.distance(0, np.arange(self.num_nodes)))

    @cached_property
    def _sites(self) -> tuple[IntArray, IntArray, IntArray]:
        """A node for each site, each node's site, and each site's nearest others.

        Every node is a site, unless an address is crowded. Then every address is one.
        """
        matrix = self.matrix
        matrix = np.minimum(matrix, matrix.T) if matrix is not None and self.is_directed else matrix
        first = scales.addresses(self.coords, matrix, self._trip)
        if np.bincount(first).max() <= scales.CROWD:
            first = np.arange(self.num_nodes)
        nodes, site = np.unique(first, return_inverse=True)
        return nodes, site, scales.nearest(self.coords, matrix, nodes, NUM_NEIGHBOURS)

    @cached_property
    def _gaps(self) -> FloatArray:
        nodes, _, near = self._sites
        return self.distance(nodes[:, None], nodes[near[:, :5]])

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the demands, capacity, distances and times. The name plays no part."""
        geometry = self.coords if self.matrix is None else self.matrix
        assert geometry is not None
        rounding = self.rounding if self.matrix is None else "matrix"
        digest = hashlib.sha256(f"{self.capacity} {rounding}".encode())
        digest.update(self.whole.demands.astype("<i8").tobytes())
        digest.update((geometry + 0.0).astype("<f8").tobytes())  # Adding zero turns -0 into 0.
        if self.timing:
            for value in vars(self.timing).values():
                digest.update(np.asarray(0 if value is None else value, dtype="<f8").tobytes())
        return digest.hexdigest()[:16]


def check_size(num_clients: int, *, matrix: bool) -> None:
    """Refuse an instance that is empty or too large. Readers call this before they allocate."""
    limit, kind = (MAX_MATRIX_CLIENTS, "a matrix") if matrix else (MAX_CLIENTS, "coordinates")
    if num_clients < 1:
        raise InputError("An instance needs a depot and at least one client.")
    if num_clients > limit:
        raise InputError(f"{num_clients:,} clients is above the limit of {limit:,} with {kind}.")
