"""The GNN's features: each one's name, its group and its formula.

They come from distances and loads alone, in the instance's own units. Stored models depend on
these columns and their order, so a new one goes among the `Extras`.
"""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from reopt_gnn.models.features.facts import Past, Today, Yesterday

Facts = TypeVar("Facts")


class Column(NamedTuple, Generic[Facts]):
    """An ablation hides a `group`. One number stands for the same on every row."""

    name: str
    group: str | None
    compute: Callable[[Facts], Any]


OLD_NODES: list[Column[Yesterday]] = [
    Column("is_depot", None, lambda old: old.nodes == 0),
    Column("is_routed", None, lambda old: old.graph.is_routed),
    Column("trip", "geometry", lambda old: np.log1p(old.trips)),
    Column("relative_trip", "geometry", lambda old: old.trips / (old.trips.mean() + 0.05)),
    Column("density", "geometry", lambda old: np.log(old.local)),
    Column("detour", "geometry", lambda old: np.arcsinh(2 * old.moves.detour)),
    Column("shorter_edge", "geometry", lambda old: np.log1p(old.spans.min(axis=1))),
    Column("longer_edge", "geometry", lambda old: np.log1p(old.spans.max(axis=1))),
    Column("route_size", None, lambda old: np.log1p(old.route_sizes)),
    Column("place_in_route", None, lambda old: np.log1p(old.stops_to_depot)),
    Column("route_trip", "geometry", lambda old: np.log1p(old.route_trips)),
    Column("base_slack", "slack", lambda old: np.arcsinh(5 * old.slack)),
]
TODAYS_NODES: list[Column[Today]] = [
    Column("demand", "demands", lambda day: np.log1p(day.wanted)),
    Column("change", "demands", lambda day: np.arcsinh(5 * day.change)),
    Column("is_changed", "demands", lambda day: day.change != 0),
    Column("slack", "slack", lambda day: np.arcsinh(5 * day.slack)),
    Column("is_overloaded", "slack", lambda day: day.slack < 0),
    Column("excess", "slack", lambda day: np.arcsinh(20 * day.excess)),
    Column("route_change", "demands", lambda day: np.arcsinh(10 * day.route_change)),
    Column("cures_excess", "slack", lambda day: (day.slack < 0) & (day.wanted >= day.excess)),
    Column("best_relocation", "moves", lambda day: np.arcsinh(day.best_moves[0])),
    Column("best_swap", "moves", lambda day: np.arcsinh(day.best_moves[1])),
    Column("best_exchange", "moves", lambda day: np.arcsinh(day.best_moves[2])),
    Column("route_best_move", "moves", lambda day: np.arcsinh(day.route_best_move)),
    Column("move_regret", "moves", lambda day: np.arcsinh(2 * day.above_route_best)),
    Column("overloaded_share", "slack", lambda day: 3 * (day.routed_slack < 0).mean()),
    Column("mean_slack", "slack", lambda day: np.arcsinh(5 * day.routed_slack.mean())),
    Column("fleet_slack", "slack", lambda day: np.arcsinh(3 * day.fleet_slack)),
    Column("capacity", "demands", lambda day: np.log(day.capacity)),
]
OLD_ARCS: list[Column[Yesterday]] = [
    Column("is_old", None, lambda old: old.is_driven),
    Column("from_depot", None, lambda old: old.graph.source == 0),
    Column("to_depot", None, lambda old: old.graph.target == 0),
    Column("crosses", None, lambda old: old.moves.crosses),
    Column("length", "geometry", lambda old: np.log1p(old.lengths)),
    Column("relative_length", "geometry", lambda old: np.log1p(old.relative_lengths)),
    Column("inwards", "geometry", lambda old: old.inwards),
    Column("relocation", "moves", lambda old: np.arcsinh(2 * old.moves.relocate) * old.is_clients),
    Column("swap", "moves", lambda old: np.arcsinh(2 * old.moves.swap) * old.moves.crosses),
    Column("exchange", "moves", lambda old: np.arcsinh(2 * old.best_exchange) * old.is_clients),
]
TODAYS_ARCS: list[Column[Today]] = [
    Column("priced_relocation", "moves", lambda day: np.arcsinh(day.priced[0])),
    Column("priced_swap", "moves", lambda day: np.arcsinh(day.priced[1])),
    Column("priced_exchange", "moves", lambda day: np.arcsinh(day.priced[2])),
    Column("relocation_relief", "moves", lambda day: np.arcsinh(day.relief[0])),
    Column("swap_relief", "moves", lambda day: np.arcsinh(day.relief[1])),
    Column("exchange_relief", "moves", lambda day: np.arcsinh(day.relief[2])),
]
PAST_ARCS: list[Column[Past]] = [
    Column("frequency", "history", lambda past: past.frequencies[0]),
    Column("fitting_frequency", "history", lambda past: past.frequencies[1]),
    Column("best_fitting_frequency", "history", lambda past: past.frequencies[2]),
    Column("history_days", "history", lambda past: np.log1p(past.num_days) / 2),
    Column("best_fit", "history", lambda past: np.arcsinh(past.best_fit / 5)),
]

_NODES: list[Column[Any]] = [*OLD_NODES, *TODAYS_NODES]
_ARCS: list[Column[Any]] = [*OLD_ARCS, *TODAYS_ARCS, *PAST_ARCS]
NODE_COLUMNS = tuple(column.name for column in _NODES)
ARC_COLUMNS = tuple(column.name for column in _ARCS)
GROUPS = tuple(dict.fromkeys(column.group for column in _NODES + _ARCS if column.group))
