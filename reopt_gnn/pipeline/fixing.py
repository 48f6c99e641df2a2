"""Which edges to fix, and for how much of the budget."""

from dataclasses import dataclass
from numbers import Real

from reopt_gnn.problem.errors import InputError


@dataclass(frozen=True)
class Fixing:
    """Fix the edges that score above `threshold`; by default, above the scorer's own.

    Args:
        release: The last share of the budget, which searches with nothing fixed.
        focus: How many times more often SISR ruins near an edge that is sure to go.
        past_starts: Whether the search may start from days of the history.
    """

    threshold: float | None = None
    release: float = 0.3
    focus: float = 4.0
    past_starts: bool = True

    def __post_init__(self) -> None:
        for name, most in (("threshold", 1), ("release", 1), ("focus", 100)):
            value = getattr(self, name)
            if value is None and name == "threshold":
                continue
            if not isinstance(value, Real) or not 0 <= float(value) <= most:
                raise InputError(f"The {name} must be from 0 to {most}, not {value!r}.")

    @classmethod
    def paper(cls) -> "Fixing":
        return cls(threshold=0.5, release=0.0, focus=0.0, past_starts=False)
