"""What every export says of a plan."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.midday.checker import Midday
from reopt_gnn.problem.sheets import Sheet, sheets_of
from reopt_gnn.problem.solution import Costs, Solution, cost_parts, unserved
from reopt_gnn.problem.vehicles import named_routes


@dataclass(frozen=True)
class View:
    """`demands` are in the instance's unit."""

    plan: Solution
    instance: Instance
    demands: IntArray
    skipped: list[int]
    midday: Midday | None = None

    @classmethod
    def of(cls, plan: Solution, instance: Instance, skip: Collection[int] = ()) -> "View":
        """A `Plan` brings its own day."""
        if (day := getattr(plan, "contracted", None)) is None:
            return cls(plan, instance, instance.demands, sorted(set(skip)))
        midday = getattr(plan, "midday", None)
        skip = day.day.skip if midday or day.instance.fleet else skip
        return cls(plan, day.instance, day.demands, sorted(set(skip)), midday)

    @property
    def costs(self) -> Costs:
        return (
            self.midday.costs
            if self.midday
            else cost_parts(self.instance, self.plan.routes, self.skipped)
        )

    @cached_property
    def sheets(self) -> list[Sheet]:
        """By vehicle: as the fleet lists them, or else numbers first."""
        listed = (
            {n: i for i, n in enumerate(self.instance.fleet.names)} if self.instance.fleet else {}
        )

        def rank(sheet: Sheet) -> tuple[Any, ...]:
            name = sheet.vehicle
            return listed.get(name, len(listed)), isinstance(name, str), name, sheet.trip

        return sorted(
            self.midday.sheets if self.midday else sheets_of(self.plan, self.instance), key=rank
        )

    @cached_property
    def unserved(self) -> list[int]:
        return unserved(self.instance, self.plan.routes, self.skipped)

    @cached_property
    def homes(self) -> dict[int, Name]:
        """Each stop's vehicle in the old plan."""
        old = named_routes(getattr(self.plan, "old", None))
        return {stop: name for name, route in old.items() for stop in route}

    def loads(self, stops: list[int]) -> list[float]:
        """Of each kind, in the user's units."""
        others = self.instance.fleet.other_loads[stops].sum(axis=0) if self.instance.fleet else ()
        return [
            round(float(x), 8)
            for x in (self.demands[stops].sum() / self.instance.load_scale, *others)
        ]

    @property
    def load_names(self) -> tuple[str, ...]:
        fleet = self.instance.fleet
        return fleet.load_names if fleet and fleet.load_names[1:] else ("load",)

    def trip_records(self) -> Iterator[dict[str, Any]]:
        for sheet in self.sheets:
            loads = self.loads(sheet.route)
            yield {
                "vehicle": sheet.vehicle,
                "trip": sheet.trip,
                "stops": len(sheet.route),
                "departure": known(sheet.visits[0].departure),
                "return": known(sheet.visits[-1].departure),
                "length": round(float(sheet.legs(self.instance).sum()), 6),
                "load": loads[0],
                "loads": dict(zip(self.load_names, loads, strict=True)),
                "overtime": round(sheet.overtime, 6),
            }

    def stop_records(self, sheet: Sheet, before: int = 0) -> Iterator[dict[str, Any]]:
        """What is known of each visit. The vehicle's earlier trips have `before` stops."""
        instance, homes, midday = self.instance, self.homes, self.midday
        loads, lengths = (
            self.demands[sheet.route].cumsum().tolist(),
            sheet.legs(instance).cumsum().tolist(),
        )
        for place, stop in enumerate(sheet.route):
            moved = (
                "no"
                if homes.get(stop) == sheet.vehicle or not homes
                else "yes"
                if stop in homes
                else "new"
            )
            record = {
                "vehicle": sheet.vehicle,
                "position": before + place + 1,
                "id": instance.id_of(stop),
                "load": round(loads[place] / instance.load_scale, 8),
                "distance": round(lengths[place], 6),
                "moved": moved,
            }
            if instance.has_times or midday:
                _, arrival, wait, departure = sheet.visits[place + 1]
                record |= {
                    "arrival": known(arrival),
                    "wait": known(wait),
                    "departure": known(departure),
                }
            if midday:
                record |= {
                    "trip": sheet.trip,
                    "status": "served" if place < sheet.served else "open",
                }
                record["late"] = round(sheet.late.get(stop, 0.0), 6)
            yield record

    def all_stop_records(self) -> Iterator[dict[str, Any]]:
        counts: dict[Name, int] = {}
        for sheet in self.sheets:
            yield from self.stop_records(sheet, counts.get(sheet.vehicle, 0))
            counts[sheet.vehicle] = counts.get(sheet.vehicle, 0) + len(sheet.route)


def known(time: float) -> float | None:
    return None if math.isnan(time) else round(time, 6)
