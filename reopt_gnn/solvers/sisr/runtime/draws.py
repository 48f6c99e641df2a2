"""Random numbers for both kernels."""

from typing import Any, Protocol

import numpy as np

from reopt_gnn.solvers.sisr.runtime.jit import step


class Seeded(Protocol):
    @property
    def counters(self) -> Any:
        """One record, whose `random` is the generator's state."""


@step
def uniform(state: Seeded) -> float:
    """A random number in [0, 1), from the top bits of Knuth's 64-bit congruential generator."""
    now = state.counters[0]
    now.random = now.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(now.random >> np.uint64(24)) * 2.0**-40


@step
def below(state: Seeded, bound: float) -> int:
    return int(uniform(state) * bound)
