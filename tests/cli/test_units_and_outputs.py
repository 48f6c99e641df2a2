"""The flags for units and the depot, and what the command writes."""

import csv
import json
import stat
from pathlib import Path
from xml.etree import ElementTree

import pytest

SOLVE = "solve day.csv --capacity 4 --iterations 20"


def day(text):
    Path("day.csv").write_text(text)


def arrivals():
    return [row["arrival"] for row in csv.DictReader(Path("plan.csv").read_text().splitlines())]


def test_flags_state_units(command):
    day("id,x,y,demand,opens,closes\ndepot,0,0,0,28800,\nA,0,10000,1,,30000\n")
    line = f"{SOLVE} --out plan.csv --speed 60km/h --max-duration 0.5h --max-distance 20km"
    assert "--units windows=s" in command(f"{line} --units distances=m")[2]
    assert command(f"{line} --units distances=m windows=s")[::2] == (0, "")
    assert arrivals() == ["490"]
    assert command(f"{line} --units seconds")[0] == 2
    assert "no known unit" in command("solve depot.vrp --out a.sol --max-distance 9km")[2]


@pytest.mark.parametrize("position", ["-33.9,151.2", "-33.9 151.2", "'-33.9, 151.2'"])
def test_the_depot_may_be_a_position(command, position):
    day("id,lat,lon,demand\nA,-34,151.2,1\n")
    assert "--depot-at" in command(f"{SOLVE} --out plan.csv")[2]
    assert "cost 22.239," in command(f"{SOLVE} --depot-at {position} --out plan.csv")[1]


@pytest.mark.parametrize(
    ("date", "zone", "arrival"),
    [
        ("", "", "24:01:07"),
        ("2026-03-02 ", "", "2026-03-03 00:01:07"),
        ("2026-03-02T", "+01:00", "2026-03-03T00:01:07+01:00"),
    ],
)
def test_a_plan_has_dates_if_its_day_has(command, date, zone, arrival):
    day(f"id,lat,lon,demand,opens\ndepot,48,11,0,{date}23:50{zone}\nA,48.1,11,1,\n")
    (facts,) = json.loads(command(f"{SOLVE} --speed 60 --out plan.csv --json")[1])["days"]
    assert arrivals() == [arrival]
    assert facts["midnight"] == (f"2026-03-02T00:00:00{zone}" if date else None)
    assert command(f"{SOLVE} --speed 60 --old plan.csv --out plan.geojson")[0] == 0
    assert (arrival in Path("plan.geojson").read_text()) == bool(date)


@pytest.mark.parametrize("ending", ["json", "tsv", "xml", "gpx", "png", "csv.gz"])
def test_no_plan_is_written_under_an_ending_that_promises_other_content(command, ending):
    code, _, err = command(f"solve depot.vrp --iterations 1 --out plan.{ending}")
    assert code == 1 and ".sol, .csv, .geojson" in err


def test_a_replaced_file_keeps_its_permissions(command):
    Path("plan.txt").touch()
    Path("plan.txt").chmod(0o640)
    assert command("solve depot.vrp --iterations 1 --out plan.txt")[0] == 0
    assert stat.S_IMODE(Path("plan.txt").stat().st_mode) == 0o640
    assert Path("plan.txt").read_text().startswith("Route #1")


def test_a_route_is_cut_at_the_180th_meridian_and_any_id_can_be_drawn(command):
    day("id,lat,lon,demand\ndepot,-16,179.9,0\nA\x0bB,-17,-179.9,1\n")
    assert command(f"{SOLVE} --out plan.geojson --plot plan.svg")[::2] == (0, "")
    ElementTree.parse("plan.svg")
    line = json.loads(Path("plan.geojson").read_text())["features"][1]["geometry"]
    assert line["type"] == "MultiLineString"
    assert [[lon for lon, _ in part] for part in line["coordinates"]] == [
        [179.9, 180],
        [-180, -179.9, -180],
        [180, 179.9],
    ]
    assert line["coordinates"][0][1][1] == pytest.approx(-16.5)
