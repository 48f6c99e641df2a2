"""How days are drawn: the paper's nine scenarios, and two that suit cities."""

import math
import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance, IntArray

SIZES = ("S", "M", "L")
SCENARIOS = tuple(f"{percent}{size}" for percent in (10, 20, 30) for size in SIZES)


class Draws(Protocol):
    """What any scenario offers."""

    @property
    def name(self) -> str: ...

    def draw(self, instance: Instance, rng: np.random.Generator) -> IntArray:
        """One day's demands, from no other randomness than `rng`."""
        ...


@dataclass(frozen=True)
class Scenario:
    """Redraw the demands of `percent` of the clients within a small, medium or large interval."""

    percent: int
    size: str

    def __post_init__(self) -> None:
        if not 0 < self.percent <= 100 or self.size not in SIZES:
            raise InputError(
                f"Unknown scenario {self.name}: it needs 1 to 100 percent and a size S, M or L."
            )

    @classmethod
    def named(cls, name: str) -> Draws:
        if match := re.fullmatch(r"(shuffle|more)([1-9]\d{0,5})", str(name)):
            return More(int(match[2])) if match[1] == "more" else Shuffle(int(match[2]))
        if name not in SCENARIOS:
            raise InputError(
                f"Unknown scenario {name!r}. Use one of {', '.join(SCENARIOS)}, or a name such as "
                "shuffle20 or more10."
            )
        return cls(int(name[:-1]), name[-1])

    @property
    def name(self) -> str:
        return f"{self.percent}{self.size}"

    def half_width(self, instance: Instance) -> float:
        """The most that one demand moves: the paper's Table 2, read off the base demands.

        Demands up to 10 move by 1, 2 or 3 if none is below half the largest, else by 2, 3 or 4.
        Larger ones move by 5, 10 or 15% of the largest demand (rounded up to a multiple of ten),
        and by at least 2, 3 or 4. Demands with decimals move by that share of the largest.
        """
        if _has_fractions(instance):
            return self.half_width(instance.integral) / instance.integral.load_scale
        step = SIZES.index(self.size) + 1
        smallest, largest = int(instance.demands[1:].min()), int(instance.demands.max())
        if largest <= 10:
            return step if 2 * smallest >= largest else step + 1
        return max(step + 1, -(-largest // 10) * step // 2)

    def draw(self, instance: Instance, rng: np.random.Generator) -> IntArray:
        """One day's demands, uniform in each chosen client's interval cut to 1..capacity."""
        if _has_fractions(instance):
            return _in_users_unit(self, instance, rng)
        count = max(1, (instance.num_clients * self.percent + 50) // 100)
        clients = 1 + rng.choice(instance.num_clients, size=count, replace=False)
        demands, width = instance.demands.copy(), int(self.half_width(instance))
        low = np.maximum(demands[clients] - width, 1)
        high = np.minimum(demands[clients] + width, instance.capacity)
        demands[clients] = rng.integers(low, high, endpoint=True)
        demands[list(instance.depots)] = 0
        return demands


@dataclass(frozen=True)
class Shuffle:
    """`percent` of the clients swap demands among them, which keeps the total load."""

    percent: int

    def __post_init__(self) -> None:
        if not 0 < self.percent <= 100:
            raise InputError(f"Unknown scenario {self.name}: it needs 1 to 100 percent.")

    @property
    def name(self) -> str:
        return f"shuffle{self.percent}"

    def draw(self, instance: Instance, rng: np.random.Generator) -> IntArray:
        count = min(max(2, (instance.num_clients * self.percent + 50) // 100), instance.num_clients)
        clients = 1 + rng.choice(instance.num_clients, size=count, replace=False)
        demands, clients = instance.demands.copy(), clients[~np.isin(clients, [*instance.depots])]
        demands[clients] = demands[rng.permutation(clients)]
        return demands


@dataclass(frozen=True)
class More:
    """`count` clients want one unit more, of those who do not fill a vehicle already.

    For demands with decimals, the unit is a power of ten, and at most a tenth of the largest.
    """

    count: int

    @property
    def name(self) -> str:
        return f"more{self.count}"

    def draw(self, instance: Instance, rng: np.random.Generator) -> IntArray:
        if _has_fractions(instance):
            return _in_users_unit(self, instance, rng)
        demands, unit = instance.demands.copy(), instance.load_scale
        if (demands % unit).any():
            unit = min(unit, 10 ** max(0, int(math.log10(demands.max())) - 1))
        able = 1 + np.flatnonzero(demands[1:] < instance.capacity)
        able = able[~np.isin(able, [*instance.depots])]
        demands[rng.choice(able, size=min(self.count, len(able)), replace=False)] += unit
        return np.minimum(demands, instance.capacity)


def _has_fractions(instance: Instance) -> bool:
    return instance.has_decimals and bool((instance.demands % 1).any())


def _in_users_unit(scenario: Draws, instance: Instance, rng: np.random.Generator) -> IntArray:
    """A draw in the small unit of the integral instance. Other demands keep all their decimals."""
    twin = instance.integral
    drawn = scenario.draw(twin, rng)
    changed = np.minimum(drawn / twin.load_scale, instance.capacity)
    return np.where(drawn == twin.demands, instance.demands, changed)
