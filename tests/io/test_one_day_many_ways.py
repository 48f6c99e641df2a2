"""One day, written in many ways, gives the clean file's plan or a message that names the cause."""

import csv
import datetime as dt
import json
import random
import warnings

import numpy as np
import pytest

import reopt_gnn as rg
from tests.io.answers import SERVICES, WITH_POINTS

IDS = ["depot", "Mill", "Zo\u00eb's", "007", "Quay 2", "Total", "Abbey"]
DEMANDS = [0, 3, 4, 2, 5, 3, 4]
WINDOWS = [(420, 1020), (480, 495), (480, 495), (480, 720), (540, 720), (540, 570), (600, 630)]
EAST_NORTH = np.array([[0, 0], [-5, 7], [1, 9], [8, 5], [7, -6], [-1, -9], [-9, -3]])
POINTS = (EAST_NORTH / [71.5, 111.2] + [8, 50]).round(6).tolist()
DETOURS = np.random.default_rng(0).uniform(1.2, 1.5, (7, 7))
METRES = np.round(
    np.linalg.norm(EAST_NORTH[:, None] - EAST_NORTH, axis=2) * (DETOURS + DETOURS.T) * 5
)
METRES *= 100
SECONDS = METRES * 0.12  # At 30 km/h.
MIDNIGHT = dt.datetime(2026, 3, 22)


def at(minutes):
    return MIDNIGHT + dt.timedelta(minutes=minutes)


SPELLINGS = [
    lambda t, _: f"{t // 60}:{t % 60:02}",
    lambda t, _: f"{at(t):%H:%M:%S}",
    lambda t, _: f"{at(t):%Hh%M}",
    lambda t, rng: (
        f"{at(t):%I:%M}".lstrip("0")
        + rng.choice([" {}M", "{}", " {}.m."]).format("AP"[t % 1440 >= 720])
    ),
    lambda t, _: f"{at(t):%d.%m.%Y %H:%M}",
    lambda t, _: f"{at(t):%m/%d/%Y %H:%M}",
    lambda t, rng: rng.choice([f"{at(t):%FT%T}+02:00", f"{at(t - 120):%FT%T}Z"]),
]
PER_MINUTE = {"s": 60, "min": 1, "h": 1 / 60}
PER_METRE = {"m": 1, "km": 1e-3}


class Writer:
    """Writes the day one way. `unstated` gathers the units that it kept to itself."""

    def __init__(self, folder, seed):
        self.folder, self.rng = folder, random.Random(seed)
        self.options, self.unstated = {"units": {}}, {}
        self.order = self.rng.sample(range(len(IDS)), len(IDS))

    def unit(self, what, sizes, usual):
        """A factor, and what a title says of it."""
        unit, way = self.rng.choice(list(sizes)), self.rng.choice(["title", "flag", "not", "title"])
        if way == "flag":
            self.options["units"][what] = unit
        elif way == "not" and unit != usual:
            self.unstated[what] = unit
        return sizes[unit], f" ({unit})" if way == "title" else ""

    def save(self, name, rows):
        rng = self.rng
        delimiter, encoding = rng.choice(",;\t|"), rng.choice(["utf-8-sig", "utf-16", "cp1252"])
        mark = rng.choice(".,") if delimiter == ";" else "."
        titles = rng.choice([[], [["Sunday's round"], []], [["Round 3", "", "22.03.2026"]]])
        with (self.folder / name).open("w", encoding=encoding, newline="") as file:
            quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
            csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(
                [f"{c:.10f}".replace(".", mark) if isinstance(c, float) else c for c in row]
                for row in titles + rows
            )
        return self.folder / name

    def respelled(self):
        case = self.rng.choice([str, str.upper, str.lower])
        return [case(name).replace("007", self.rng.choice(["7", "007"])) for name in IDS]

    def stops(self):
        rng, later = self.rng, self.rng.choice([0, 0, 930])  # The latter is a night shift.
        size, title = 1, ""
        if is_plain := rng.random() < 0.4:
            size, title = self.unit("windows", PER_MINUTE, "min")
        spell = (lambda t, _: t * size) if is_plain else rng.choice(SPELLINGS)
        per_minute, service = self.unit("service", PER_MINUTE, "min")
        places = rng.choice([2, 0])
        rows = [["id", "demand", f"opens{title}", f"closes{title}", f"service{service}"]]
        rows[0] = [*map(rng.choice([str, str.upper, str.title]), rows[0]), *["lon", "lat"][:places]]
        for i in self.order:
            window = [spell(time + later, rng) for time in WINDOWS[i]]
            rows.append(
                [IDS[i], DEMANDS[i], *window, 10 * per_minute * (i > 0), *POINTS[i][:places]]
            )
        self.has_places = bool(places)
        return self.save("stops.csv", rows)

    def matrix(self, name, values, title):
        rng, ids = self.rng, self.respelled()
        shape = rng.choice(["square", "lower", "upper", "list", "half list", "bare"])
        order = self.order if shape == "bare" else rng.sample(self.order, len(ids))
        cells = values[np.ix_(order, order)].tolist()
        if shape == "bare":
            rows = [[f"{name}{title}"], *cells]
        elif shape.endswith("list"):
            pairs = [(i, j) for i in order for j in order if i < j or shape == "list"]
            rows = [
                ["From", "To", name + title],
                *([ids[i], ids[j], values[i, j]] for i, j in pairs),
            ]
        else:
            rows = [[f"id{title}", *(ids[i] for i in order)]]
            for place, row in enumerate(cells):
                half = {"lower": row[: place + 1], "upper": [""] * place + row[place:]}
                rows.append([ids[order[place]], *half.get(shape, row)])
        return self.save(f"{name}.csv", rows)

    def roads(self):
        rng, options = self.rng, self.options
        if self.has_places and rng.random() < 0.5:
            service = rng.choice(SERVICES)
            order = rng.sample(self.order, len(IDS)) if service in WITH_POINTS else self.order
            square = np.ix_(order, order)
            answer = service([POINTS[i] for i in order], METRES[square], SECONDS[square])
            (path := self.folder / "answer.json").write_text(json.dumps(answer))
            options["matrix"] = path
            return
        is_timed = rng.random() < 0.5
        size, title = self.unit("distances", PER_METRE, "km")
        options["matrix"] = self.matrix("distance", METRES * size, title)
        if is_timed:
            self.unstated.pop("distances", None)  # No time depends on it.
            size, title = self.unit("durations", PER_MINUTE, "min")
            options["durations"] = self.matrix("duration", SECONDS / 60 * size, title)
        else:
            options["speed"] = rng.choice([30, "30 km/h"])

    def driven(self):
        ids, case = self.respelled(), self.rng.choice([str, str.upper, str.title])
        rows = [[case("vehicle"), case("id")], [self.rng.choice([1, "1.0", "01"]), ids[5]]]
        return self.save("driven.csv", rows)


def routes_of(instance, driven):
    plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=60, driven=driven)
    return sorted([instance.ids[stop] for stop in route] for route in plan.routes)


@pytest.fixture(scope="module")
def clean_plan():
    times = {"windows": WINDOWS, "service": 10, "durations": SECONDS / 60}
    plan = routes_of(rg.Instance(DEMANDS, 12, distances=METRES, ids=IDS, **times), [[5]])
    assert plan != routes_of(rg.Instance(DEMANDS, 12, distances=METRES, ids=IDS), [[5]])
    return plan


@pytest.mark.parametrize("seed", range(150))
def test_each_way_gives_the_clean_plan_or_names_the_unit_that_it_left_out(
    tmp_path, clean_plan, seed
):
    day = Writer(tmp_path, seed)
    stops = day.stops()
    day.roads()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rg.InputWarning)
        while True:  # A user who does as each message says.
            try:
                caught.clear()
                instance = rg.read_stops(stops, 12, **day.options)
                break
            except rg.InputError as error:
                advised = {
                    k: unit for k, unit in day.unstated.items() if f"{k}={unit}" in str(error)
                }
                assert advised, error
                day.options["units"] |= {what: day.unstated.pop(what) for what in advised}
        driven = rg.read_plan(day.driven(), instance)
    assert routes_of(instance, driven) == clean_plan
    said = [str(one.message) for one in caught if "has no ids" not in str(one.message)]
    assert bool(said) == bool(day.unstated), said
