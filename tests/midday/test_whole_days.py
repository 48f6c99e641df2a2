"""A company's days with invented times, planned again every half hour through the command.

The referee drives the vehicles itself, and knows the product only by its files.
"""

import csv
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from reopt_gnn.cli import main

MORNING, SERVICE, SPEED = 420, 12, 40


def clock(minutes):
    return f"{int(minutes) // 60}:{int(minutes) % 60:02}:{int(minutes * 60) % 60:02}"


def minutes(text):
    hours, minute, second = map(int, text.split(":"))
    return 60 * hours + minute + second / 60


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@dataclass
class Van:
    place: str = "depot"
    free: float = MORNING
    is_out: bool = False
    trips: int = 0
    goods: set = field(default_factory=set)


class Referee:
    def __init__(self, folder, day, seed, is_cumulative):
        self.folder, self.rng, self.is_cumulative = folder, random.Random(seed), is_cumulative
        self.roads = {row[""]: row for row in rows_of(folder / "matrix.csv")}
        orders = [row for row in rows_of(folder / "orders.csv") if row["day"] == str(day)]
        self.capacity, self.fleet = int(orders[0]["capacity"]), int(orders[0]["vehicles"]) + 2
        self.demands = {row["id"]: int(row["demand"]) for row in orders}
        self.windows = {s: (t := self.rng.randrange(420, 720), t + 200) for s in self.demands}
        self.later = self.rng.sample(sorted(self.demands), 6)
        self.vans, self.events, self.told = defaultdict(Van), [], 0
        self.cancelled, self.broken, self.served = [], [], Counter()

    def travel(self, one, other):
        return float(self.roads[one][other]) * 60 / SPEED

    def command(self, *words):
        known = {s: w for s, w in self.windows.items() if s not in self.later}
        lines = [
            f"{s},{self.demands[s]},{clock(a)},{clock(b)},{SERVICE}" for s, (a, b) in known.items()
        ]
        Path("stops.csv").write_text(
            "\n".join(["id,demand,opens,closes,service", "depot,0,7:00,22:00,0", *lines])
        )
        flags = f"--capacity {self.capacity} --speed {SPEED} --max-vehicles {self.fleet}"
        flags += " --units distances=km"
        assert main([*words, "--matrix", str(self.folder / "matrix.csv"), *flags.split()]) == 0

    def drive(self, plan, until):
        """Each vehicle follows the plan, with delays, and reports what it has finished."""
        for name in {row["vehicle"] for row in plan} - {"", *self.broken}:
            van = self.vans[name]
            rows = [
                r
                for r in plan
                if r["vehicle"] == name and r["id"] != "depot" and r["id"] not in self.served
            ]
            while van.free < until and (rows or van.is_out):
                trip = [
                    row for row in rows if int(row.get("trip") or 1) <= van.trips + (not van.is_out)
                ]
                if not van.is_out:
                    van.free = max(
                        van.free, minutes(trip[0]["arrival"]) - self.travel("depot", trip[0]["id"])
                    )
                    if van.free >= until:
                        van.free = until
                        break
                    van.is_out, van.trips, van.goods = True, van.trips + 1, {r["id"] for r in trip}
                    assert sum(self.demands[stop] for stop in van.goods) <= self.capacity
                    self.events.append((name, "depot", "", clock(van.free)))
                stop = trip[0]["id"] if trip else "depot"
                arrival = van.free + self.travel(van.place, stop) * self.rng.uniform(1, 1.7)
                leaves = max(arrival, self.windows[stop][0]) + SERVICE if trip else arrival
                if leaves > until:
                    break
                van.place, van.free = stop, leaves
                self.events.append((name, stop, clock(arrival), clock(leaves) if trip else ""))
                if trip:
                    assert stop in van.goods
                    self.served[stop] += 1
                    rows.remove(trip[0])
                else:
                    van.is_out, van.goods = False, set()

    def news(self, turn):
        """Returns the flags. Each is given once, as the plan must remember."""
        flags, waiting = (
            [],
            sorted(self.demands.keys() - {*self.served, *self.later, *self.cancelled}),
        )
        del self.later[: turn % 2 * 2]
        if turn in (2, 5) and waiting:
            self.cancelled.append(self.rng.choice(waiting))
            flags += ["--skip", self.cancelled[-1]]
        if turn == 4:
            self.broken.append(
                max(sorted(self.vans), key=lambda v: len(self.vans[v].goods - self.served.keys()))
            )
            self.vans[self.broken[0]].goods = set()
            flags += ["--out-of-service", *self.broken]
        events, self.told = self.events[0 if self.is_cumulative else self.told :], len(self.events)
        Path("driven.csv").write_text(
            "\n".join(["vehicle,id,arrival,departure", *map(",".join, events)])
        )
        return flags

    def judge(self, plan, now):
        stops = [row for row in plan if row["id"] != "depot"]
        assert sorted(row["id"] for row in stops) == sorted(self.demands.keys() - set(self.later))
        facts = {stop: (name, arrival, left) for name, stop, arrival, left in self.events}
        last = {
            name: (van.place, max(now, van.free), van.trips + (not van.is_out))
            for name, van in self.vans.items()
        }
        for row in stops:
            name, stop = row["vehicle"], row["id"]
            assert (stop in self.cancelled) == (name == "")
            assert (stop in self.served) == (row["status"] == "served")
            if not name:
                continue
            late = max(minutes(row["arrival"]) - self.windows[stop][1], 0)
            assert float(row["late"]) == pytest.approx(late, abs=0.1)
            if stop in self.served:
                assert (name, minutes(row["arrival"])) == (facts[stop][0], minutes(facts[stop][1]))
                assert minutes(row["departure"]) == minutes(facts[stop][2])
                continue
            van, trip = self.vans[name], int(row["trip"])
            carrier = [one for one, other in self.vans.items() if stop in other.goods]
            assert name not in self.broken
            assert carrier == ([name] if van.is_out and trip == van.trips else [])
            place, ready, before = last.get(name, ("depot", now, 1))
            way = [place, *["depot"] * (trip > before), stop]
            assert minutes(row["arrival"]) >= ready + sum(map(self.travel, way, way[1:])) - 0.05
            last[name] = stop, minutes(row["departure"]), trip


@pytest.mark.parametrize(("day", "is_cumulative"), [(1, True), (2, False), (9, False)])
def test_each_stop_is_served_once_from_the_van_that_loaded_it(
    real, tmp_path, monkeypatch, day, is_cumulative
):
    monkeypatch.chdir(tmp_path)
    referee, budget = Referee(real / "company", day, day, is_cumulative), ("--iterations", "4000")
    referee.command("solve", "stops.csv", "--out", "0.csv", *budget)
    for turn in range(1, 40):
        now = MORNING + 30 * turn
        referee.drive(rows_of(f"{turn - 1}.csv"), now)
        flags = [
            *referee.news(turn),
            "--old",
            f"{turn - 1}.csv",
            "--driven",
            "driven.csv",
            "--now",
            clock(now),
        ]
        referee.command("solve", "stops.csv", "--out", f"{turn}.csv", *budget, *flags)
        referee.judge(rows_of(f"{turn}.csv"), now)
        referee.command("check", "stops.csv", f"{turn}.csv", *flags)
        if len(referee.served) + len(referee.cancelled) == len(referee.demands):
            break
    assert referee.served == dict.fromkeys(referee.demands.keys() - set(referee.cancelled), 1)
    assert referee.broken and len(referee.cancelled) == 2
