import datetime as dt
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import reopt_gnn as rg
from reopt_gnn.io.tables import workbook
from reopt_gnn.io.tables.cells import as_id, as_text

PLAIN = "id,x,y,demand\ndepot,0,0,0\nA,3,4,1.5\n007,6,8,2\n"
NAMES = "id,demand\ndepot,0\nA,1\nB,2\n"


def facts(instance):
    return instance.ids, instance.demands.tolist(), instance.coords.tolist()


def book(path, rows):
    made = Workbook()
    for row in rows:
        made.active.append(row)
    made.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Tuesday\n\nQty (kg);Y;X;Stop ID;Notes\n1,5;4;3;A;ring\n;0;0;depot\n2;8;6;007\nTotal;;;\n",
        "name\tx\ty\tweight\ndepot\t0\t0\t\n A \t3\t4\t1.500\n'007\t6.0\t8\t2\n",
        PLAIN.encode("utf-16"),
    ],
)
def test_dialects_give_the_same_stops(save, text):
    expected = ("depot", "A", "007"), [0, 1.5, 2], [[0, 0], [3, 4], [6, 8]]
    assert facts(rg.read_stops(save(text), 5)) == expected


def test_a_workbook_gives_what_its_cells_show(tmp_path, save):
    rows = [["id", "x", "y", "demand"], ["depot", 0, 0, None], ["A", 3, 4, 1.5], ["007", 6, 8, 2]]
    path = book(tmp_path / "a.xlsx", [["Tuesday"], [], *rows])
    assert facts(rg.read_stops(path, 5)) == facts(rg.read_stops(save(PLAIN), 5))


def test_a_workbook_that_is_damaged_or_unpacks_to_too_much_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 5000)
    with pytest.raises(rg.InputError, match="damaged"):
        rg.read_stops(path, 5)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 4999)
    with pytest.raises(rg.InputError, match="unpacks to more"):
        rg.read_stops(path, 5)


def test_degrees_give_great_circle_kilometres(save):
    instance = rg.read_stops(save("id,lng,lat,size\nH,0,60.000,0\nA,1,60,1\nB,0,61,1\n"), 5)
    assert instance.distance(0, [1, 2]).tolist() == pytest.approx([55.597, 111.195], abs=1e-3)


def test_the_depot_is_the_named_row_then_the_one_so_called_then_an_idle_first(save):
    path = save("id,x,y,demand\nfirst,0,0,0\nDepot,1,1,0\nyard,2,2,0\n")
    assert [rg.read_stops(path, 5, depot=d).ids[0] for d in ("yard", None)] == ["yard", "Depot"]
    assert rg.read_stops(save("id,x,y,demand\nfirst,0,0,0\nA,1,1,0\n"), 5).ids[0] == "first"


def test_orders_at_one_place_are_summed_without_rounding_into_overload(save):
    with pytest.warns(rg.InputWarning, match="orders of 'A' are summed"):
        instance = rg.read_stops(save("id,x,y,demand\nH,0,0,0\nA,1,1,0.1\nA,1,1,0.2\n"), 0.3)
    assert rg.Reoptimizer(instance, None).solve(instance.demands, iterations=0).routes == [[1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "A,9,9,1\n", "line 5: stop 'A' is also on line 3, at another place"),
        (PLAIN + "A,3,4,4\n", "line 5: .*wants 5.5 in all"),
        (PLAIN + "B,3,4,\n", "line 5: the demand of stop 'B' is missing"),
        (PLAIN + "B,3,,1\n", "line 5: the y of stop 'B' is missing"),
        (PLAIN + ",3,4,1\n", "line 5: the row has nothing under 'id'"),
        (PLAIN + "B,3,4,1,5\n", "line 5: the row has 5 cells"),
        (PLAIN.replace("depot,0,0,0", "H,0,0,1"), "no row is called depot"),
        (PLAIN.replace("depot,0,0,0", "depot,0,0,1"), "line 2: 'depot' is the depot"),
        ("id,lat,lon,demand\nH,148.1,11,0\n", "line 2: the latitude of stop 'H' is 148.1"),
        ("id,lat,demand\nH,1,0\n", "a column lat, but no lon"),
        ("id,x,y,demand,qty\nH,1,1,0,0\n", "could be the demand: 'demand' and 'qty'"),
        ("id;x;y;demand\nH;0;0;0\nA;1;1;1.200\n", "could mean 1.2 or 1200"),
        ("day,id,x,y,demand\n1,H,0,0,0\n2,A,1,1,1\n", "several days"),
        (NAMES, "neither lat and lon nor x and y"),
        ("id,x,y,demand\n", "lists no stops"),
        ("id,x,y,demand,due\nH,0,0,0,\nA,1,1,1,9:00\n", "--speed or --durations"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,9:00,5:00\n", "line 3: .*closes at 5:00"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,9:00,12.30\n", "among clock times"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,0.375,0.5\n", "plain numbers are minutes"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,0900,1200\n", "Write 09:00"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(save, text, message):
    with pytest.raises(rg.InputError, match=f"day.csv.*{message}"):
        rg.read_stops(save(text, "day.csv"), 5)


def test_what_is_not_used_or_looks_wrong_is_named(save):
    text = "id,lat,lon,demand,pickup,address\nH,48,11,0\nA,48.1,11,1\nB,48,11.1,1\nC,0,0,1\n"
    with pytest.warns(rg.InputWarning) as caught:
        rg.read_stops(save(text), 5)
    unused, stray = (str(one.message) for one in caught)
    assert unused.endswith("honours them: 'pickup'.") and "line 5: stop 'C' is 5," in stray


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("opens,closes,service", "510,780,5"),
        ("Ready Time,Due Date,Service Time", "8:30,13:00:00,0:05"),
        ("tw_start,tw_end,service (s)", "8:30 AM,1 pm,300"),
        ("from,until,duration", "8h30,13h,5 min"),
        ("earliest,latest,service", "2026-03-02 08:30,2026-03-02T13:00,5"),
        ("open (h),close (h),service", "8.5,13,5"),
        ("time window,service", "08:30 \u2013 13:00,5"),
    ],
)
def test_times_as_people_write_them(save, titles, cells):
    path = save(f"id,x,y,demand,{titles}\nH,0,0,0\nA,3,4,1,{cells}\n")
    instance = rg.read_stops(path, 5, speed=30)
    assert instance.windows.tolist() == [[0, np.inf], [510, 780]]
    assert (instance.times.service[1], instance.travel(0, 1)) == (5, 10)


def test_a_workbooks_times(tmp_path):
    titles = ["id", "x", "y", "demand", "open", "close"]
    rows = [titles, ["H", 0, 0, 0], ["A", 3, 4, 1, dt.time(8, 30), dt.timedelta(hours=25)]]
    instance = rg.read_stops(book(tmp_path / "a.xlsx", rows), 5, speed=30)
    assert instance.windows[1].tolist() == [510, 1500]


@pytest.mark.parametrize(
    "text",
    [
        ",B,Z,depot,A\nA,,9,2,0\nZ,9,0,9,9\ndepot,3.5,9,0,1\nB,0,9,4,5\n",
        "from/to;depot;A;B\ndepot;0;1;3,5\nA;2;0;\nB;4;5;0\n",
        "depot,A,B\ndepot,0,1,3.5\nA,2,0,null\nB,4,5,0\n",
        json.dumps({"code": "Ok", "distances": [[0, 1, 3.5], [2, 0, None], [4, 5, 0]]}),
    ],
)
def test_a_matrix_is_matched_by_id_and_may_have_directions_and_closed_roads(save, text):
    instance = rg.read_stops(save(NAMES), 5, matrix=save(text, "roads"))
    assert instance.distance([0, 0, 1, 2, 2], [1, 2, 0, 0, 1]).tolist() == [1, 3.5, 2, 4, 5]
    assert np.argwhere(instance.closed).tolist() == [[1, 2]]


def test_osrm_follows_the_tables_rows_and_its_points_must_be_the_stops(save):
    stops = save("id,lon,lat,demand,due\nA,11,48,1,9:00\ndepot,11.1,48,0\n")
    answer = {"distances": [[0, 8000], [7000, 0]], "durations": [[0, 600], [540, 0]]}
    points = [{"location": [11, 48]}, {"location": [11.1, 48]}]
    instance = rg.read_stops(stops, 5, matrix=save(json.dumps(answer | {"sources": points}), "a"))
    assert (instance.distance(0, 1), instance.travel(0, 1)) == (7000, 9)
    with pytest.raises(rg.InputError, match="point 1 is not where 'A' is"):
        rg.read_stops(stops, 5, matrix=save(json.dumps(answer | {"sources": points[::-1]}), "a"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",depot,A\ndepot,0,1\nA,1,0\n", "no row for the stop 'B'"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,far\nB,1,1,0\n", "line 3: an entry is 'far'"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,-1\nB,1,1,0\n", "from 'A' to 'B' is -1"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,1\nB,1,1", "line 4: the row has 3 cells"),
        (",depot,A,B\ndepot,0,1,1\nA,1,0,1\nA,1,0,1\n", "'A' has a row already"),
        ('{"code": "TooBig"}', "TooBig"),
        ('{"distances": [[0, 1], [1, 0]]}', "there are 3 stops"),
        ('{"distances": [[0, 1', "not the answer of OSRM"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cause(save, text, message):
    with pytest.raises(rg.InputError, match=f"roads.*{message}"):
        rg.read_stops(save(NAMES), 5, matrix=save(text, "roads"))


@pytest.mark.parametrize(
    "name", ["=A1", "007", "1E5", "1-2", "+49", "@x", "MAR1", "1" * 17, "TRUE"]
)
def test_an_id_that_a_spreadsheet_would_change_is_marked_as_text(name):
    assert as_text(name) == f"'{name}"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("'=01Ae-. ", max_size=5))
def test_marking_an_id_can_be_undone(name):
    assert as_id(as_text(name)) == name
