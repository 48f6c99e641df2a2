"""The pipeline, with models and solvers chosen by name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.models.runtime.plain import read_plain
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.line import Pipeline
from reopt_gnn.pipeline.policy import Mode, Policy
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.pipeline.uses import Use, use_for
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Routes, Solution, StoredPlan
from reopt_gnn.solvers.abilities import abilities_of
from reopt_gnn.solvers.base import Budget, Solver

# Imported on demand, like the models: each brings a large library.
SOLVERS = {
    "sisr": ("sisr", "SISR"),
    "pyvrp": ("pyvrp", "PyVRP"),
    "vrpsolver": ("exact", "VRPSolver"),
    "hgs": ("hgs", "HGS"),
}


class Reoptimizer(Pipeline):
    """Re-plans one depot's days. The constructor does all that no day's demands affect.

    Args:
        old: The routes in hand, which may be overloaded or miss clients. None solves from scratch.
        history: Solved days, as `(demands, routes)` pairs.
        model: "pretrained", a checkpoint's path, a scorer, or None to fix nothing. "auto" is the
            pretrained model, which fixes edges only if `fixing` is given or the solver gains.
            A trained model fixes where it was measured to gain, unless `fixing` is given.
        solver: "sisr", "pyvrp", "vrpsolver", "hgs" or a solver object. "auto" is SISR.
    """

    def __init__(
        self,
        instance: Instance,
        old: Solution | Routes | None,
        history: Iterable[tuple[ArrayLike, Routes]] | None = None,
        model: str | Path | Scorer | None = "auto",
        solver: str | Solver = "auto",
        *,
        fixing: Fixing | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"Expected an Instance, as from read_instance, not {instance!r}.")
        start = None
        if old is not None:
            routes = old.routes if isinstance(old, Solution) else old
            start = check_solution(instance, routes, allow_overload=True, allow_missing=True)
            names = getattr(old, "vehicles", None) or vehicle_names(instance, start)
            names = names if len(names) == len(start.routes) else vehicle_names(instance, start)
            memory = list(getattr(old, "skipped", ())), getattr(old, "log", None)
            start = StoredPlan(
                start.routes, start.cost, list(names), getattr(old, "dropped", []), *memory
            )
        start = start if start and start.routes else None
        past = History(instance, () if history is None else history)
        search = _solver("sisr" if solver == "auto" else solver)
        scorer = _scorer(model) if start else None
        self._uses: Sequence[Use] | None = None if fixing else getattr(scorer, "uses", None)
        is_auto = fixing is None and (model == "auto" or self._uses is not None)
        fixes: Mode = "auto" if is_auto else True
        super().__init__(instance, start, past, scorer, search, fixing or Fixing(), fixes)
        self._warm_up()

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._warm_up()

    def _warm_up(self) -> None:
        """The first call of anything is slow: let it be here, where no clock runs."""
        pays = any(use.fixing for use in self._uses or ())
        if pays or self.policy.guides(abilities_of(self.solver)):
            self.score(self.instance.demands)
        _ = self.instance.spacing  # Ranking the starts needs it, and it imports SciPy.
        import_module("reopt_gnn.solvers.sisr.solver").prepare(self.instance.integral)

    def _policy_for(self, solver: Solver, budget: Budget) -> Policy:
        if not (use := use_for(self._uses or (), solver, budget, len(self._history) > 0)):
            return self.policy
        return Policy(use.fixing or self.fixing, self._scorer, use.fixing is not None)


def _solver(solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if not isinstance(solver, str) or solver not in SOLVERS:
        raise InputError(f"Unknown solver {solver!r}. Use one of {', '.join(SOLVERS)}.")
    module, name = SOLVERS[solver]
    return getattr(import_module(f"reopt_gnn.solvers.{module}"), name)()


def _scorer(model: str | Path | Scorer | None) -> Scorer | None:
    if model is None or isinstance(model, Scorer):
        return model
    if model in ("auto", "pretrained"):
        return Pretrained()
    if hasattr(model, "state_dict"):
        return import_module("reopt_gnn.models.networks.own").Own(model)
    if not isinstance(model, str | Path):
        raise InputError(
            f"A model is 'auto', 'pretrained', a path, a scorer or None, not {model!r}."
        )
    return read_plain(Path(model)) or load_model(model)


def load_model(
    path: str | Path,
    network: Callable[..., Any] | None = None,
    features: Mapping[str, Callable[..., ArrayLike]] | None = None,
    layer: Callable[[int], Any] | None = None,
) -> Scorer:
    """A stored model. A file never causes an import, so pass what is your own.

    Args:
        network: Your module's class. It is called with the stored arguments.
        features: Your features' functions, by name.
        layer: The class of your layer in our GNN.
    """
    from reopt_gnn.models.networks import checkpoint  # It imports torch.

    return checkpoint.load_model(path, checkpoint.OwnCode(network, features or {}, layer))
