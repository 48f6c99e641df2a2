import numpy as np
import pytest

import reopt_gnn as rg

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")

KM = np.array([[0, 13, 11], [13, 0, 17], [11, 17, 0]])  # At 30 km/h, twice as many minutes.
PLACES = {
    "lat,lon": ("50,8", "50.1,8", "50,8.13"),
    "x,y": ("0,0", "0,13", "11,0"),
    "x (m),y (m)": ("0,0", "0,13000", "11000,0"),
    "note": ("", "", ""),
}
CLOCK = "7:00,17:00,0", "8:00,9:00,10", "8:00,12:00,10"
SECONDS = "25200,61200,0", "28800,32400,10", "28800,43200,10"


@pytest.fixture
def read(save):
    def read(places, times=CLOCK, corner="id", **options):
        rows = zip(("depot,0", "A,1", "B,1"), PLACES[places], times, strict=True)
        lines = [f"id,demand,{places},opens,closes,service", *map(",".join, rows)]
        for name in ("matrix", "durations"):
            if name in options:
                cells = zip(("depot", "A", "B"), options[name].tolist(), strict=True)
                text = "".join(f"{stop},{','.join(map(str, row))}\n" for stop, row in cells)
                options[name] = save(f"{corner},depot,A,B\n{text}", f"{name}.csv")
        return rg.read_stops(save("\n".join(lines), "day.csv"), 5, **options)

    return read


def with_service(minutes):
    return tuple(row.replace(",10", f",{minutes}") for row in CLOCK)


@pytest.mark.parametrize("places", ["lat,lon", "note"])
@pytest.mark.parametrize(
    ("options", "units", "message"),
    [
        ({"times": SECONDS}, {"windows": "s"}, "day.csv: .*seconds: give --units windows=s"),
        ({"times": ("7,17,0", "8,9,10", "8,12,10")}, {"windows": "h"}, "--units windows=h"),
        ({"times": with_service(600)}, {"service": "s"}, "seconds: give --units service=s"),
        ({"times": with_service(1 / 6)}, {"service": "h"}, "hours: give --units service=h"),
        ({"durations": KM * 120}, {"durations": "s"}, "durations.csv: .*--units durations=s"),
        ({"durations": KM / 30}, {"durations": "hours"}, "durations.csv: .*--units durations=h"),
        ({"matrix": KM * 1000}, {"distances": "m"}, "matrix.csv: .*--units distances=m"),
        (
            {"times": SECONDS, "durations": KM * 120},
            {"windows": "s", "durations": "s"},
            "windows and travel times look like seconds",
        ),
    ],
)
def test_an_implausible_unit_is_named_and_stating_it_settles_it(
    read, places, options, units, message
):
    options = {"matrix": KM} | ({} if "durations" in options else {"speed": 30}) | options
    with pytest.raises(rg.InputError, match=message) as caught:
        read(places, **options)
    assert "stop '" not in str(caught.value)
    instance = read(places, **options, units=units)
    assert instance.windows[1].tolist() == [480, 540]
    assert (instance.times.service[1], instance.travel(0, 1)) == pytest.approx((10, 26))


@pytest.mark.parametrize(
    ("places", "options"),
    [
        ("x (m),y (m)", {"speed": 30}),
        ("x,y", {"speed": "30 km/h"}),
        ("note", {"matrix": KM * 1000, "corner": "metres", "speed": 30}),
        ("note", {"matrix": KM * 1000, "speed": 30_000}),
        ("note", {"matrix": KM, "corner": "from/to (mi)", "speed": "30mph"}),
        ("note", {"matrix": KM / 1.609344, "corner": "miles", "speed": "30 kph"}),
        ("note", {"matrix": KM, "corner": "km", "speed": f"{30 / 3.6} m/s"}),
        ("x,y", {"durations": KM * 120, "corner": "time_s"}),
        ("x,y", {"durations": KM / 30, "corner": "Travel times in hours\nid"}),
    ],
)
def test_a_header_or_a_speed_may_state_its_unit(read, places, options):
    assert read(places, **options).travel(0, 1) == pytest.approx(26)


def test_limits_may_state_their_unit_and_are_doubted_if_they_do_not(read):
    times = read("x (m),y (m)", speed=30, max_duration="7.5h", max_distance="90 km").times
    assert (times.max_duration, times.max_distance) == (450, 90_000)
    with pytest.raises(rg.InputError, match="8h for hours"):
        read("x,y", speed=30, max_duration=8)
    with pytest.raises(rg.InputError, match="write 90km"):
        read("x (m),y (m)", speed=30, max_distance=90)
    with pytest.warns(rg.InputWarning, match="27000s for seconds"):
        read("x,y", speed=30, max_duration=27000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"durations": KM, "corner": "min", "units": {"durations": "s"}}, "are in min, but"),
        ({"speed": 30, "units": {"windows": "weeks"}}, "one of ms, s, min"),
        ({"speed": 30, "units": {"time": "s"}}, "not of 'time'"),
        ({"speed": "30 knots"}, "no known unit"),
        ({"speed": 30, "max_distance": "9km"}, "distances have no known unit"),
        ({"speed": 30, "times": ("700,1700,0", "800,930,0", "800,1200,0")}, "like clock times"),
    ],
)
def test_units_that_clash_or_are_unknown_are_refused(read, options, message):
    with pytest.raises(rg.InputError, match=message):
        read("x,y", **options)


def test_degrees_as_x_and_y_are_named_but_a_small_plane_is_not(save):
    path = save("id,x,y,demand\ndepot,8.01,50.02,0\nA,8.11,50.07,1\n")
    with pytest.raises(rg.InputError, match=r"look like degrees.*lon and lat"):
        rg.read_stops(path, 5)
    rg.read_stops(path, 5, units={"distances": "km"})
    rg.read_stops(save("id,x,y,demand\ndepot,0.51,0.48,0\nA,0.11,0.97,1\n"), 5)


def test_times_that_agree_among_themselves_need_no_unit(read):
    benchmark = "0,7697,0", "3100,3400,90", "5000,99999,90"
    assert read("note", benchmark, matrix=KM * 15, speed=60).windows[0, 1] == 7697
    with pytest.warns(rg.InputWarning, match="look like seconds"):
        times = [row.replace(",10", ",600") for row in SECONDS]
        assert read("x,y", times, durations=KM * 120).travel(0, 1) == 1560
