"""Tables of vehicles, and PyVRP's dialect."""

import math
from dataclasses import astuple

import openpyxl
import pytest

import reopt_gnn as rg
from reopt_gnn.data.records import read_history, record_day
from reopt_gnn.problem.fleet import OPEN
from reopt_gnn.problem.solution import Day, Route

COSTS = {
    "HFVRP-X115-HVRP": 1941256.02,
    "HFVRP-X139-HD": 1680306.36,
    "HFVRP-X176-FSMFD": 10109497.09,
    "HFVRP-X223-HVRP": 7226363.54,
    "HFVRP-X344-FSMD": 4236972.22,
    "HFVRP-X1001-FSMF": 7903562.47,
    "MDVRPTW-PR11A": 6655.55,
    "MDVRPTW-PR12B": 6004.84,
    "MDVRPTW-PR17A": 6292.59,
    "MDVRPTW-PR24A": 11638.61,
    "SDVRPTW-PR02": 2904.13,
    "SDVRPTW-PR09": 4772.55,
    "SDVRPTW-PR11B": 7839.41,
    "SDVRPTW-PR17A": 10470.01,
    "PCVRPTW-R1_10_2": 26311.6,
    "PCVRPTW-RC2_10_1": 19594.2,
}
STOPS = """id,x (km),y (km),weight (kg),volume,prize,skills
depot,0,0,0,0,,
north,0,9,,,,
A,3,4,4,2.5,,cold
B,6,8,3,2,30,
C,0,12,5,0.5,,"Cold, tail lift"
"""
VEHICLES = """id,count,weight (kg),volume,start,end,opens,closes,max duration,max distance,fixed cost,cost per km,skills
van,2,8,4,,,8:00,16:00,450,90,10,1.5,
fridge,1,12,6,north,none,,,,,,,cold;tail lift
"""  # noqa: E501
KINDS = [
    ((8, 4), 0, 0, 480, 960, 450, 90, 10, 1.5, 0),
    ((12, 6), 1, OPEN, 0, math.inf, math.inf, math.inf, 0, 1, 1),
]


def read(folder, stops=STOPS, vehicles=VEHICLES, encoding="utf-8", **options):
    (folder / "stops.csv").write_text(stops)
    (folder / "vehicles.csv").write_text(vehicles, encoding)
    options = {"speed": 30, "vehicles": folder / "vehicles.csv"} | options
    return rg.read_stops(folder / "stops.csv", **options)


def assert_as_clean(instance):
    fleet = instance.fleet
    assert [astuple(kind) for kind in fleet.kinds] == KINDS
    assert (fleet.names, fleet.depots) == (("van-1", "van-2", "fridge"), {1})
    assert fleet.other_loads[2:, 0].tolist() == [2.5, 2, 0.5]
    assert fleet.prizes[2:].tolist() == [math.inf, 30, math.inf]
    assert fleet.allowed[:, 2:].tolist() == [[False, True, False], [True] * 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: "Our fleet\n\n" + text.replace("\n", "\r\n") + "Total,3\n",
        lambda text: text.replace(";", "|").replace(",", ";").replace("1.5", "1,5"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(
            "id,count,weight (kg),volume", "Vehicle,Qty,Max weight,Volume capacity"
        ),
        lambda text: text.replace("opens,closes", "Shift start,Shift end").replace("16:00", "4 pm"),
        lambda text: text.replace("450,90", "7:30,90000m").replace("north,none", "NORTH,None"),
        lambda text: text.replace("max duration", "Max duration (h)").replace("450", "7.5"),
        lambda text: text.replace(",10,", ",€10,").replace("lift", "lift."),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_as_people_save_it_gives_the_clean_fleet(tmp_path, change, encoding):
    assert_as_clean(read(tmp_path, vehicles=change(VEHICLES), encoding=encoding))


def test_a_workbook_gives_the_clean_fleet(tmp_path):
    book = openpyxl.Workbook()
    for line in VEHICLES.splitlines():
        book.active.append(
            [float(c) if c.replace(".", "").isdigit() else c for c in line.split(",")]
        )
    book.save(tmp_path / "vehicles.xlsx")
    (tmp_path / "stops.csv").write_text(STOPS)
    assert_as_clean(
        rg.read_stops(tmp_path / "stops.csv", vehicles=tmp_path / "vehicles.xlsx", speed=30)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("north,none", "south,none", "line 3: the start, 'south', is not in the table"),
        ("north,none", "north,A", "'A' is the depot and must have demand 0"),
        ("van,2", "fridge,1", "line 3: another vehicle is called 'fridge'"),
        ("van,2", "van,1.5", "line 2: the count is '1.5'"),
        ("8,4,,", ",4,,", "line 2: the value under 'weight .kg.' is missing"),
        ("450", "7.5", "would be minutes"),
        (",10,", ",-10,", "under 'fixed cost' must be from 0"),
        ("weight (kg)", "weight (t)", "differ in their unit"),
        ("volume", "pallets", "'pallets' matches none of the columns"),
        ("fixed cost", "break", r"breaks \('break'\) are not supported"),
        ("8:00,16:00", "16:00,15:00", "vehicle 'van' closes at 15:00"),
    ],
)
def test_a_fault_in_the_table_is_named(tmp_path, old, new, message):
    with pytest.raises(rg.InputError, match=message):
        read(tmp_path, vehicles=VEHICLES.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cold;tail lift", "cold", "Stop 'C' needs cold, tail lift, which no vehicle has"),
        ("12,6", "12,2", "Stop 'A' wants 4 of weight and 2.5 of volume, more than any"),
        ("none,,,,,", "none,,,,4,", "Stop 'A' is a trip of 5.831, and a vehicle may go 4"),
        ("12,6", "8,6", "Stop '[AC]' is not visited. No vehicle had the room"),
    ],
)
def test_a_required_stop_that_cannot_be_served_is_named_with_the_cause(tmp_path, old, new, message):
    instance = read(tmp_path, vehicles=VEHICLES.replace(old, new))
    with pytest.raises(rg.InputError, match=message):
        rg.Reoptimizer(instance, None).solve(instance.demands, iterations=500)


def test_a_price_is_for_a_kilometre_also_where_distances_are_metres(tmp_path):
    instance = read(
        tmp_path,
        "id,x (m),y (m),demand\ndepot,0,0,0\nA,3000,4000,1",
        "capacity,cost per km\n5,2",
        speed=None,
    )
    assert rg.check_solution(instance, [[1]]).cost == 20


def test_prizes_need_no_table_of_vehicles_and_a_stop_left_out_is_not_cancelled(tmp_path):
    (tmp_path / "stops.csv").write_text("id,x,y,demand,prize\ndepot,0,0,0,\nA,0,5,1,\nB,0,50,1,9\n")
    (tmp_path / "old.csv").write_text("vehicle,id\nAnna,A\nAnna,B\n")
    instance = rg.read_stops(tmp_path / "stops.csv", 5)
    plan = rg.Reoptimizer(instance, rg.read_plan(tmp_path / "old.csv", instance)).solve(
        [0, 1, 1], iterations=500
    )
    assert (plan.cost, plan.unserved, plan.vehicles) == (19, [2], ["Anna"])
    rg.write_plan(tmp_path / "plan.csv", plan, instance)
    again = rg.read_plan(tmp_path / "plan.csv", instance)
    assert (again.cost, again.skipped) == (19, [])


@pytest.mark.parametrize("name", ["plan.csv", "plan.sol", "history"])
@pytest.mark.filterwarnings("ignore:.*counts rows")
def test_a_stored_plan_keeps_its_vehicles(tmp_path, name):
    instance = read(tmp_path)
    plan = rg.check_solution(instance, [[], [3], [4, 2]])
    if name == "history":
        record_day(tmp_path / name, instance, Day(instance.demands, plan.routes))
        (again,) = read_history(tmp_path / name, instance)
    else:
        rg.write_plan(tmp_path / name, plan, instance)
        assert (again := rg.read_plan(tmp_path / name, instance)).vehicles == ["van-2", "fridge"]
    assert [(route.vehicle, route) for route in again.routes] == [(1, [3]), (2, [4, 2])]


def test_a_days_file_cannot_pass_one_load_for_another(tmp_path):
    (tmp_path / "day.csv").write_text("id,volume\nA,1\n")
    with pytest.raises(rg.InputError, match="only the first kind of load, weight"):
        rg.read_day(tmp_path / "day.csv", read(tmp_path))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", COSTS)
def test_a_published_plan_passes_at_its_cost_and_fails_once_broken(fleets, tmp_path, name):
    instance = rg.read_instance(fleets / f"{name}.vrp")
    routes = rg.read_solution(fleets / f"{name}.sol", instance).routes
    plan = rg.check_solution(instance, routes)
    assert plan.cost == pytest.approx(COSTS[name], abs=0.006)
    first, second, *others = sorted(routes, key=len, reverse=True)
    with pytest.raises(rg.InputError, match=r"Vehicle \d+ (carries|reaches|may not)"):
        rg.check_solution(instance, [Route(first + second, first.vehicle), *others])

    rg.write_instance(tmp_path / "copy.vrp", instance)
    rg.write_solution(tmp_path / "copy.sol", plan)
    copy = rg.read_instance(tmp_path / "copy.vrp")
    assert rg.read_solution(tmp_path / "copy.sol", copy) == plan
    assert [kind.capacity for kind in copy.fleet.vehicles] == [
        k.capacity for k in instance.fleet.vehicles
    ]
    assert (copy.fleet.allowed[:, 9:] == instance.fleet.allowed[:, 9:]).all()


@pytest.mark.parametrize(
    ("name", "shift", "message"),
    [("HFVRP-X115-HVRP", 7, "carries"), ("SDVRPTW-PR02", 5, "may not serve|carries")],
)
def test_route_k_is_vehicle_k(fleets, name, shift, message):
    instance = rg.read_instance(fleets / f"{name}.vrp")
    routes, count = rg.read_solution(fleets / f"{name}.sol", instance).routes, instance.vehicles
    with pytest.raises(rg.InputError, match=message):
        rg.check_solution(instance, [Route(one, (one.vehicle + shift) % count) for one in routes])
