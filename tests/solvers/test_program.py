import pickle
import sys
import time

import pytest

from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.outside.program import Program, filo2
from tests.solvers.cases import checked_cost, contracted, random_instance

INSTANCE = random_instance(0)
WHOLE = ContractedProblem.whole(INSTANCE, INSTANCE.demands)
SECOND = Budget(seconds=1)

# Copies its input and its arguments to a folder, and gives each client a route.
STAND_IN = """
import re, shutil, sys
instance, solution, seen, *rest = sys.argv[1:]
shutil.copy(instance, seen)
open(seen + "/arguments", "w").write("|".join(rest))
size = int(re.search(r"DIMENSION : (\\d+)", open(instance).read())[1])
open(solution, "w").writelines("Route #%d: %d\\n" % (c, c) for c in range(1, size))
"""


def python(code, *arguments, **options):
    return Program((sys.executable, "-S", "-c", code, *arguments), **options)


def stand_in(folder, *arguments, **options):
    return python(STAND_IN, "{instance}", "{solution}", str(folder), *arguments, **options)


@pytest.mark.parametrize("geometry", ["rounded", "tiny", "matrix"])
def test_the_program_sees_todays_demands_and_only_the_served_clients(tmp_path, geometry):
    instance = random_instance(0, geometry)
    demands = instance.check_demands([0, 1, 2, 3, 4, 0, 6, 7])
    problem = contracted(instance, [[5], [2], [7]]).but(day=DayProblem.plain(instance, demands))
    result = stand_in(tmp_path).solve(problem, [], SECOND, 0)
    assert problem.expand(result.visits) == [[5], [2], [7]]
    seen = read_instance(tmp_path / "instance.vrp")
    assert seen.demands.tolist() == [0, 0, 2, 7]
    assert seen.distance(1, 3) == instance.distance(5, 7)


@pytest.mark.parametrize(("budget", "count"), [(Budget(iterations=7), 7), (Budget(seconds=2), 100)])
def test_placeholders_are_filled_and_no_shell_reads_them(tmp_path, budget, count):
    arguments = ("--seed={seed}", "{iterations}", "$HOME; *")
    program = stand_in(tmp_path, *arguments, iterations_per_second=50, solution="{seed}.txt")
    program.solve(WHOLE, [], budget, 0)
    assert (tmp_path / "arguments").read_text() == f"--seed=0|{count}|$HOME; *"


def test_the_program_gets_the_time_that_is_left(tmp_path):
    stand_in(tmp_path, "{seconds}").solve(WHOLE, [], Budget(seconds=9), 0)
    assert 8 < float((tmp_path / "arguments").read_text()) <= 9


def test_like_x_gives_rounded_distances_positive_demands_and_the_x_header(tmp_path):
    program, tiny = stand_in(tmp_path, like_x=True), random_instance(0, "tiny")
    program.solve(ContractedProblem.whole(tiny, tiny.demands), [], SECOND, 0)
    path = tmp_path / "instance.vrp"
    assert "EDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : " in path.read_text()
    assert tiny.demands[1:].min() == 0 < read_instance(path).demands[1:].min()
    ratios = read_instance(path).distance(0, range(1, 8)) / tiny.distance(0, range(1, 8))
    assert ratios == pytest.approx(ratios[0], rel=1e-3)

    roads = random_instance(0, "matrix")
    with pytest.raises(InputError, match="distance matrix"):
        program.solve(ContractedProblem.whole(roads, roads.demands), [], SECOND, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Cost 12", "holds no routes"),
        ("Route #1: 1 x", "solution.sol, line 1"),
        ("Route #1: 1", "Client 2 is not visited"),
        ("Route #1: 1 2 3 4 5 6 7", "more than the capacity"),
        ("Route #1: 1 8", "numbered 1 to 7"),
    ],
)
def test_bad_output_is_refused(text, cause):
    program = python(f"import sys; open(sys.argv[1], 'w').write({text!r})", "{solution}")
    with pytest.raises(InputError, match=f"wrote a bad solution: .*{cause}"):
        program.solve(WHOLE, [], SECOND, 0)


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (python("print('first'); raise OSError('no licence')"), "exit code 1: .*no licence$"),
        (python("print('usage')"), "did not write solution.sol: usage$"),
        (filo2("no-such-filo2"), "no-such-filo2: no such program"),
        (python("", "{iterations}"), "iterations_per_second"),
    ],
)
def test_a_failure_is_one_line_with_the_cause(monkeypatch, program, message):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with pytest.raises(InputError, match=message) as error:
        program.solve(WHOLE, [], SECOND, 0)
    assert "\n" not in str(error.value)


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_timeout_kills_the_programs_children_too(tmp_path):
    code = "import os, sys, time\nif os.fork(): time.sleep(60)\n"
    code += "for _ in range(500): open(sys.argv[1], 'a').write('.'); time.sleep(0.01)"
    pulse = tmp_path / "pulse"
    with pytest.raises(InputError, match=r"killed after 0\.7 s"):
        python(code, str(pulse), timeout=0.7).solve(WHOLE, [], SECOND, 0)
    time.sleep(0.05)
    beats = pulse.read_text()
    time.sleep(0.2)
    assert pulse.read_text() == beats


def test_a_zero_budget_gives_routes_without_running_the_program():
    checked_cost(WHOLE, python("raise SystemExit(1)").solve(WHOLE, [], Budget(seconds=0), 0))


def test_fixed_edges_are_refused():
    with pytest.raises(InputError, match="model=None"):
        python("").solve(contracted(INSTANCE, [[1], [2]], tied_ends=[0]), [], SECOND, 0)


@pytest.mark.parametrize("command", ["solver {instance}", (), ("solver", "{instnace}")])
def test_a_bad_command_is_refused_at_once(command):
    with pytest.raises(InputError):
        Program(command)


def test_a_command_from_a_config_list_is_the_same_solver():
    program = pickle.loads(pickle.dumps(Program(["solver", "-n", 3])))
    assert repr(program) == repr(Program(("solver", "-n", "3")))
