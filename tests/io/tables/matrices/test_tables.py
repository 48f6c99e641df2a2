import warnings

import numpy as np
import pytest
from openpyxl import Workbook

import reopt_gnn as rg

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")

NAMES = "id,demand\nA,1\ndepot,0\nB,2\n"
SYMMETRIC = [[0, 1, 3.5], [1, 0, 5], [3.5, 5, 0]]  # From the depot, A and B.


@pytest.fixture
def read(save):
    return lambda text, stops=NAMES: rg.read_stops(save(stops), 5, matrix=save(text, "roads"))


@pytest.mark.parametrize(
    "text",
    [
        ",B,Z,depot,A\nA,,9,2,0\nZ,9,0,9,9\ndepot,3.5,9,0,1\nB,0,9,4,5\n",
        "from/to;depot;A;B\ndepot;0;1;3,5\nA;2;0;\nB;4;5;0\n",
        "depot,A,B\ndepot,0,1,3.5\nA,2,0,null\nB,4,5,0\n",
        "Z;depot;A;B\nZ;0;9;9;9\ndepot;9;0;1;3.5\nA;9;2;0;x\nB;9;4;5;0\n",
        'Roads\n\n,,DEPOT,a,b\n,Depot,-,1,"3,5"\n,a,2,-,closed\n,b,4,5,-\n,Total,6,6,"3,5"\n',
        "| km | depot | A | B |\n|--|--|--|--|\n|depot|0|1|3.5|\n|A|2|0|inf|\n|B|4|5|0|\n",
        "depot A  B\n0 1 3.5\n2 0 NaN\n4 5 0\n",
        "depot\t0\t1\t3.5\nA\t2\t0\t1e99\nB\t4\t5\t0\n",
        "Origin;Destination;km\nDEPOT;A;1\nDEPOT;B;3,5\nA;depot;2\nA;B;\nb;depot;4\nB;A;5\nZ;A;9\nb;A;9\n",
        "depot,A,1\ndepot,B,3.5\nA,depot,2\nA,B,n/a\nB,depot,4\nB,A,5\n",
    ],
)
def test_a_matrix_is_matched_by_id_and_may_have_directions_and_closed_roads(read, text):
    instance = read(text)
    assert instance.distance([0, 0, 1, 2, 2], [1, 2, 0, 0, 1]).tolist() == [1, 3.5, 2, 4, 5]
    assert np.argwhere(instance.closed).tolist() == [[1, 2]]


@pytest.mark.parametrize(
    "text",
    [
        ",depot,A,B\ndepot,0,,\nA,1,0,\nB,3.5,5,0\n",
        ",depot,A,B\ndepot\nA,1\nB,3.5,5\n",
        ",B,Z,depot,A\nB,0,9,3.5,5\nZ,,0,9,9\nA,,,,0\ndepot,,,0,1\n",
        ",depot,A,B\ndepot,0,1,3.5\nA,0,5\nB,0\n",
        ",depot,A,B\ndepot,0,1,3.5\nA,0,0,5\nB,0,0,0\n",
        ",depot,A,B\ndepot,0,nan,nan\nA,1,0,nan\nB,3.5,5,0\n",
        "from_id,to_id,cost\ndepot,A,1\nB,depot,3.5\nA,B,5\n",
    ],
)
def test_half_a_matrix_serves_for_both_directions(read, text):
    assert read(text).matrix.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    "text",
    [
        "0,1,5\n1,0,3.5\n5,3.5,0\n",
        "Roads\n0\n1 0\n5 3.5 0\n",
        "0;1;5\n;0;3,5\n;;0\n",
        ",0,1,2\n0,0,1,5\n1,1,0,3.5\n2,5,3.5,0\n",
        "0,1,2\n0,1,5\n1,0,3.5\n5,3.5,0\n",
    ],
)
def test_a_matrix_with_no_ids_follows_the_tables_rows(read, text):
    with pytest.warns(rg.InputWarning, match="in the order of the table"):
        assert read(text).matrix.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    "text",
    [
        "0,2,1\n2,0,3\n1,3,0\n",
        ",2,1,0\n2,0,3,1\n1,3,0,2\n0,1,2,0\n",
        "0,2.0,1.0,0.0\n2,0,3,1\n1,3,0,2\n0,1,2,0\n",
        "2,1,0\n0,3,1\n3,0,2\n1,2,0\n",
        "from,to,km\n0,1,2\n0,2,1\n1,2,3\n",
    ],
)
def test_ids_that_are_numbers_are_told_from_entries(read, text):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*has no ids")
        instance = read(text, "id,demand\n0,0\n1,1\n2,1\n")
    assert instance.matrix.tolist() == [[0, 2, 1], [2, 0, 3], [1, 3, 0]]


@pytest.mark.parametrize("mark", ["-1", "999", "99999", "2147483647", "1e9"])
def test_a_placeholder_closes_a_road_in_either_matrix(save, mark):
    path = save(f",depot,A,B\ndepot,0,9,9\nA,9,0,{mark}\nB,9,9,0\n", "roads")
    stops = save("id,x,y,demand,due\ndepot,0,0,0\nA,9,0,1\nB,9,1,1,9:00\n")
    for given in ({"matrix": path, "speed": 60}, {"durations": path}):
        with pytest.warns(rg.InputWarning, match="taken for a closed road, as from 'A' to 'B'"):
            instance = rg.read_stops(stops, 5, **given)
        assert np.argwhere(instance.closed).tolist() == [[1, 2]]
        assert rg.Reoptimizer(instance, None).solve([0, 1, 1], iterations=20).routes == [[2, 1]]


def test_zero_between_stops_that_lie_apart_is_a_closed_road(read):
    stops = "id,lat,lon,demand\ndepot,48,11,0\nA,48.1,11,1\nB,48,11,1\n"
    with pytest.warns(rg.InputWarning, match="0 is taken for a closed road"):
        instance = read(",depot,A,B\ndepot,0,12,0\nA,12,0,0\nB,0,12,0\n", stops)
    assert np.argwhere(instance.closed).tolist() == [[1, 2]]


def test_a_list_may_give_both_matrices_and_names_the_roads_that_it_lacks(read):
    text = (
        "from,to,distance (m),duration_s\ndepot,A,900,90\nA,depot,800,0:01:30\nA,B,1,6\nB,A,1,6\n"
    )
    with pytest.warns(rg.InputWarning, match="count as closed: 2, such as from 'depot' to 'B'"):
        instance = read(text)
    assert (instance.distance(1, 0), *instance.travel([0, 1], [1, 0])) == (800, 1.5, 1.5)


def test_a_workbook_serves_as_a_matrix_unless_a_formula_has_no_value(save, tmp_path):
    sheet = Workbook().active
    for row in ([None, "depot", "A", "B"], ["depot", 0], ["A", 1, 0], ["B", 3.5, 5, 0]):
        sheet.append(row)
    sheet.parent.save(path := tmp_path / "roads.xlsx")
    assert rg.read_stops(save(NAMES), 5, matrix=path).matrix.tolist() == SYMMETRIC
    sheet["C2"], sheet["D2"], sheet["D3"] = "=B3", 3.5, 5
    sheet.parent.save(path)
    with pytest.raises(rg.InputError, match=r"line 2: the formula .* without its value"):
        rg.read_stops(save(NAMES), 5, matrix=path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",depot,A\ndepot,0,1\nA,1,0\n", "no row for the stop 'B'"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,far\nB,1,1,0\n", "line 3: an entry is 'far'"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,true\nB,1,1,0\n", "line 3: an entry is 'true'"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,-2\nB,1,1,0\n", "from 'A' to 'B' is -2"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,1\nB,1,1", "line 4: the row has 3 cells"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,1,5\nB,1,1,0", "line 3: the row has 5 cells"),
        (";depot;A;B\ndepot;0;1;1\nA;1;0;1,200\nB;1;1;0", "could mean 1.2 or 1200"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,1\nA,1,0,1\n", "'A' has a row already"),
        ("0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0\n", "no ids, 4 rows and 4 columns"),
        ("from,to,km\ndepot,A,1\ndepot,A,2\nA,B,1\n", "rows that differ from 'depot' to 'A'"),
        ("from,to,km\ndepot,A,1\n", "no row for the stop 'B'"),
        ("from,to,km,miles\ndepot,A,1,1\n", "2 columns could be the distances"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cause(read, text, message):
    with pytest.raises(rg.InputError, match=f"roads.*{message}"):
        read(text)
