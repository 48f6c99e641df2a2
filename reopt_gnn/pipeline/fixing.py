"""The caller's settings for fixing. `Policy` applies them."""

from dataclasses import dataclass
from numbers import Real

from reopt_gnn.problem.errors import InputError


@dataclass(frozen=True)
class Fixing:
    """Fix the edges that score above `threshold`; by default, above the scorer's own.

    Args:
        release: The last share of the budget, at least, that searches with nothing fixed. With 0
            there is no release.
        chain_load: Repair cuts chains down to this share of a vehicle. By default it is the
            solver's own `chain_load`, or else 1.
        past_starts: Whether the search may start from days of the history.
        share: In place of a threshold, the share of the old edges that is fixed after repair, the
            likeliest first. It compares scorers on equal terms.
        hold: Whether the scores also make likely edges dear to break. Only SISR heeds it.
    """

    threshold: float | None = None
    release: float = 0.3
    chain_load: float | None = None
    past_starts: bool = True
    share: float | None = None
    hold: bool = False

    def __post_init__(self) -> None:
        for name in ("threshold", "release", "chain_load", "share"):
            value = getattr(self, name)
            if value is None and name != "release":
                continue
            if not isinstance(value, Real) or not 0 <= float(value) <= 1:
                raise InputError(f"The {name} must be from 0 to 1, not {value!r}.")
        for name in ("past_starts", "hold"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}.")

    @classmethod
    def paper(cls) -> "Fixing":
        return cls(threshold=0.5, release=0.0, chain_load=1.0, past_starts=False)
