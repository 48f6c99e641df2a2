"""From a roster to the kernel's state, and between rounds and tours."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.fleet import OPEN
from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.scales import usual_mean
from reopt_gnn.solvers.roster import Roster, Rounds
from reopt_gnn.solvers.sisr.fleets import state as records
from reopt_gnn.solvers.sisr.fleets.routes import ITEM_ROWS, MAX_TOUCHED
from reopt_gnn.solvers.sisr.fleets.state import State
from reopt_gnn.solvers.sisr.fleets.tuning import (
    MAX_PIECES,
    NEIGHBOURS,
    RECENT,
    WAIT_WEIGHT,
    FleetTuning,
)

# A distance is multiplied by the first, raised by the second, floored, and multiplied by the third.
ROUNDINGS = {
    "none": (0, 0, 0),
    "nearest": (1, 0.5, 1),
    "up": (-1, 0, -1),
    "down": (1, 0, 1),
    "dimacs": (10, 1e-9, 0.1),
}
SECOND_TRIP = 1e-8  # Where it costs no more, a fresh vehicle goes, or the one with least to do.
_NO_MATRIX = np.zeros((0, 0))
_NO_MATRIX.flags.writeable = False  # Like an instance's, so that the kernel is compiled once.


class Model:
    """What all threads share. The kernel lists the kinds that are alike together."""

    def __init__(self, roster: Roster, tuning: FleetTuning) -> None:
        self.roster, self.tuning, problem = roster, tuning, roster.problem
        self.size, self.instance = len(problem.chains), problem.instance
        families: dict[object, list[int]] = {}
        for kind in np.argsort(-roster.counts, kind="stable").tolist():
            families.setdefault(roster.alike(kind), []).append(kind)
        members = [sorted(one, key=roster.rooms.__getitem__) for one in families.values()]
        self.listed = np.array([kind for family in members for kind in family])
        self.index_of = np.append(self.listed.argsort(), -1)  # So that no kind, -1, stays -1.
        self.kinds = self._kinds([len(family) for family in members])
        self.items = self._items()
        self.near = self._near()
        self.trip = usual_mean(self.items["trip"][: self.size]) or 1.0

    def state(self, seed: int) -> State:
        size, kinds, roster = self.size, len(self.kinds), self.roster
        slots = min(int(roster.counts.sum()), size + len(roster.out)) + MAX_TOUCHED
        counters = self._counters(slots)
        counters["random"] = (seed + 1) * 0x9E3779B97F4A7C15 % 2**64
        counters["scratch"] = 2 * kinds
        counters["main"] = main = 2 * kinds + (MAX_TOUCHED + 1) * (size + 3)
        loads = np.zeros(
            (ITEM_ROWS + len(self.items) + 2 * kinds + slots, roster.loads.shape[1] - 1)
        )
        loads[ITEM_ROWS : ITEM_ROWS + size] = roster.loads[:, 1:]
        loads[ITEM_ROWS + len(self.items) :][:kinds] = np.array(roster.rooms)[self.listed, 1:]
        loads /= np.where(means := roster.loads[:, 1:].mean(axis=0), means, 1)
        times = self.instance.times
        return State(
            counters=counters,
            items=self.items.copy(),
            kinds=self.kinds.copy(),
            routes=np.zeros(slots + kinds, dtype=records.ROUTE),
            slots=np.zeros(slots + kinds, dtype=records.SLOT),
            stops=np.empty(main + 2 * (4 * size + 9 * slots + 1024), dtype=records.STOP),
            pieces=np.zeros(MAX_PIECES, dtype=records.PIECE),
            saved=np.zeros(MAX_TOUCHED, dtype=records.ROUTE),
            loads=loads,
            touched=np.zeros(slots + kinds + 1, dtype=np.int32),
            moved=np.zeros((2, size), dtype=np.int32),
            order=np.zeros(MAX_PIECES, dtype=np.int32),
            sequence=np.zeros(size + 3, dtype=np.uint32),
            free=np.zeros(slots, dtype=np.int32),
            unsaved=np.zeros(slots, dtype=np.int32),
            recent=np.zeros(RECENT, dtype=np.int32),
            near=self.near,
            allowed=roster.allowed,
            distances=_matrix(self.instance.matrix),
            durations=_matrix(times.durations),
        )

    def tour(self, rounds: Rounds) -> IntArray:
        """Vehicles on the road must come first."""
        road, tour = self.roster.problem.day.on_the_road, []
        reloading = self.roster.kind_of[list(road.reloads if road else ())]
        for kind, chains in rounds:
            record = self.kinds[index := self.index_of[kind]]
            if record["is_sealed"]:
                others = [chain for chain in chains if self.roster.pins[chain] < 0]
                chains = [chain for chain in chains if self.roster.pins[chain] >= 0]
                chains += [record["start"] + 2, *others] if kind in reloading else []
            tour += [-1 - index, *chains] if chains or record["is_out"] else []
        return np.array(tour, dtype=np.int64)

    def rounds(self, tour: IntArray) -> Rounds:
        listed, firsts = tour.tolist(), np.flatnonzero(tour < 0).tolist()
        return [
            (int(self.listed[-1 - listed[a]]), [i for i in listed[a + 1 : b] if i < self.size])
            for a, b in pairwise([*firsts, len(listed)])
        ]

    def _kinds(self, family_sizes: list[int]) -> NDArray[Any]:
        roster, kinds = self.roster, np.zeros(len(self.listed), dtype=records.KIND)
        road = roster.problem.day.on_the_road
        for name in ("fixed_cost", "unit_cost", "max_duration", "max_distance", "access"):
            kinds[name] = [getattr(roster.kinds[kind], name) for kind in self.listed]
        kinds["capacity"] = [roster.rooms[kind][0] for kind in self.listed]
        kinds["count"], kinds["start"] = (
            roster.counts[self.listed],
            self.size + 3 * np.arange(len(kinds)),
        )
        kinds["last_alike"] = np.repeat(np.cumsum(family_sizes), family_sizes)
        kinds["first_alike"] = kinds["last_alike"] - np.repeat(family_sizes, family_sizes)
        if road:
            kinds["is_out"][self.index_of[roster.kind_of[roster.out]]] = True
            kinds["is_sealed"] = kinds["is_out"] & road.are_sealed
            reloading = roster.kind_of[list(road.reloads)]
            on_board = np.bincount(roster.pins + 1, minlength=len(kinds) + 1)[reloading + 1]
            kinds["unit_cost"][self.index_of[reloading]] *= 1 + SECOND_TRIP * (1 + on_board)
        return kinds

    def _items(self) -> NDArray[Any]:
        roster, instance, size = self.roster, self.instance, self.size
        problem, times = roster.problem, instance.times
        items = np.zeros(size + 3 * len(self.kinds), dtype=records.ITEM)
        items["latest"], items["pin"], items["home"] = np.inf, -1, -1
        chains, starts, ends, gates = items[:size], *(items[size + i :: 3] for i in range(3))
        chains["entry"], chains["exit"] = firsts, _ = problem.ends.reshape(-1, 2).T
        chains["is_first"], chains["is_last"] = problem.tied.reshape(-1, 2).T
        chains["duration"], chains["earliest"] = times.service[firsts], times.opens[firsts]
        chains["latest"], chains["trip"] = times.closes[firsts], instance.distance(0, firsts)
        for index, chain in enumerate(problem.chains if problem.num_fixed else ()):
            if len(chain) > 1:
                whole = times.stretch(chain, instance.travel(chain[:-1], chain[1:]).tolist())
                latest = max(whole.latest, whole.earliest)
                chains[["duration", "earliest", "latest"]][index] = (*whole[:2], latest)
        chains["length"], chains["load"] = roster.lengths, roster.loads[:, 0]
        chains["prize"], chains["pin"] = roster.prizes, self.index_of[roster.pins]
        chains["home"], chains["fee"] = self.index_of[roster.homes[0]], roster.homes[1]

        kinds = [roster.kinds[kind] for kind in self.listed]
        starts["entry"], starts["earliest"] = np.transpose([(k.start, k.opens) for k in kinds])
        ends["entry"], ends["latest"] = np.transpose([(k.end, k.closes) for k in kinds])
        if road := problem.day.on_the_road:
            reloading = self.index_of[roster.kind_of[list(road.reloads)]]
            gates["entry"][reloading] = list(road.reloads.values())
        else:  # A shift that begins after its depot has closed is late on any route.
            starts["latest"] = times.closes[starts["entry"]]
            starts["warp"] = np.maximum(starts["earliest"] - starts["latest"], 0)
            starts["latest"] += starts["warp"]
        items["exit"][size:] = np.where(items["entry"][size:] == OPEN, 0, items["entry"][size:])
        if instance.coords is not None:
            for side in ("entry", "exit"):
                items[f"{side}_x"], items[f"{side}_y"] = instance.coords[items[side]].T
        return items

    def _near(self) -> NDArray[np.int32]:
        """The chains nearby, the likeliest to be driven before or after each one first."""
        instance, chains = self.instance, self.items[: self.size]
        nodes = instance.neighbours[chains["entry"]]
        if (is_long := chains["entry"] != chains["exit"]).any():
            half = nodes.shape[1] // 2
            nodes[is_long, nodes.shape[1] - half :] = instance.neighbours[
                chains["exit"][is_long], :half
            ]
        near = self.roster.problem.chain_of[nodes]
        remoteness = instance.distance(chains["entry"][:, None], nodes)
        if is_long.any():
            remoteness = np.minimum(remoteness, instance.distance(chains["exit"][:, None], nodes))
        if instance.timing:
            travel = instance.travel(chains["entry"][:, None], nodes)
            pace = (remoteness[:, :5].sum() or 1) / (travel[:, :5].sum() or 1)
            ours = [chains[name][:, None] for name in ("duration", "earliest", "latest")]
            theirs = [chains[name][near] for name in ("duration", "earliest", "latest")]
            clashes = (self._clash(a, travel, b) for a, b in ((ours, theirs), (theirs, ours)))
            remoteness = remoteness + pace * np.minimum(*clashes)
        is_none = (near < 0) | (near == np.arange(self.size)[:, None])
        order = np.where(is_none, np.inf, remoteness).argsort(axis=1)[:, :NEIGHBOURS]
        found = np.take_along_axis(np.where(is_none, -1, near), order, axis=1)
        return found.astype(np.int32, order="C")

    def _clash(self, one: list[FloatArray], travel: FloatArray, other: list[FloatArray]) -> Any:
        """The least waiting and lateness in driving from one to the other (Vidal et al. 2013)."""
        reach = one[0] + travel
        wait, late = other[1] - reach - one[2], one[1] + reach - other[2]
        return WAIT_WEIGHT * np.maximum(wait, 0) + np.maximum(late, 0)

    def _counters(self, slots: int) -> NDArray[Any]:
        roster, instance, chains = self.roster, self.instance, self.items[: self.size]
        counters, problem = np.zeros(1, dtype=records.COUNTERS), roster.problem
        trip_time = usual_mean(instance.travel(0, chains["entry"])) or 1.0
        prizes, kinds = chains["prize"][chains["prize"] < np.inf], self.kinds
        dearest = (kinds["fixed_cost"] + 2 * self.trip * kinds["unit_cost"]).max()
        values = {
            "num_items": self.size,
            "num_slots": slots,
            "num_out": len(roster.out),
            "max_routes": problem.max_routes or slots,
            "is_timed": bool(instance.timing) or any(kind.has_limits for kind in roster.kinds),
            "is_soft": problem.day.on_the_road is not None,
            "is_restricted": not roster.allowed.all(),
            "has_fees": problem.move_cost > 0,
            "has_prizes": len(prizes) > 0,
            "pace": 1 / instance.times.speed,
            "closed": np.inf
            if instance.closed is None
            else instance.distance(*_a_closed(instance.closed)),
            "tolerance": 1e-10 + 1e-13 * (chains["earliest"].max() + 100 * trip_time),
            "per_load": 1 / (chains["load"].mean() or 1),
            "per_length": 1 / instance.spacing,
            "per_time": self.trip / trip_time / instance.spacing,
            "fine": 100 * (dearest + chains["fee"].max() + prizes.max(initial=0)) or 1.0,
        }
        values |= zip(
            ("round_by", "round_at", "round_back"), ROUNDINGS[instance.rounding], strict=True
        )
        for name, value in values.items():
            counters[name] = value
        return counters


def _a_closed(closed: NDArray[np.bool_]) -> tuple[int, int]:
    return divmod(int(closed.argmax()), len(closed))


def _matrix(values: FloatArray | None) -> FloatArray:
    if values is None:
        return _NO_MATRIX
    if not values.flags.c_contiguous:
        (values := np.ascontiguousarray(values)).flags.writeable = False
    return values
