"""Any program that reads a `.vrp` and writes a `.sol`, as a solver."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from reopt_gnn.io.vrplib.instances import write_instance
from reopt_gnn.io.vrplib.solutions import read_routes
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers import adapting
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.outside.child import last_line, run_child

PLACEHOLDERS = ("instance", "solution", "folder", "seed", "seconds", "iterations")
GRACE_SECONDS = 30
UNTIMED_SECONDS = 3600
GRID = 100_000  # The span of rescaled coordinates, on which rounding hardly matters.
MAX_SPAN = 1e8  # Programs round distances to 32 bits.
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Program:
    """Runs `command`, without a shell, on problems with nothing fixed. It ignores the starts.

    Args:
        command: The program and its arguments, with any of `PLACEHOLDERS` in braces.
        solution: The file that the program writes, relative to `{folder}`.
        timeout: Seconds until the program is killed. By default twice a time budget plus 30, or
            an hour under an iteration budget.
        iterations_per_second: Turns a time budget into `{iterations}`, for a program with no clock.
        like_x: The program handles only what the X instances have: coordinates, rounded distances
            and positive demands. Other coordinates and demands are rescaled; a matrix is refused.
    """

    command: tuple[str, ...]
    solution: str = "solution.sol"
    timeout: float | None = None
    iterations_per_second: float | None = None
    like_x: bool = False
    abilities = Abilities(keeps_edges=False)

    def __post_init__(self) -> None:
        if isinstance(self.command, str) or not self.command:
            raise InputError(f"The command must be a list of arguments, not {self.command!r}.")
        object.__setattr__(self, "command", tuple(map(str, self.command)))  # Configs give lists.
        for name in sorted(self._placeholders().difference(PLACEHOLDERS)):
            raise InputError(f"Unknown placeholder {{{name}}}. Use {', '.join(PLACEHOLDERS)}.")
        if "{solution}" in self.solution:
            raise InputError("The name of the solution file cannot contain {solution}.")
        for name in ("timeout", "iterations_per_second"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise InputError(f"The program's {name} must be above 0, not {value}.")

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        began, name = perf_counter(), self.command[0]
        require_honoured(self, problem)
        adapting.require_whole(problem, name)
        if shutil.which(name) is None:
            raise InputError(f"{name}: no such program. Give its path, or put it on the PATH.")
        self._check_budget(budget)
        if len(problem.chains) < 2 or not (budget.seconds or budget.iterations):
            return Result(adapting.feasible_start(problem, [], seed))

        instance = adapting.served_instance(problem)
        if self.like_x:
            instance = _like_x(instance, name)
        with TemporaryDirectory(prefix="reopt-gnn-") as folder:
            path = Path(folder, "instance.vrp")
            _write(path, instance)
            values = {"instance": str(path), "folder": folder, "seed": str(seed)}
            values |= self._limits(budget, spent=perf_counter() - began)
            solution = Path(folder, _fill(self.solution, values))
            values["solution"] = str(solution)
            self._run([_fill(word, values) for word in self.command], budget, solution, folder)
            try:
                routes = check_solution(instance, read_routes(solution, instance)[0]).routes
            except InputError as error:
                cause = str(error).replace(str(solution), solution.name)
                raise InputError(f"{name} wrote a bad solution: {cause}") from None
        return Result(adapting.served_visits(routes))

    def _placeholders(self) -> set[str]:
        return set(_PLACEHOLDER.findall(" ".join([*self.command, self.solution])))

    def _check_budget(self, budget: Budget) -> None:
        name, used = self.command[0], self._placeholders()
        if budget.seconds is None and "seconds" in used:
            raise InputError(f"The command of {name} needs {{seconds}}. Give a time limit.")
        if budget.seconds is not None and "iterations" in used and not self.iterations_per_second:
            raise InputError(
                f"The command of {name} needs {{iterations}}. "
                "Give a number of iterations, or set iterations_per_second."
            )

    def _limits(self, budget: Budget, spent: float) -> dict[str, str]:
        if budget.seconds is None:
            return {"iterations": str(budget.iterations)}
        seconds = max(budget.seconds - spent, 0.001)  # To many programs, 0 means no limit.
        iterations = max(1, round(budget.seconds * (self.iterations_per_second or 0)))
        return {"seconds": f"{seconds:.3f}", "iterations": str(iterations)}

    def _run(self, command: list[str], budget: Budget, solution: Path, folder: str) -> None:
        name, log = command[0], Path(folder, "output.log")
        default = UNTIMED_SECONDS if budget.seconds is None else 2 * budget.seconds + GRACE_SECONDS
        timeout = self.timeout or default
        try:
            code = run_child(command, timeout, log)
        except OSError as error:
            raise InputError(f"{name} could not be started: {error.strerror}.") from None
        if code is None:
            raise InputError(f"{name} was killed after {timeout:g} s. Raise the solver's timeout.")
        if code:
            how = f"exit code {code}" if code > 0 else f"signal {-code}"
            raise InputError(f"{name} failed with {how}: {last_line(log)}")
        if not solution.is_file():
            raise InputError(f"{name} did not write {solution.name}: {last_line(log)}")


def filo2(binary: str = "filo2", iterations_per_second: float = 2000) -> Program:
    """FILO2 (Accorsi and Vigo). It has no time limit, so a time budget is met only roughly."""
    options = "--outpath {folder} --seed {seed} --coreopt-iterations {iterations}"
    return Program(
        (binary, "{instance}", *options.split()),
        solution="instance.vrp_seed-{seed}.vrp.sol",
        iterations_per_second=iterations_per_second,
        like_x=True,
    )


def _fill(template: str, values: dict[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: values[match[1]], template)


def _write(path: Path, instance: Instance) -> None:
    """Write the header in the order of the X instances: some programs read it by position."""
    write_instance(path, instance)
    swapped = r"(?m)^(CAPACITY.*\n)(EDGE_WEIGHT_TYPE.*\n)"
    path.write_text(re.sub(swapped, r"\2\1", path.read_text(), count=1))


def _like_x(instance: Instance, name: str) -> Instance:
    if instance.matrix is not None or instance.coords is None:
        raise InputError(f"{name} reads only coordinates, but this instance has a distance matrix.")
    coords = instance.coords
    if instance.rounding != "nearest" or np.ptp(coords, axis=0).max() > MAX_SPAN:
        coords = coords - coords.min(axis=0)
        coords = np.round(coords / (coords.max() or 1.0) * GRID, 3)
    demands, capacity = adapting.positive_loads(instance.demands[1:], instance.capacity, name)
    return Instance(np.append(0, demands), capacity, coords, rounding="nearest")
