"""A method's scores on a cell's days, beside the labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.store import day_digest
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.metrics import classification_metrics, usual_cut
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.solution import Day, edges_kept, route_edges


@dataclass(frozen=True, eq=False)
class Scores:
    method: Method
    cell: Cell
    days: list[Day]
    values: FloatArray  # [num_days, num_old_edges]
    labels: NDArray[np.bool_]  # The same.
    cut: float  # A score above it predicts that the edge stays.
    seconds: float  # The median for a day.

    def key(self, number: int) -> dict[str, Any]:
        """The columns that tell one of its days from all others."""
        instance, cell = self.cell.depot.instance, self.cell
        names = {"instance": instance.name, "scenario": cell.scenario}
        digest = day_digest(instance, self.days[number])
        return names | {"day": cell.first_day + number, "demands_digest": digest}

    def rates(self, number: int) -> dict[str, float]:
        return classification_metrics(self.labels[number], self.values[number], self.cut)


def scored(method: Method, cell: Cell, which: str, most_days: int | None = None) -> Scores:
    """`which` days are "test" or "validation"."""
    history, days = cell.split(which)
    days, edges = days[:most_days], route_edges(cell.depot.old.routes)
    reoptimizer, values, seconds = method.reoptimizer(cell, history), [], []
    for day in days:
        began = perf_counter()
        values.append(reoptimizer.score(day.demands))
        seconds.append(perf_counter() - began)

    def labels(some: list[Day]) -> NDArray[np.bool_]:
        return np.array([edges_kept(edges, d.routes, cell.depot.instance.num_nodes) for d in some])

    # Past days that lack some of today's stops say too little of how many edges stay.
    usual = labels(history) if history and not cell.past else np.array(values)
    cut = 0.5 if method.balanced or method.ceiling else usual_cut(usual)
    return Scores(
        method, cell, days, np.array(values), labels(days), cut, float(np.median(seconds))
    )


def score_rows(everything: Sequence[Scores]) -> pd.DataFrame:
    """A row for each old edge, day and method."""
    tables = []
    for scores in everything:
        instance, edges = scores.cell.depot.instance, route_edges(scores.cell.depot.old.routes)
        ends = np.array([[instance.id_of(node) for node in edge] for edge in edges])
        common = {"edge": range(len(edges)), "from": ends[:, 0], "to": ends[:, 1]}
        for number, (values, labels) in enumerate(zip(scores.values, scores.labels, strict=True)):
            own = {"score": values.round(6), "label": labels.astype(int)}
            tables.append(
                pd.DataFrame(scores.key(number) | {"method": scores.method.name} | common | own)
            )
    return pd.concat(tables, ignore_index=True)
