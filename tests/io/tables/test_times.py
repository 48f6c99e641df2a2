import datetime as dt
import math

import pytest

import reopt_gnn as rg

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")


@pytest.fixture
def read(save):
    """The first row of cells is the depot's."""

    def read(titles, *rows, **options):
        lines = [f"S{i};{3 * i};{4 * i};{min(i, 1)};{cells}\n" for i, cells in enumerate(rows)]
        path = save(f"id;x;y;demand;{titles}\n" + "".join(lines), "day.csv")
        return rg.read_stops(path, 5, **{"speed": 30} | options)

    return read


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("opens;closes;service", "510;780;5"),
        ("Ready Time;Due Date;Service Time", "8:30;13:00:00;0:05"),
        ("tw_start;tw_end;service (s)", "8:30 AM;1 pm;300"),
        ("from;until;duration", "8h30;13h;5 min"),
        ("opens;closes;service", "8.30a;1p.m.;PT5M"),
        ("opens;closes;service", "830am;1:00:00\u202fP. M.;12:05:00 AM"),
        ("opens;closes;service (mm:ss)", "0830 hrs;13.00 Uhr;5:00"),
        ("opens;closes;service", "08:30+01:00;12:00Z;300s"),
        ("earliest;latest;service", "2026-03-02 08:30;2026-03-02T13:00;5"),
        ("opens;closes;service", "2.3.2026 8:30;Mon, 2 March 2026 1:00 PM;5"),
        ("opens;closes;service", "3/25/26 8:30 AM;3/25/26 1:00 PM;5"),
        ("opens;closes;service", "20260302T083000Z;2026-03-02T14:00:00.000+01:00;5"),
        ("opens;closes;service", "2026-03-02 08:30 CET;2026-03-02 12:00 UTC;5"),
        ("opens;closes;service", "2026-03-02 08:30 IST;2026-03-02 13:00 IST;5"),
        ("opens;closes;service", "1899-12-30 08:30:00;1899-12-30 13:00:00;5"),
        ("opens (s);closes (s);service", "1772440200;1772456400;5"),
        ("open (h);close (h);service", "8,5;13;5"),
        ("opens_sec;closesSeconds;service_s", "30600;46800;300"),
        ("time window;service", "08:30 \u2013 13:00;5"),
        ("Opening hours;service", "8:30-1pm;5"),
        ("window;service", "2026-03-02 08:30-13:00;5"),
        ("window;service", "2026-03-02T08:30-05:00/2026-03-02T13:00-05:00;5"),
    ],
)
def test_times_as_people_write_them(read, titles, cells):
    instance = read(titles, "", cells)
    assert instance.windows.tolist() == [[0, math.inf], [510, 780]]
    assert (instance.times.service[1], instance.travel(0, 1)) == (5, 10)


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("9-11 am", [540, 660]),
        ("1-3pm", [780, 900]),
        ("11 to noon", [660, 720]),
        ("12 am - 12 pm", [0, 720]),
        ("6pm-midnight", [1080, 1440]),
        ("8-12 Uhr", [480, 720]),
        ("0:00-0:00", [0, 1440]),
        ("8:00 - 9999-12-31 23:59", [480, math.inf]),
        ("2026-03-02 0:00 - 2026-03-02 0:05", [1440, 1445]),
        ("-12:00", [0, 720]),
    ],
)
def test_a_window_in_one_cell(read, cell, window):
    assert read("window", "", cell).windows[1].tolist() == window


@pytest.mark.parametrize(
    "rows",
    [
        ("22:00;6:00", "23:00;1:00", "0:30;2:00", ";3:00"),
        ("22h;6h", "23h;1h", "0h30;2h", ";3h"),
        ("79200 s;21600 s", "82800 s;3600 s", "1800 s;7200 s", ";10800 s"),
        ("22:00;6:00", "23:00;1:00", "2026-03-03 0:30;2026-03-03 2:00", ";3:00"),
        ("22:00;30:00", "23:00;25:00", "0:30;2:00", ";3:00"),
        ("10 pm;6 am", "11 pm;1 am", "12:30 am;2 am", ";3 am"),
        ("22:00;1900-01-01 06:00", "23:00;1900-01-01 01:00", "0:30;2:00", ";3:00"),
        ("01/02/2026 22:00;02/02/2026 6:00", "23:00;1:00", "02/02/2026 0:30;2:00", ";3:00"),
    ],
)
def test_a_shift_may_run_over_midnight(read, rows):
    expected = [[1320, 1800], [1380, 1500], [1470, 1560], [0, 1620]]
    assert read("opens;closes", *rows).windows.tolist() == expected


@pytest.mark.parametrize(
    ("rows", "last", "message"),
    [
        (("", "23:00;1:00", "0:30;2:00"), [1470, 1560], "on the next morning"),
        (("", "23:00;23:30", "0:30;2:00"), [30, 120], "give the depot's hours"),
        (("4:00;12:00", "22:00;6:00"), [0, 360], "open over midnight"),
        (("22:00;8:00", "6:00;23:00"), [1800, 2820], "open twice"),
        (("", "01/02/2026 8:00;01/02/2026 9:00"), [480, 540], "on 01 February 2026"),
        (("2026-03-02 8:00", "2026-03-04 8:00;9:00"), [3360, 3420], "a day or more after"),
    ],
)
def test_a_guess_is_named(read, rows, last, message):
    with pytest.warns(rg.InputWarning, match=message):
        assert read("opens;closes", *rows).windows[-1].tolist() == last


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("12:00;2:00", "closes at 2:00, before it opens"),
        ("15:00;14:00", "closes at 14:00, before it opens"),
        ("2026-03-02 15:00;2026-03-02 01:00", "before it opens"),
        ("8:00-12:00;13:00", "'8:00-12:00' under 'opens' is no time"),
        ("2026-02-30 8:00;9:00", "is no time"),
        ("8:00 CST;9:00 CET", "time zone of '8:00 CST' is not clear"),
        ("8:00Z;9:00Z\nB;1;1;1;8:00", "has no time zone"),
        ("13/01/2026 8:00;01/13/2026 9:00", "some dates have the day first"),
    ],
)
def test_a_time_that_is_not_clear_is_refused(read, cells, message):
    with pytest.raises(rg.InputError, match=f"day.csv, line [34]: .*{message}"):
        read("opens;closes", "", cells)


def test_times_count_on_when_the_clocks_change(read):
    instance = read("window", "", "2026-03-29 01:00 Europe/Vienna - 2026-03-29 04:00 Europe/Vienna")
    assert instance.windows[1].tolist() == [60, 180]
    assert instance.clock(150) == "2026-03-29T03:30:00+02:00"


def test_a_days_windows_join_the_shift_and_the_dates_of_the_instance(read, save):
    instance = read("opens;closes", "2026-03-02 22:00Z;2026-03-03 06:00Z", "")
    assert instance.midnight == dt.datetime(2026, 3, 2, tzinfo=dt.UTC)
    for cells in ("1:00,2:00", "2026-03-03T02:00+01:00,2026-03-03T03:00+01:00"):
        _, windows = rg.read_day(save(f"id,opens,closes\ns1,{cells}\n"), instance)
        assert windows[1].tolist() == [1500, 1560]
    with pytest.warns(rg.InputWarning, match="only their times of day are used"):
        rg.read_day(save("id,opens\nS1,2026-03-09 23:00Z\n"), instance)
    path = save("id,opens,closes\nS1,82800,84600\n")
    with pytest.raises(rg.InputError, match="look like seconds"):
        rg.read_day(path, instance)
    assert rg.read_day(path, instance, units={"windows": "s"})[1][1].tolist() == [1380, 1410]
