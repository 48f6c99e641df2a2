"""What every solver takes and returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from threading import Event
from typing import Literal, Protocol, runtime_checkable

from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.contracted import ContractedProblem, Visits

MAX_THREADS = 256
Status = Literal["heuristic", "optimal", "timeout", "failed"]


@dataclass(frozen=True)
class Budget:
    """Wall seconds for the whole call, set-up included, or iterations, which are repeatable.

    Each of the `threads` has all of it. Once `stop` is set, a solver may return what it has.
    """

    seconds: float | None = None
    iterations: int | None = None
    threads: int = 1
    stop: Event | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if (self.seconds is None) == (self.iterations is None):
            raise InputError("Give either a time limit or a number of iterations.")
        if self.seconds is not None and not (
            isinstance(self.seconds, Real) and 0 <= self.seconds < math.inf
        ):
            raise InputError(f"The time limit must be 0 or more seconds, not {self.seconds!r}.")
        if self.iterations is not None and not (
            isinstance(self.iterations, Integral) and self.iterations >= 0
        ):
            raise InputError(f"Iterations must be a whole number from 0, not {self.iterations!r}.")
        check_count(self.threads, "The number of threads", least=1)
        if self.threads > MAX_THREADS:
            raise InputError(f"{self.threads} threads is above the limit of {MAX_THREADS}.")
        if self.stop is not None and not isinstance(self.stop, Event):
            raise InputError(f"stop must be a threading.Event, not {self.stop!r}.")

    @property
    def is_stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def stoppable(self) -> "Budget":
        return replace(self, stop=self.stop or Event())


@dataclass(frozen=True)
class Result:
    """Feasible routes over the problem's chains.

    Only an exact solver reports a status other than "heuristic": "optimal" if it proved that for
    the problem it was given, else "timeout" or "failed". `lower_bound` bounds the cost of the
    expanded routes.
    """

    visits: Visits
    status: Status = "heuristic"
    lower_bound: float | None = None


@runtime_checkable
class Solver(Protocol):
    """All else that the pipeline needs to know is in an optional attribute: see `Abilities`."""

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        """Solve `problem`. `seed` is from 0 to 2**31 - 1.

        `starts` are routes over clients, the most promising first; none means from scratch. They
        may overload vehicles, break chains or miss clients: see `ContractedProblem.project`.
        """
        ...
