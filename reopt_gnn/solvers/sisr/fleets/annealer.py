"""One plan, improved by short annealing runs whose ruins centre on one region each."""

import math
import random

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.solvers.sisr.fleets.anneal import anneal
from reopt_gnn.solvers.sisr.fleets.conversion import Model
from reopt_gnn.solvers.sisr.fleets.plans import load_tour, read_best, repair
from reopt_gnn.solvers.sisr.fleets.state import ELSEWHERE, LEFT_OUT
from reopt_gnn.solvers.sisr.fleets.tuning import REPAIR_PRICE, SHAKE, SLICE, SLOWNESS
from reopt_gnn.solvers.sisr.runtime.clock import Clock

Merit = tuple[float, float, float]  # A plan's excess, its lateness and its cost.


class Annealer:
    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.tuning, self.rng = model, model.tuning, random.Random(seed)
        self.state = model.state(self.rng.getrandbits(32))
        self.now, self.chains = self.state.counters[0], self.state.items[: model.size]
        self.tour = np.zeros(0, dtype=np.int64)  # The best plan. Between runs, the current one too.
        self._unit_cost = float(np.median(model.kinds["unit_cost"])) or 1e-3
        self._set_usual_prices(model.instance.spacing * self._unit_cost)
        self._prices = np.ones(2)  # Compared with the usual ones.
        self._is_stuck = False

    @property
    def merit(self) -> Merit:
        now = self.now
        return (
            float(now["excess"] if now["faults"] else 0),
            round(now["late"], 6),
            float(now["cost"]),
        )

    def load(self, tour: IntArray) -> None:
        self.tour = tour
        load_tour(self.state, tour)

    def repair(self) -> None:
        """Greedily. An excess stays only where an item has no place without one."""
        chains = self.chains
        is_free = ~(chains["is_first"] | chains["is_last"]) & (chains["pin"] < 0)
        is_heavy = 4 * chains["load"] > self.model.kinds["capacity"].max()
        keys = (
            -chains["trip"],
            -chains["load"] * is_heavy,
            -np.isinf(chains["prize"]).astype(int),
            is_free,
        )
        for _ in range(2):  # An item may have had to join a route that could then eject another.
            self._repair(np.lexsort(keys))
            if not self.now["faults"]:
                return

    def leave_out_excess(self) -> None:
        self._repair(np.zeros(0, dtype=np.int64))

    def improve(self, clock: Clock, turns: FloatArray, heat: float) -> None:
        """Runs centre on the item with the fewest `turns`, and add to those."""
        tuning, instance, chains = self.tuning, self.model.instance, self.chains
        ours = np.flatnonzero(chains["route"] != ELSEWHERE)
        nodes, size = chains["entry"][ours], min(tuning.region_size, len(ours))
        planned = clock.planned / SLOWNESS
        while len(ours) and (progress := clock.progress()) < 1:
            is_faulty = self._is_faulty()[ours]
            centre = (turns[ours] - 2 * is_faulty).argmin()
            seeds = ours[instance.distance(nodes[centre], nodes).argpartition(size - 1)[:size]]
            turns[seeds] += 0.5
            turns[ours[centre]] += 0.5
            seeds = np.append(seeds, ours[is_faulty][:size]) if self.now["faults"] else seeds
            share = tuning.effort * size / math.sqrt(planned * len(ours))
            until = 1.0 if progress + 1.4 * share >= 1 else progress + share
            spread = tuning.heat_spread ** self.rng.uniform(-1, 1)
            self._run(clock, until, seeds, spread * heat ** (1 - progress))

    def _run(self, clock: Clock, until: float, seeds: IntArray, heat: float) -> None:
        tuning, now, since = self.tuning, self.now, clock.progress()
        unit = self._usual_edge(seeds)
        self._set_usual_prices(unit)
        usual = np.array([now["usual_over_price"], now["usual_late_price"]])
        now["over_price"], now["late_price"] = usual * self._prices
        now["price_up"] = math.exp(tuning.price_rate)
        now["price_down"] = math.exp(-tuning.price_fall * tuning.price_rate)
        hot = max(heat * (tuning.hot + self.chains["fee"][seeds].mean() / unit / 4), tuning.cold)
        # Where a run has left an excess, high prices alone would freeze the packing as it is.
        shake, self._is_stuck = SHAKE * self.rng.random() ** 2 * self._is_stuck, bool(now["faults"])
        stride = min(SLICE, 10 + int((until - since) * clock.planned / SLOWNESS / 8))
        while (progress := clock.progress()) < until:
            cooled = (progress - since) / (until - since)
            now["temperature"] = unit * hot * (tuning.cold / hot) ** cooled
            if now["best_faults"] and shake:
                now["temperature"] += shake * (1 - cooled) * now["over_price"]
            count = min(stride, math.ceil((until - progress) * clock.planned / SLOWNESS))
            anneal(self.state, seeds, count)
            clock.spend(SLOWNESS * count)
        self._prices = np.sqrt(self._prices * (now["over_price"], now["late_price"]) / usual).clip(
            0.3, 30
        )
        self._take_best()

    def _repair(self, order: IntArray) -> None:
        now = self.now
        now["over_price"] = REPAIR_PRICE * now["usual_over_price"]
        now["late_price"], now["temperature"] = REPAIR_PRICE * now["usual_late_price"], 0
        now["over_price"] *= REPAIR_PRICE if now["is_soft"] else 1  # Rather late than overloaded.
        repair(self.state, order)
        self._take_best()

    def _take_best(self) -> None:
        tour = np.empty(len(self.state.items) + len(self.state.routes), dtype=np.int64)
        self.load(tour[: read_best(self.state, tour)])

    def _is_faulty(self) -> np.ndarray:
        """The items in routes with an excess, and the required ones that are left out."""
        routes, numbers = self.state.routes, self.chains["route"]
        if not self.now["num_over"] and not self.now["num_late"]:
            return np.zeros(len(numbers), dtype=np.bool_)
        is_missing = (numbers == LEFT_OUT) & np.isinf(self.chains["prize"])
        return is_missing | ((routes["over"] + routes["late"] > 0)[numbers] & (numbers >= 0))

    def _usual_edge(self, seeds: IntArray) -> float:
        """The cost of a leg between two items, in the routes through `seeds`."""
        numbers, instance = self.chains["route"][seeds], self.model.instance
        nexts = self.chains["best_next"][seeds]
        is_leg = (numbers >= 0) & (nexts >= 0)
        ones, others = self.chains["exit"][seeds[is_leg]], self.state.items["entry"][nexts[is_leg]]
        lengths = np.minimum(instance.distance(ones, others), 2 * self.model.trip)
        spacing = instance.neighbourhood.spacings[self.chains["entry"][seeds]].mean()
        return float(lengths.sum() + 5 * spacing) / (len(lengths) + 5) * self._unit_cost

    def _set_usual_prices(self, unit: float) -> None:
        now, kinds = self.now, self.model.kinds
        # A unit of room is worth at least its share of a trip.
        trips = kinds["fixed_cost"] + self.model.trip * kinds["unit_cost"]
        radial = np.median(trips / np.maximum(kinds["capacity"] * now["per_load"], 1))
        now["usual_over_price"] = radial + self.tuning.load_price * unit
        pace = now["per_time"] / now["per_length"]
        now["usual_late_price"] = self.tuning.time_price * pace * self._unit_cost
