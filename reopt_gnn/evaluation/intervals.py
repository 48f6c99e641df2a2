"""Error bars. All are 95% t intervals, after averaging each day's seeds."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.stats import t as student

from reopt_gnn.problem.errors import InputError, InputWarning

DAY = ["instance", "scenario", "day"]
# For results with no digest of the demands: the settings that decide which day a number means.
DRAWS = ("labels.seed", "evaluation.days", "generator.", "scenarios.", "rounding")
SPLITS = ("labels.learning_days", "labels.validation_days")


def half_interval(values: pd.Series) -> float:
    """Of the mean. Days of one instance resemble each other, so where the index names several
    instances, it is they that count as independent.
    """
    values = values.dropna()
    groups: Any = range(len(values))
    if "instance" in values.index.names and len(values.index.unique("instance")) > 1:
        groups = values.index.get_level_values("instance")
    sums = (values - values.mean()).groupby(list(groups)).sum()
    if (count := len(sums)) < 2:
        return math.nan
    error = math.sqrt(count / (count - 1) * (sums**2).sum()) / len(values)
    return float(student.ppf(0.975, count - 1) * error)


def compare(
    rows: pd.DataFrame, by: str | Sequence[str], measure: str = "gap_percent", baseline: Any = None
) -> pd.DataFrame:
    """A row for each group of `by`: its `days`, and the `mean` and `interval` of `measure`.

    Given a `baseline` group, also each one's `difference` from it on the same days, and that
    difference's `difference_interval`.
    """
    keys = [by] if isinstance(by, str) else list(by)
    if missing := [column for column in (*keys, measure) if column not in rows]:
        raise InputError(f"The rows have no column {missing[0]!r}.")
    rows = rows.assign(which=_which_day(rows))
    by_day = {
        key if len(keys) > 1 else key[0]: group.groupby([*DAY, "which"])[measure].mean()
        for key, group in rows.groupby(keys, sort=False, dropna=False)
    }
    if baseline is not None and baseline not in by_day:
        raise InputError(f"The baseline {baseline!r} is none of {', '.join(map(repr, by_day))}.")
    if baseline is not None and measure == "gap_percent" and "reference" in rows:
        references = rows.groupby([*DAY, "which"]).reference
        if (references.max() > references.min() * (1 + 1e-9)).any():
            message = "These runs have different references for the same day. Compare their cost."
            warnings.warn(message, InputWarning, stacklevel=2)
    table = []
    for key, values in by_day.items():
        row = dict(zip(keys, key if len(keys) > 1 else [key], strict=True))
        row |= {"days": values.count(), "mean": values.mean(), "interval": half_interval(values)}
        if baseline is not None:
            change = values - by_day[baseline]
            if not len(values.index.intersection(by_day[baseline].index)):
                message = f"{key!r} shares no day with {baseline!r}, so it has no difference."
                warnings.warn(message, InputWarning, stacklevel=2)
            row |= {"difference": change.mean(), "difference_interval": half_interval(change)}
        table.append(row)
    return pd.DataFrame(table).set_index(keys)


def _which_day(rows: pd.DataFrame) -> Any:
    if "demands_digest" in rows and rows.demands_digest.notna().all():
        return rows.demands_digest
    is_validated = "validation" in set(rows.get("config.evaluation.days", ()))
    names = tuple(f"config.{name}" for name in (*DRAWS, *(SPLITS if is_validated else ())))
    columns = [column for column in rows if str(column).startswith(names)]
    return [repr(values) for values in rows[columns].to_numpy().tolist()]


def with_interval(mean: float, interval: float, spec: str = ".3f") -> str:
    if math.isnan(mean):
        return ""
    return f"{mean:{spec}}" + ("" if math.isnan(interval) else f" ± {interval:{spec.lstrip('+')}}")
