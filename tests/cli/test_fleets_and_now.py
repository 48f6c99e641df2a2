"""The command with a table of vehicles, and in the middle of a day."""

import csv
import json
import shutil
from pathlib import Path

import pytest

QUICK = "--iterations 9000 --json"
STOPS = """id,x,y,demand,opens,closes,service
depot,0,0,0,22:00,6:00,0
A,10,0,1,22:00,23:00,10
B,20,0,1,0:00,0:20,10
C,30,0,1,,,10
D,0,10,1,,,10
"""
NIGHT = "night.csv --capacity 3 --speed 60 --units distances=km --old old.csv --driven driven.csv"


@pytest.fixture
def case(cases, command):
    """Solves a shared case, checks the plan with the same flags, and gives the report."""

    def run(name, flags=""):
        shutil.copytree(cases / name, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
        Path().chmod(0o700)
        words = (
            Path("cmd")
            .read_text()
            .strip()
            .removeprefix("reopt-gnn solve ")
            .replace("--out plan.csv", flags)
        )
        code, out, _ = command(f"solve {words} --out plan.csv {QUICK}")
        (day,) = json.loads(out)["days"]
        words = words if flags else words.replace("--old old.csv --move-cost 5", "")
        checked = json.loads(
            command(f"check {words.replace('stops.csv', 'stops.csv plan.csv')} --json")[1]
        )
        assert code == 0 and checked["cost"] == pytest.approx(day["cost"])
        assert [checked[key] for key in ("late", "unserved", "trips")] == [
            day[key] for key in ("late", "unserved", "trips")
        ]
        return day

    return run


@pytest.mark.parametrize(
    ("name", "flags", "cost", "vehicles", "unserved"),
    [
        ("van-sizes", "", 142.51, 2, []),
        ("weight-and-volume", "", 79.00, 3, []),
        ("two-depots", "", 52.91, 2, []),
        ("more-work-than-vans", "", 89.29, 2, ["Cedar", "Fir", "Hazel"]),
        ("windows-move-cost", "", 82.34, 3, []),
        ("driven-moves-loaded-goods", "--now 11:10", 95.42, 2, []),
        ("driven-moves-loaded-goods", "--now 11:10 --any-vehicle", 66.59, 2, []),
    ],
)
def test_the_shared_cases_give_their_right_answers(case, name, flags, cost, vehicles, unserved):
    day = case(name, flags)
    assert (round(day["cost"], 2), day["vehicles"], day["unserved"]) == (cost, vehicles, unserved)
    assert sum(day["costs"].values()) == pytest.approx(day["cost"])


def test_served_stops_keep_their_times_and_no_other_is_in_the_past(case):
    first, second = case("driven-in-the-past", "--now 11:10")["schedule"]
    assert (first[1]["departure"], second[1]["departure"], first[1]["arrival"]) == (640, 665, None)
    assert min(visit["arrival"] for visit in first[2:] + second[2:]) > 670


def test_a_new_order_leaves_from_the_depot(case):
    day = case("driven-new-order", "--now 11:10")
    assert (day["routes"][2], day["vehicle_ids"][2], day["trips"][2]["departure"]) == (
        ["Juniper"],
        3,
        670,
    )
    day = case("driven-new-order", "--now 11:10 --max-vehicles 2")
    first, second = (
        trip
        for trip in day["trips"]
        if trip["vehicle"] == day["vehicle_ids"][day["routes"].index(["Juniper"])]
    )
    assert (second["trip"], second["departure"]) == (2, first["return"])


def test_a_driver_who_was_late_is_reported(case):
    day = case("driven-out-of-order", "--now 11:10")
    assert [(one["id"], one["served"]) for one in day["late"]] == [("Alder", True)]
    assert "'Birch' was served out of order" in day["remarks"][0]


@pytest.fixture
def night(command):
    def run(driven, flags):
        Path("night.csv").write_text(STOPS)
        Path("old.csv").write_text("vehicle,id\nAnna,A\nAnna,B\nAnna,C\nBen,D\n")
        Path("driven.csv").write_text(f"vehicle,id,arrival,departure\n{driven}")
        return command(f"solve {NIGHT} --out plan.csv --iterations 3000 {flags}")

    return run


def test_a_stop_that_can_no_longer_be_reached_is_named_with_its_minutes(night):
    _, out, _ = night("anna,A,22:10,22:20", "--now 0:30")
    assert "Stop 'B' will be served 20 minutes late." in out
    assert "vehicle Ben: 1 stop, length 20, load 1, leaves 24:30, finishes 25:00" in out


def test_a_stop_served_by_another_vehicle_is_a_fact(night):
    code, out, _ = night("Ben,A,,", "--now 23:00")
    assert code == 0 and "'A' was served by vehicle Ben, and was planned for vehicle Anna" in out


@pytest.mark.parametrize(
    ("driven", "trips"),
    [
        ("Anna,depot,,", {"B": 1, "C": 1, "A": 1}),
        ("Anna,A,,\nAnna,depot,22:40,22:50", {"A": 1, "B": 2, "C": 2}),
    ],
)
def test_a_depots_row_says_that_a_vehicle_has_left(night, driven, trips):
    night(driven, "--now 23:00")
    rows = csv.DictReader(Path("plan.csv").read_text().splitlines())
    assert {
        r["id"]: int(r["trip"]) for r in rows if r["vehicle"] == "Anna" and r["position"]
    } == trips


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "Anna,3,C",
            "Ben,3,C",
            "Vehicle Anna does not deliver, but carries, the goods for stop 'C'",
        ),
        ("Ben,1,D", "Anna,4,D", "Vehicle Anna has left without the goods for stop 'D'"),
        ("Anna,1,A", "Anna,7,A", "does not begin with its served stops"),
    ],
)
def test_check_finds_a_plan_that_cannot_be_driven(night, command, old, new, message):
    night("Anna,A,22:10,22:20", "--now 23:00")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace(old, new))
    code, _, error = command(
        f"check {NIGHT.replace('night.csv', 'night.csv plan.csv')} --now 23:00"
    )
    assert code == 1 and message in error


def test_without_now_a_move_to_a_vehicle_under_way_is_pointed_out(night):
    assert "under way" in night("Ben,D,,", "--skip A B")[2]
    assert "under way" not in night("Anna,A,,", "")[2]
