"""A planner's days through the command: tables, roads, orders and times."""

import csv
import json
from pathlib import Path

import pytest

import reopt_gnn as rg
from reopt_gnn.data.records import read_history

MONDAY = (
    "id,x,y,demand\ndepot,0,0,0\n=A1,10,0,2\n007,11,1,2\nZo\u00eb \u2013 2,0,10,2\nS-4,1,11,2\n"
)
TUESDAY = MONDAY.replace("S-4,1,11,2", "new,-1,11,1")
OLD = "vehicle,id\nblue van,=A1\nblue van,007\n7,Zo\u00eb \u2013 2\n7,S-4\n"
SOLVE = "solve day.csv --capacity 4 --iterations 2000"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


def rows(name="plan.csv"):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def vrp(body, demands, capacity=10, head="EDGE_WEIGHT_TYPE : EUC_2D", section="NODE_COORD"):
    wanted = "".join(f"{node} {demand}\n" for node, demand in enumerate(demands, 1))
    text = (
        f"CAPACITY : {capacity}\n{head}\n{section}_SECTION\n{body}\nDEMAND_SECTION\n{wanted}EOF\n"
    )
    write("a.vrp", text)


def cost(command, more=""):
    code, out, err = command(f"solve a.vrp --out a.sol --iterations 2000 --json {more}")
    assert code == 0, err
    return json.loads(out)["days"][0]["cost"], err


def test_stops_come_and_go_while_vehicles_and_ids_stay(command):
    write("day.csv", TUESDAY)
    write("old.csv", OLD)
    code, out, err = command(f"{SOLVE} --old old.csv --out plan.csv --plot")
    assert (code, err) == (0, "") and "0 clients moved, 1 new, 1 dropped" in out
    assert {row["id"]: (row["vehicle"], row["moved"]) for row in rows()} == {
        "'=A1": ("blue van", "no"),
        "'007": ("blue van", "no"),
        "Zo\u00eb \u2013 2": ("7", "no"),
        "new": ("7", "new"),
    }
    assert [row["load"] for row in rows()][1::2] == ["3", "4"] and Path("plan.png").exists()
    (day,) = json.loads(command(f"{SOLVE} --old plan.csv --out plan.csv --json")[1])["days"]
    assert {"=A1", "007"} in map(set, day["routes"]) and day["new_stops"] == 0
    assert "valid" in command("check day.csv plan.csv --capacity 4")[1]
    assert "stop '007'" in command("check day.csv plan.csv --capacity 4 --skip 007")[2]
    assert "'S-4'" in command("check day.csv old.csv --capacity 4")[2]


def test_orders_name_stops_by_id_and_driven_stops_stay_in_their_vehicle(command):
    write("day.csv", MONDAY)
    write("old.csv", OLD)
    write("driven.csv", "vehicle,id\n7,007\n")
    line = f"{SOLVE} --old old.csv --out plan.csv --driven driven.csv --keep 007-S-4 --skip =A1"
    assert command(f"{line} --max-vehicles 2 --move-cost 1")[0] == 0
    found = {row["id"]: (row["vehicle"], row["position"], row["moved"]) for row in rows()}
    assert found["'007"] == ("7", "1", "yes") and found["'=A1"] == ("", "", "skipped")
    assert found["S-4"][:2] == ("7", "2")
    assert "without clients '=A1'" in command("check day.csv plan.csv --capacity 4")[1]
    assert "1 vehicles carry only 4" in command(f"{line} --max-vehicles 1")[2]


def test_a_map_has_longitude_first_and_closed_routes(command):
    write("day.csv", "id,lat,lon,demand\nH,48,11,0\nA,48.1,11.2,1\n")
    assert command(f"{SOLVE} --out plan.geojson")[0] == 0
    _, line, stop = json.loads(Path("plan.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[11, 48], [11.2, 48.1], [11, 48]]
    assert stop["properties"]["id"] == "A"


def test_a_history_spans_days_with_other_stops_and_units(command):
    write("day.csv", MONDAY.replace("10,0,2", "10,0,1.5"))
    assert command(f"{SOLVE} --out plan.csv --history past --record")[0] == 0
    write("day.csv", TUESDAY)
    (day,) = read_history("past", rg.read_stops("day.csv", 4))
    assert day.demands.tolist() == [0, 2, 2, 2, 0] and sorted(map(sorted, day.routes)) == [
        [1, 2],
        [3],
    ]
    assert (
        command(f"{SOLVE} --old plan.csv --out plan.csv --history past --model pretrained")[0] == 0
    )


def test_a_timed_plan_has_its_schedule_and_a_day_may_change_windows(command):
    titles = "id,x,y,demand,open,close,service\n"
    write("day.csv", titles + "H,0,0,0,8:00,18:00\nA,10,0,1,9:00,9:00,5\nB,20,0,1,10:00,11:00,5\n")
    line = "solve day.csv --capacity 4 --iterations 50 --speed 60 --out plan.csv"
    (day,) = json.loads(command(f"{line} --json")[1])["days"]
    assert [list(row.values())[6:9] for row in rows()] == [
        ["09:00:00", "0", "09:05:00"],
        ["09:15:00", "45", "10:05:00"],
    ]
    assert day["schedule"][0][2] == {"stop": "B", "arrival": 555, "wait": 45, "departure": 605}
    assert "2 vehicles" in command(f"{line} --max-duration 1:00")[1]
    write("late.csv", "id,open,close\nB,8:00,8:30\n")
    assert command(f"{line} --demands late.csv")[0] == 0
    assert [row["id"] for row in rows()] == ["B", "A"]
    write("late.csv", "id,open,close\nB,8:00,8:10\n")
    assert "'B' cannot be reached before 08:20:00" in command(f"{line} --demands late.csv")[2]
    assert "cannot honour time windows" in command(f"{line} --solver hgs")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve day.csv --out plan.csv", "needs --capacity"),
        ("solve depot.vrp --out plan.csv --capacity 3", "only for a table"),
        (f"{SOLVE} --out plan.xlsx", "Excel opens a .csv"),
        (f"{SOLVE} --out day.csv", "would replace"),
        (f"{SOLVE} --out plan.csv --skip nobody", "'nobody', which is none of today's stops"),
        (f"{SOLVE} --out plan.csv --old day.csv", "'vehicle' and 'id'"),
        (f"{SOLVE} --out plan.csv --driven old.csv", "'S-4' is none of today's stops"),
        (f"{SOLVE} --out plan.csv --history day.csv/past --record", "cannot be written"),
        (f"{SOLVE} --out plan.csv --move-cost -1", "move cost"),
        ("fit depot.vrp --old yesterday.sol --out m --scenario 20M --days 1000000000", "at most"),
    ],
)
def test_bad_input_gives_one_line_before_anything_is_written(command, line, message):
    write("day.csv", TUESDAY)
    write("old.csv", OLD)
    code, _, err = command(line)
    assert code == 1 and message in err and err.count("\n") == 1
    assert not Path("plan.csv").exists()


def test_degrees_are_neither_rounded_away_nor_taken_for_minutes(command):
    points = "1 48.10 11.50\n2 48.10 11.70\n3 48.20 11.70"
    vrp(points, [0, 1, 1])
    code, _, err = command("solve a.vrp --out a.sol")
    assert code == 1 and "wipes out" in err and "--rounding none" in err
    assert cost(command, "--rounding none") == (pytest.approx(0.3 + 0.05**0.5), "")
    vrp(points, [0, 1, 1], head="EDGE_WEIGHT_TYPE : GEO")
    assert "look like decimal degrees" in cost(command)[1]
    vrp("1 0 0\n2 1 0", [0, 1], head="EDGE_WEIGHT_TYPE : GEO")
    assert cost(command) == (224, "")
    assert cost(command, "--rounding none")[0] == pytest.approx(222.65, abs=0.01)
    vrp("1 0 0\n2 91 0", [0, 1], head="EDGE_WEIGHT_TYPE : GEO")
    assert "latitude within 90" in command("solve a.vrp --out a.sol")[2]
    vrp("1 0 0\n2 1.4 0\n3 1.4 1.4", [0, 1, 1])
    assert "distorts by" in cost(command)[1]


def test_a_days_other_columns_are_honoured_or_named(command):
    vrp("1 0 0\n2 10 0\n3 20 0", [0, 1, 1])
    write("day.csv", "client,demand,demand today\n1,1,7\n")
    assert "'demand' and 'demand today'" in command("solve a.vrp --out a.sol --demands day.csv")[2]
    write("day.csv", "client,demand,pickup,ready time,due date\n1,1,9,0,10\n2,1,0,0,20\n")
    length, err = cost(command, "--demands day.csv --iterations 20")
    assert length == 40 and "'pickup'" in err and "1 2" in Path("a.sol").read_text()
    write("day.csv", "client,demand\n1,1\n1,2\n")
    assert "sum the rows" in command("solve a.vrp --out a.sol --demands day.csv")[2]


def test_a_vrp_may_have_directions_closed_roads_and_decimals(command):
    explicit = {"head": "EDGE_WEIGHT_TYPE : EXPLICIT", "section": "EDGE_WEIGHT"}
    vrp("0 1.5 9\n9 0 1\n1 9 0", [0, 1, 1], **explicit)
    assert cost(command) == (3.5, "")
    vrp("0 5 5\n5 0 null\n5 null 0", [0, 1, 1], **explicit)
    assert cost(command) == (20, "")
    vrp("0 5 null\n5 0 null\nnull null 0", [0, 1, 1], **explicit)
    assert "Client 2 has no open road" in command("solve a.vrp --out a.sol")[2]
    vrp("1 0 0\n2 10 0\n3 20 0\n4 30 0", [0, 0.1, 0.7, 0.8], capacity=1.5)
    assert cost(command) == (80, "")


def test_a_sol_may_miss_a_new_stop_and_a_fleet_binds_only_when_asked(command):
    points = "1 0 0\n2 50 0\n3 -50 0\n4 0 50\n5 0 51"
    vrp(points, [0, 6, 6, 4, 4], head="VEHICLES : 2\nEDGE_WEIGHT_TYPE : EUC_2D")
    write("old.sol", "Route #1: 1\nRoute #2: 2 3\n")
    length, err = cost(command, "--old old.sol")
    assert length == 302 and "VEHICLES 2" in err
    assert cost(command, "--max-vehicles 2") == (343, "")


def test_a_real_day_of_parcels_solves_as_it_is(command, real):
    line = f"solve {real}/rio/day-0.csv --capacity 180 --out plan.csv --iterations 5000"
    code, _, err = command(line)
    assert code == 0 and "are summed" in err and len(rows()) == 219
