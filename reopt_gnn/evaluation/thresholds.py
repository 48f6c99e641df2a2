"""How sure a scorer must be for an edge to be fixed, chosen on validation days."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reopt_gnn.data.cells import Cell
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.metrics import gap_percent
from reopt_gnn.evaluation.regret import TO_THE_END, Regret
from reopt_gnn.evaluation.scores import scored
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.solution import routes_cost

log = logging.getLogger(__name__)

TOLERANCE = 0.1  # Points of regret. The lowest of several close means would be chosen by noise.
EFFORT_SHARE = 0.25  # Of the regret's. A threshold serves short searches.


@dataclass(frozen=True)
class Thresholds:
    """Chooses the lowest of `choices` whose regret is about the least, on at most `most_days`."""

    choices: Sequence[float]
    most_days: int
    regret: Regret

    def __post_init__(self) -> None:
        check_count(self.most_days, "evaluation.threshold_days")
        if not all(isinstance(one, int | float) and 0 <= one <= 1 for one in self.choices):
            raise InputError("evaluation.thresholds must be from 0 to 1.")

    def tuned(self, method: Method, cells: Sequence[Cell]) -> Method:
        """The method as it is, if it needs no threshold or there are no days to choose by."""
        cells = spread([cell for cell in cells if cell.validation], self.most_days)
        is_set = (method.fixing.threshold, method.fixing.share) != (None, None)
        if not method.scorers or is_set or not cells or not self.choices:
            return method
        days = [scored(method, cell, "validation", self.most_days // len(cells)) for cell in cells]
        cases = [(one, replace(TO_THE_END, threshold=at)) for at in self.choices for one in days]
        short = replace(self.regret, effort=EFFORT_SHARE * self.regret.effort)
        gaps = [
            gap_percent(cost, routes_cost(one.cell.depot.instance, day.routes))
            for (one, _), outcomes in zip(
                cases, short.outcomes(cases, f"Threshold of {method.name}"), strict=True
            )
            for day, (cost, _) in zip(one.days, outcomes, strict=True)
        ]
        means = np.reshape(gaps, (len(self.choices), -1)).mean(axis=1)
        tried = ", ".join(f"{at}: {gap:.2f}%" for at, gap in zip(self.choices, means, strict=True))
        log.info("Validation regret of %s by threshold: %s", method.name, tried)
        return method.at(float(np.array(self.choices)[means <= means.min() + TOLERANCE].min()))


def spread(cells: Sequence[Cell], most: int) -> list[Cell]:
    """At most so many: each depot in turn, and its cells in a random order."""
    if len(cells) <= most:
        return list(cells)
    turns: Counter[str] = Counter()
    ranked = []
    for index in np.random.default_rng(0).permutation(len(cells)):
        turns[cells[index].depot.mark] += 1
        ranked.append((turns[cells[index].depot.mark], cells[index]))
    return [cell for _, cell in sorted(ranked, key=lambda pair: pair[0])[:most]]
