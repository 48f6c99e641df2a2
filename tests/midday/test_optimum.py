"""The rest of a tiny day, against brute force that shares no code with the product."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import reopt_gnn as rg

NOW, CAPACITY, CLOSING = 60, 12, 170
OLD, DRIVEN = [[1, 2, 3], [4, 5]], {1: [1], 2: [4]}  # 6 and 7 are new orders.


def day(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(-12, 12, (8, 2))
    opens = np.append(0, rng.integers(0, 110, 7))
    closes = np.append(CLOSING, opens[1:] + rng.integers(10, 150 if seed % 2 else 60, 7))
    return rg.Instance(
        [0, *rng.integers(1, 5, 5), *rng.integers(3, 9, 2)],
        CAPACITY,
        distances=np.abs(points[:, None] - points).sum(axis=2),
        windows=np.column_stack([opens, closes]),
        service=3,
    )


def brute_force(instance, fresh, any_vehicle, broken):
    """The least lateness, and then the least length of the whole day."""
    matrix, times, demands = instance.matrix, instance.times, instance.demands

    def drive(place, path):
        now, late, length = NOW, 0, 0
        for stop in path:
            length, now = length + matrix[place, stop], now + matrix[place, stop]
            late += max(now - times.closes[stop], 0) if stop else 0
            now, place = max(now, times.opens[stop]) + times.service[stop], stop
        return late + max(now - CLOSING, 0), length

    @cache
    def best(vehicle, stops):
        if vehicle in broken or vehicle not in DRIVEN:
            if not stops:
                return 0, 0
            if vehicle in broken or demands[list(stops)].sum() > CAPACITY:
                return math.inf, 0
            return min(drive(0, [*order, 0]) for order in permutations(stops))
        (last,) = DRIVEN[vehicle]
        own = stops if any_vehicle else tuple(OLD[vehicle - 1][1:])
        later = [stop for stop in stops if stop not in own]
        loads = demands[[last, *stops] if any_vehicle else later].sum()
        if loads > CAPACITY or not set(own) <= set(stops):
            return math.inf, 0
        orders = product(permutations(own), permutations(later))
        return min(drive(last, [*first, 0, *second, 0]) for first, second in orders)

    stops, vehicles, options = (2, 3, 5, 6, 7), range(1, 3 + fresh), []
    for chosen in product(vehicles, repeat=len(stops)):
        shares = [
            tuple(s for s, v in zip(stops, chosen, strict=True) if v == one) for one in vehicles
        ]
        options.append(tuple(np.sum([*map(best, vehicles, shares)], axis=0)))
    late, length = min(options)
    return late, length + matrix[0, 1] + matrix[0, 4]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("fresh", "any_vehicle", "broken"),
    [(0, False, ()), (1, False, ()), (2, False, (2,)), (1, True, ()), (2, True, (1,))],
)
def test_the_plan_has_the_least_lateness_and_then_the_least_length(
    seed, fresh, any_vehicle, broken
):
    instance = day(seed)
    plan = rg.Reoptimizer(instance, OLD).solve(
        instance.demands,
        iterations=20_000,
        driven=DRIVEN,
        now=NOW,
        max_vehicles=2 + fresh,
        any_vehicle=any_vehicle,
        out_of_service=broken,
    )
    late = sum(minutes for stop, minutes in plan.late.items() if stop not in (1, 4))
    late += sum(sheet.overtime for sheet in plan.midday.sheets)
    assert (late, plan.cost) == brute_force(instance, fresh, any_vehicle, broken)


def test_a_plan_in_python_remembers_what_was_served_cancelled_and_broken():
    instance = day(1)
    orders = {"iterations": 500, "driven": [[4], [1]], "skip": [3], "out_of_service": [2]}
    first = rg.Reoptimizer(instance, OLD).solve(instance.demands, now=NOW, **orders)
    second = rg.Reoptimizer(instance, first).solve(instance.demands, iterations=500, now=NOW + 9)
    routes = dict(zip(second.vehicles, second.routes, strict=True))
    assert (routes[1], routes[2], second.skipped) == ([1, 2], [4], [3])
    assert second.schedule[0][2].arrival == NOW + 9 + instance.matrix[1, 2]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"any_vehicle": True}, "need --now"),
        ({"now": "elevenish"}, "not a time of day"),
        ({"now": 9, "keep": [(1, 2)]}, "cannot be kept"),
        ({"now": 9, "out_of_service": [7]}, "vehicle 7 is to be out of service, but there is none"),
        (
            {"now": 9, "out_of_service": [1, 2], "max_vehicles": 2},
            "No vehicle is left for client 1",
        ),
    ],
)
def test_orders_that_make_no_sense_are_named(orders, message):
    with pytest.raises(rg.InputError, match=message):
        rg.Reoptimizer(day(1), OLD).solve(day(1).demands, iterations=9, **orders)
