"""The checker's tests of one route. Each raises `InputError`, and begins it with `who`."""

import math
from collections.abc import Sequence
from itertools import pairwise

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import OPEN, Kind
from reopt_gnn.problem.instance import Instance


def is_above(value: float, limit: float) -> bool:
    return value > limit * (1 + 1e-9) + 1e-9


def check_load(
    instance: Instance, kind: Kind, clients: Sequence[int], wanted: Sequence[float], who: str
) -> None:
    loads, fleet = [wanted[client] for client in clients], instance.fleet
    names = fleet.load_names if fleet and len(fleet.load_names) > 1 else ()
    if not instance.loads.fits(loads, kind.capacity[0] if fleet else None):
        amount = f"{instance.amount(math.fsum(loads))}{f' of {names[0]}' if names else ''}"
        raise InputError(
            f"{who} carries {amount}, more than the capacity of {kind.capacity[0]:.13g}."
        )
    for index, (name, limit) in enumerate(zip(names[1:], kind.capacity[1:], strict=True)):
        assert fleet
        if is_above(load := math.fsum(fleet.other_loads[list(clients), index]), limit):
            raise InputError(
                f"{who} carries {load:.13g} of {name}, more than the capacity of {limit:.13g}."
            )


def check_access(instance: Instance, kind: Kind, clients: Sequence[int], who: str) -> None:
    if fleet := instance.fleet:
        for client in (c for c in clients if not fleet.allowed[kind.access, c]):
            skills = (
                f", which needs {', '.join(sorted(fleet.needs[client]))}" if fleet.needs else ""
            )
            raise InputError(f"{who} may not serve {instance.label(client)}{skills}.")


def check_roads(instance: Instance, nodes: Sequence[int], who: str) -> None:
    if instance.closed is not None:
        for one, other in pairwise(nodes):
            if instance.closed[one, other]:
                road = f"from {instance.label(one)} to {instance.label(other)}"
                raise InputError(f"{who} drives the closed road {road}.")


def check_times(instance: Instance, kind: Kind, clients: Sequence[int], who: str) -> None:
    """Leaving at once shows whether a route is in time, and leaving last how long it must take."""
    if instance.timing is None and not kind.has_limits:
        return
    times, nodes = instance.times, kind.path(clients)
    opens, closes = times.opens[nodes].tolist(), times.closes[nodes].tolist()
    steps = (times.service[nodes[:-1]] + instance.travel(nodes[:-1], nodes[1:])).tolist()
    if kind.end == OPEN:
        opens, closes = [*opens, 0.0], [*closes, math.inf]
        steps.append(float(times.service[nodes[-1]]))

    now = max(opens[0], kind.opens)
    for place, step in enumerate([0.0, *steps]):
        if is_above(now := max(now + step, opens[place]), closes[place]):
            raise InputError(
                f"{who} reaches {instance.label(nodes[place])} at {instance.clock(now)}, "
                f"but it closes at {instance.clock(closes[place])}."
            )
    if is_above(now, kind.closes):
        raise InputError(
            f"{who} finishes at {instance.clock(now)}, but its shift ends at "
            f"{instance.clock(kind.closes)}."
        )
    leaves = min(closes[-1], kind.closes, now + max(opens))
    for step, closing in zip(reversed(steps), reversed(closes[:-1]), strict=True):
        leaves = min(leaves - step, closing)
    now = leaves
    for step, opening in zip(steps, opens[1:], strict=True):
        now = max(now + step, opening)
    length = math.fsum(instance.distance(nodes[:-1], nodes[1:]).tolist())
    for what, value, limit in (
        ("duration", now - leaves, min(times.max_duration, kind.max_duration)),
        ("length", length, min(times.max_distance, kind.max_distance)),
    ):
        if is_above(value, limit):
            raise InputError(f"{who} has a {what} of {value:.10g}, above {limit:.10g}.")
