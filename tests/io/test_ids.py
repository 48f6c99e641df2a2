import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reopt_gnn as rg
from reopt_gnn.data.records import read_history, record_day
from reopt_gnn.io.tables.cells import as_id, as_text
from reopt_gnn.problem.solution import Day

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")


def named(*ids):
    size = len(ids) + 1
    points = [[node, 0] for node in range(size)]
    return rg.Instance([0] + [1] * len(ids), size, points, ids=["depot", *ids])


def plan_text(*rows):
    csv.writer(text := io.StringIO()).writerows([("vehicle", "id"), *rows])
    return text.getvalue()


@pytest.mark.parametrize(
    "name", ["=A1", "007", "1E5", "1-2", "+49", "@x", "MAR1", "1" * 17, "TRUE"]
)
def test_an_id_that_a_spreadsheet_would_change_is_marked_as_text(name):
    assert as_text(name) == f"'{name}"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("'=01Ae-. ", max_size=5))
def test_marking_an_id_can_be_undone(name):
    assert as_id(as_text(name)) == name


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("Stra\u00dfe 1", "STRASSE  1"),
        ("007", "7"),
        ("12", "12.0"),
        ("1.10", "1,1"),
        ("1E5", "1.00E+05"),
        ("true", "TRUE"),
        ("O'Hara", "O\u2019Hara"),
        ("'s-Gravenhage", "s-Gravenhage"),
    ],
)
def test_two_spellings_that_can_only_mean_one_stop_do(save, tmp_path, ours, theirs):
    instance = named("other", ours)
    assert rg.read_plan(save(plan_text((1, theirs)), "a.csv"), instance).routes == [[2]]
    assert rg.read_demands(save(f'id;demand\n"{theirs}";3\n'), instance).tolist() == [0, 1, 3]
    record_day(tmp_path / "past", earlier := named(theirs), Day(earlier.demands, [[1]]))
    (day,) = read_history(tmp_path / "past", instance)
    assert (day.demands.tolist(), day.routes) == ([0, 0, 1], [[2]])
    plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=0, skip=[theirs])
    assert plan.routes == [[1]]


def test_spellings_that_a_file_tells_apart_stay_apart(save):
    text = plan_text((1, "a"), (1, "A"))
    assert rg.read_plan(save(text, "a.csv"), named("A", "a")).routes == [[2, 1]]
    assert rg.read_plan(save(text, "a.csv"), named("A")).dropped == ["a"]
    with pytest.raises(rg.InputError, match=r"a\.csv: '7' could mean '07' or '007'"):
        rg.read_plan(save(plan_text((1, "7")), "a.csv"), named("07", "007"))


def test_any_id_survives_a_plan_whether_it_is_served_or_skipped(tmp_path):
    ids = ["Total", "sum:", "# 1", "---", "id", " a ", "b\r\n\nc", "d\x07", 'e",;', "\u200bf", "'"]
    instance, clients = named(*ids), list(range(1, len(ids) + 1))
    for skip in ([], clients[1:], clients[:1]):
        routes = [[client for client in clients if client not in skip]]
        solution = rg.check_solution(instance, routes, skip=skip)
        rg.write_plan(tmp_path / "plan.csv", solution, instance, skip)
        plan = rg.read_plan(tmp_path / "plan.csv", instance)
        assert (plan.routes, plan.skipped, plan.dropped) == (routes, skip, [])


def test_no_row_with_a_stops_id_is_taken_for_a_total_or_a_header(save):
    instance = named("Total", "Store", "A")
    text = plan_text(("Van", "Store"), ("Van", "Total"), ("Total", "A"), ("Total", 3))
    with pytest.warns(rg.InputWarning, match="line 5: .*taken for a sum"):
        assert rg.read_plan(save(text, "a.csv"), instance).routes == [[2, 1], [3]]
    assert rg.read_demands(save("id,demand\nTotal,3\n"), instance)[1] == 3
    roads = save(",depot,Total,# 2\ndepot,0,1,2\nTotal,1,0,3\n# 2,2,3,0\n", "roads.csv")
    for text in (
        "id,demand\nTotal,1\n# 2,1\n# a remark\n",
        "name,id,demand\nSum,Total,1\n,# 2,1\n",
    ):
        assert rg.read_stops(save(text), 5, matrix=roads).ids == ("depot", "Total", "# 2")


def test_a_vehicle_is_one_however_it_is_spelled(save):
    instance = named("A", "B", "C", "D")
    old = plan_text((1, "A"), ("1.0", "B"), ("Van", "C"), ("VAN", "D"))
    old = rg.read_plan(save(old, "old.csv"), instance)
    assert (old.vehicles, old.routes) == ([1, "Van"], [[1, 2], [3, 4]])
    driven = rg.read_plan(save(plan_text(("01", "A"), ("van", "C")), "driven.csv"), instance)
    plan = rg.Reoptimizer(instance, old).solve(instance.demands, iterations=0, driven=driven)
    assert set(plan.vehicles) == {1, "Van"}
    text = "vehicle,position,id\na,1,A\nA,1,B\n1.1,1,C\n1.10,2,D\n"
    assert len(rg.read_plan(save(text, "a.csv"), instance).routes) == 4
