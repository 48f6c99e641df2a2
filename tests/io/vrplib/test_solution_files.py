import pytest
import vrplib

from reopt_gnn.io.vrplib.solutions import read_routes, read_solution, write_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Solution

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 3\nCost 123\n",
        "Route plan for Monday\n\nROUTE 1 :\t1\t2\nroute 2 3\ncost: 123,0",
        "Cost 123\nRoute #2: 3\nRoute #3:\nRoute #1: 1, 2\n",
        '"Route #1:";1;2\n"Route #2:";3;\nCost;123;\n',
        "Route #1: 0 -> 1 -> 2 -> 0\nRoute #2: 0-3-0\n",
    ],
)
def test_solution_dialects_give_the_same_routes(save, small, text):
    assert read_solution(save(text), small) == Solution([[1, 2], [3]], 123)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 2\nRoute #2: 3 1", "line 2: client 1 is visited twice, first on line 1"),
        ("Route #1: 2 3 4", "line 1: unknown client 4"),
        ("Route #1: 0 1 2", "line 1: unknown client 0"),
        ("Route #1: 1 2 -3", "line 1: unknown client -3"),
        ("Route #1: 1 2", "Client 3 is not visited"),
        ("Route #1: 1 two 3", "line 1: .*not a number"),
        ("Route #1: 1 2\n3", "line 2: expected a route"),
        ("Cost 5", "holds no routes"),
    ],
)
def test_a_faulty_solution_is_refused_with_its_cause(save, small, text, message):
    with pytest.raises(InputError, match=f"bad.sol.*{message}"):
        read_solution(save(text, "bad.sol"), small)


def test_an_overloaded_old_plan_is_read(save, small):
    assert read_solution(save("Route #1: 1 2 3"), small).routes == [[1, 2, 3]]


def test_read_routes_checks_nothing(save, small):
    assert read_routes(save("Route #1: 1 1 9\nCost 4.5"), small) == ([[1, 1, 9]], 4.5)


@pytest.mark.parametrize(
    ("cost", "message"),
    [("122.46", "rounding option to 'none'"), ("121", "to 'down'"), ("99", "another instance")],
)
def test_a_stated_cost_that_differs_gives_a_warning(save, small, cost, message):
    with pytest.warns(InputWarning, match=message):
        assert read_solution(save(f"Route 1: 1 2\nRoute 2: 3\nCost {cost}"), small).cost == 123


@pytest.mark.parametrize(("distance", "cost"), [(617, 1234), (0.617, 1.234)])
def test_the_routes_settle_an_ambiguous_stated_cost(save, distance, cost):
    instance = Instance([0, 1], 1, [[0, 0], [0, distance]])
    assert read_routes(save("Route #1: 1\nCost 1,234"), instance)[1] == cost


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 3",
        "Route #1: 0 1 2 0\nRoute #2: 0 3 0",
        "Route #1: 0 1\nRoute #2: 3",
        "Route #1: 2 0 1 2\nRoute #2: 2 3 2",
    ],
)
def test_both_numberings_are_read_when_the_depot_is_not_node_one(save, moved_depot, text):
    assert read_solution(save(text), moved_depot).routes == [[1, 2], [3]]


def test_vrplib_reads_a_written_solution(tmp_path):
    write_solution(tmp_path / "out.sol", Solution([[2, 1], [3]], 12.125))
    assert vrplib.read_solution(tmp_path / "out.sol") == {"routes": [[2, 1], [3]], "cost": 12.125}


def test_a_plan_without_routes_reads_back(tmp_path, small):
    write_solution(tmp_path / "out.sol", Solution([], 0.0))
    assert read_routes(tmp_path / "out.sol", small) == ([], 0)
