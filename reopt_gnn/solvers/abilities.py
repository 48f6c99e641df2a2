"""What a solver declares about itself, and the one place that reads it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, replace

from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import NEEDS, ContractedProblem, Need


@dataclass(frozen=True)
class Abilities:
    """A solver's attribute `abilities`. The defaults describe one for the plain CVRP.

    Args:
        honours: What it can meet beyond the plain CVRP. It is given no day that needs more.
        keeps_edges: Whether it takes chains. If not, it needs a problem with nothing fixed.
        gains_from_fixing: Whether `model="auto"` fixes edges for it.
        chain_load: The share of a vehicle that repair cuts its chains down to.
        uses_threads: Whether it heeds `Budget.threads`.
        uses_firmness: Whether it heeds `ContractedProblem.firmness`.
        stops_early: Whether it returns soon after `Budget.stop` is set.
        fixing_share: From the numbers of clients and of starts and a budget, the most of that
            budget that it should search before the release.
        warm_up: Loads or compiles what a problem needs. The day's clock stands still meanwhile.
    """

    honours: Collection[Need] = ()
    keeps_edges: bool = True
    gains_from_fixing: bool = True
    chain_load: float = 1.0
    uses_threads: bool = False
    uses_firmness: bool = False
    fixing_share: Callable[[int, int, Budget], float] | None = None
    warm_up: Callable[[ContractedProblem], None] | None = None
    stops_early: bool = False


_DEFAULTS = Abilities()
_NAMES = [field.name for field in fields(Abilities)]


def abilities_of(solver: object) -> Abilities:
    """A solver may also state an ability as an attribute of its own, and that one counts."""
    declared = getattr(solver, "abilities", None)
    abilities = declared if isinstance(declared, Abilities) else _DEFAULTS
    stated = {name: getattr(solver, name) for name in _NAMES if hasattr(solver, name)}
    return replace(abilities, **stated) if stated else abilities


def require_honoured(solver: object, problem: ContractedProblem) -> None:
    for need in problem.needs:
        if need not in abilities_of(solver).honours:
            raise InputError(
                f"{type(solver).__name__} cannot honour {NEEDS[need]}. Use the solver sisr."
            )
