"""What stays the same from day to day: places, loads, roads and times."""

import datetime as dt
import hashlib
import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.arrays import FloatArray, IntArray, numbers
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.problem.loads import Loads, check_loads
from reopt_gnn.problem.neighbourhood import Neighbourhood
from reopt_gnn.problem.places import Places
from reopt_gnn.problem.roads import Rounding, check_roads
from reopt_gnn.problem.timing import Timing, check_positive, check_service, check_windows

MAX_CLIENTS = 100_000
MAX_MATRIX_CLIENTS = 5_000


class Instance:
    """A depot (index 0), clients, base demands, a capacity and distances. See docs/api.md.

    Its parts are `places`, `loads`, `roads` and `times`. Each checks its own input, and none
    changes afterwards. The instance answers what takes several of them, and repeats the fields
    that are read most.
    """

    fleet: Fleet | None = None  # Without one, any number of equal vehicles serve all stops.
    is_geographic = False  # Whether `coords` are longitudes and latitudes.
    is_clock = False  # Whether times are minutes after midnight.
    midnight: dt.datetime | None = None  # Which midnight, if the day has a date.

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
        self.name, self.vehicles = name, vehicles
        self.num_nodes = size = numbers(demands, "demands").size
        check_size(self.num_clients, matrix=distances is not None or durations is not None)
        if durations is not None and speed is not None:
            raise InputError("Give travel durations or a speed, not both.")
        # Without either, travel takes as long as it is far. That is no use for named stops.
        self.knows_travel = ids is None or speed is not None or durations is not None

        self.places = Places(size, ids, node_ids)
        self.ids, self.node_ids = self.places.ids, self.places.node_ids
        self._set_loads(check_loads(demands, capacity, self.places))
        self.roads, travel = check_roads(size, coords, distances, durations, rounding)
        self.coords, self.matrix, self.rounding = self.roads.coords, self.roads.matrix, rounding
        self.closed, self.is_directed = self.roads.closed, self.roads.is_directed
        self.neighbourhood = Neighbourhood(self.roads)
        self._set_times(
            Timing(
                *check_windows(windows, size, self.label),
                check_service(service, size, self.label),
                travel,
                check_positive(speed, "speed", 1.0),
                check_positive(max_duration, "longest duration"),
                check_positive(max_distance, "longest distance"),
            )
        )

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.num_clients} clients, capacity {self.capacity})"

    # Places

    @property
    def num_clients(self) -> int:
        return self.num_nodes - 1

    def id_of(self, node: int) -> str:
        return self.places.id_of(node)

    def label(self, node: int, *, first: bool = False) -> str:
        return self.places.label(node, first=first)

    # Loads

    def amount(self, load: float) -> str:
        return self.loads.amount(load)

    def check_demands(self, demands: ArrayLike) -> IntArray:
        checked = self.loads.check(demands, self.places)
        for depot in (depot for depot in self.depots if checked[depot]):
            raise InputError(f"{self.label(depot, first=True)} is a depot, and must have demand 0.")
        return checked

    def with_demands(self, demands: ArrayLike) -> "Instance":
        """This instance with other base demands."""
        other = self._copy()
        other._set_loads(replace(self.loads, demands=self.check_demands(demands)))
        return other

    @property
    def integral(self) -> "Instance":
        """This instance with integer loads, which the pipeline works on."""
        return self._integral_twin if self.has_decimals else self

    def integer_demands(self, demands: ArrayLike) -> IntArray:
        """A day's demands, checked, in the unit of `integral`."""
        return self.loads.as_integers(self.check_demands(demands))

    @cached_property
    def _integral_twin(self) -> "Instance":
        twin = self._copy()
        twin._set_loads(self.loads.integral())
        return twin

    def _set_loads(self, loads: Loads) -> None:
        self.loads, self.demands, self.capacity = loads, loads.demands, loads.capacity
        self.has_decimals, self.load_scale = loads.has_decimals, loads.scale

    # Vehicles

    def with_fleet(self, fleet: Fleet) -> "Instance":
        """`capacity` stays, as a bound on any one demand."""
        for depot in sorted(fleet.depots):
            if self.demands[depot] or self.times.service[depot]:
                raise InputError(
                    f"{self.label(depot, first=True)} is a depot, so it can have no demand and no "
                    "service time."
                )
        other = self._copy()
        other.fleet = fleet
        return other

    @property
    def depots(self) -> frozenset[int]:
        """The nodes besides 0 that are no clients."""
        return self.fleet.depots if self.fleet else frozenset()

    def kind_of(self, route: Sequence[int]) -> Kind:
        """That of the route's vehicle. If it has none, the usual one."""
        vehicle = getattr(route, "vehicle", None)
        if self.fleet and vehicle is not None:
            return self.fleet.vehicles[vehicle]
        return self._usual_kind

    @cached_property
    def _usual_kind(self) -> Kind:
        others = self.fleet.other_loads.shape[1] if self.fleet else 0
        return Kind((self.capacity / self.load_scale, *[math.inf] * others))

    @property
    def is_plain(self) -> bool:
        """Whether only one capacity limits the routes."""
        return self.timing is None and self.fleet is None

    # Roads

    def distance(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        """Distances between nodes, element by element, with broadcasting."""
        return self.roads.distance(origins, destinations)

    @property
    def neighbours(self) -> IntArray:
        return self.neighbourhood.neighbours

    @property
    def spacing(self) -> float:
        return self.neighbourhood.spacing

    # Times

    @property
    def is_ordered(self) -> bool:
        """Whether it matters which way a route is driven."""
        return self.is_directed or not self.is_plain

    @property
    def has_times(self) -> bool:
        """Whether a plan's schedule says more than its distances do."""
        if self.fleet and not self.ids and any(kind.has_limits for kind in self.fleet.kinds):
            return True
        return self.timing is not None or bool(self.ids and self.knows_travel)

    @property
    def windows(self) -> FloatArray:
        return np.column_stack([self.times.opens, self.times.closes])

    def travel(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        """Travel times, as `distance` gives distances."""
        if self.times.durations is None:
            return self.distance(origins, destinations) / self.times.speed
        return self.times.durations[np.asarray(origins), np.asarray(destinations)]

    def clock(self, time: float) -> str:
        """A moment as messages and plans give it."""
        if not self.is_clock or time == math.inf:
            return f"{time:.10g}"
        if self.midnight and time < 10**9:
            later = dt.timedelta(seconds=round(60 * time))
            if (zone := self.midnight.tzinfo) is None:
                return str(self.midnight + later)
            # The clocks may change in between.
            return (self.midnight.astimezone(dt.UTC) + later).astimezone(zone).isoformat()
        minutes, seconds = divmod(round(60 * time), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"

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
        day = self._copy()
        day._set_times(replace(self.times, **changes))
        return day

    def _set_times(self, times: Timing) -> None:
        """`timing` is `times` where they can make a route infeasible, and else None."""
        if times.binds and times.service[0]:
            raise InputError("The depot cannot have a service time. Let it open that much later.")
        self.times, self.timing = times, times if times.binds else None

    # All parts

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the demands, capacity, distances, times and fleet."""
        geometry = self.coords if self.matrix is None else self.matrix
        assert geometry is not None
        rounding = self.rounding if self.matrix is None else "matrix"
        digest = hashlib.sha256(f"{self.capacity} {rounding}".encode())
        digest.update(self.integral.demands.astype("<i8").tobytes())
        digest.update((geometry + 0.0).astype("<f8").tobytes())  # Adding zero turns -0 into 0.
        if self.timing:
            for value in vars(self.timing).values():
                digest.update(np.asarray(0 if value is None else value, dtype="<f8").tobytes())
        digest.update(self.fleet.fingerprint if self.fleet else b"")
        return digest.hexdigest()[:16]

    def _copy(self) -> "Instance":
        """For a change of loads or times: without what was computed from them."""
        twin = copy(self)
        for name in ("fingerprint", "_integral_twin", "_usual_kind"):
            vars(twin).pop(name, None)
        return twin


def check_size(num_clients: int, *, matrix: bool) -> None:
    """Refuse an instance that is empty or too large. Readers call this before they allocate."""
    limit, kind = (MAX_MATRIX_CLIENTS, "a matrix") if matrix else (MAX_CLIENTS, "coordinates")
    if num_clients < 1:
        raise InputError("An instance needs a depot and at least one client.")
    if num_clients > limit:
        raise InputError(f"{num_clients:,} clients is above the limit of {limit:,} with {kind}.")
