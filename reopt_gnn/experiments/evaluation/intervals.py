"""Error bars. All are 95% t intervals, after averaging each day's seeds."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.stats import t as student

from reopt_gnn.problem.errors import InputError

DAY = ["instance", "scenario", "day"]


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
    by_day = {
        key if len(keys) > 1 else key[0]: group.groupby(DAY)[measure].mean()
        for key, group in rows.groupby(keys, sort=False, dropna=False)
    }
    if baseline is not None and baseline not in by_day:
        raise InputError(f"The baseline {baseline!r} is none of {', '.join(map(repr, by_day))}.")
    table = []
    for key, values in by_day.items():
        row = dict(zip(keys, key if len(keys) > 1 else [key], strict=True))
        row |= {"days": values.count(), "mean": values.mean(), "interval": half_interval(values)}
        if baseline is not None:
            change = values - by_day[baseline]
            row |= {"difference": change.mean(), "difference_interval": half_interval(change)}
        table.append(row)
    return pd.DataFrame(table).set_index(keys)


def with_interval(mean: float, interval: float, spec: str = ".3f") -> str:
    if math.isnan(mean):
        return ""
    return f"{mean:{spec}}" + ("" if math.isnan(interval) else f" ± {interval:{spec.lstrip('+')}}")
