"""Error bars. All are 95% t intervals that count days or instances, and training seeds."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import t as student

from reopt_gnn.problem.errors import InputError, InputWarning

DAY = ["instance", "scenario", "day"]
SEEDS = ("seed", "config.seed")
# For results with no digest of the demands: the settings that decide which day a number means.
DRAWS = ("labels.seed", "evaluation.days", "generator.", "scenarios.", "rounding")
SPLITS = ("labels.learning_days", "labels.validation_days")
# Runs that differ in these may be pooled: they name the days, or change no result.
POOLED = (
    *("seed", "instance", "scenario", "generator.seed", "labels.seed", "evaluation.instance"),
    *("evaluation.methods", "parallel", "logger", "loggers", "notes"),
)


def half_interval(values: pd.Series) -> float:
    """Of the mean of days. Days of one instance resemble each other, so where the index names
    several instances, it is they that count as independent.
    """
    return _half_interval(values.dropna(), [])


def _half_interval(values: pd.Series, by_seed: Sequence[pd.DataFrame]) -> float:
    """`values` are sums or differences of the row means of `by_seed`, each [days, seeds].

    Days and seeds are crossed. The variance over days already holds the noise of single runs, so
    the seeds add only what their means vary by beyond that noise (Cameron, Gelbach and Miller
    2011). The degrees of freedom are Satterthwaite's.
    """
    clusters = _clusters(values.index)
    if (count := len(set(clusters))) < 2:
        return math.nan
    variance = _variance(values, clusters)
    doubt = variance**2 / (count - 1)
    for table in by_seed:
        table = table.reindex(values.index).dropna(axis=1, how="all")
        if (seeds := table.shape[1]) < 2:
            continue
        luck = table.sub(table.mean(axis=1), axis=0)  # Of each seed on each day.
        between = float((luck.mean() ** 2).sum()) / (seeds * (seeds - 1))
        noise = sum(_variance(luck[seed], clusters) for seed in luck) / (seeds * (seeds - 1))
        if between > noise:
            variance += between - noise
            doubt += (between - noise) * between / (seeds - 1)
    if not variance > 0:
        return 0.0
    return float(student.ppf(0.975, variance**2 / doubt) * math.sqrt(variance))


def _clusters(index: pd.Index) -> np.ndarray:
    if "instance" in index.names and len(index.unique("instance")) > 1:
        return pd.factorize(index.get_level_values("instance"))[0]
    return np.arange(len(index))


def _variance(values: pd.Series, clusters: np.ndarray) -> float:
    """Of the mean, if the clusters are independent."""
    sums = np.bincount(clusters, np.nan_to_num(values.to_numpy(float) - values.mean()))
    return float(len(sums) / (len(sums) - 1) * (sums**2).sum() / values.count() ** 2)


def compare(
    rows: pd.DataFrame, by: str | Sequence[str], measure: str = "gap_percent", baseline: Any = None
) -> pd.DataFrame:
    """A row for each group of `by`: its `days`, and the `mean` and `interval` of `measure`.

    Given a `baseline` group, also each one's `difference` from it on the same days, and that
    difference's `difference_interval`. For rows with seeds, `covers` says how many those count.
    """
    keys = [by] if isinstance(by, str) else list(by)
    if missing := [column for column in (*keys, measure) if column not in rows]:
        raise InputError(f"The rows have no column {missing[0]!r}.")
    seed = next((column for column in SEEDS if column in rows), None)
    rows = rows.assign(_which=_which_day(rows), _seed=rows[seed] if seed else 0)
    groups = {
        key if len(keys) > 1 else key[0]: group
        for key, group in rows.groupby(keys, sort=False, dropna=False)
    }
    if baseline is not None and baseline not in groups:
        raise InputError(f"The baseline {baseline!r} is none of {', '.join(map(repr, groups))}.")
    _warn_of_pooling(groups)
    if baseline is not None and measure == "gap_percent" and "reference" in rows:
        references = rows.groupby([*DAY, "_which"]).reference
        if (references.max() > references.min() * (1 + 1e-9)).any():
            _warn("These runs have different references for the same day. Compare their cost.")
    by_seed = {
        key: group.groupby([*DAY, "_which", "_seed"])[measure].mean().unstack()
        for key, group in groups.items()
    }
    lines = []
    for key, table in by_seed.items():
        values = table.mean(axis=1).dropna()
        line = dict(zip(keys, key if len(keys) > 1 else [key], strict=True))
        line |= {"days": len(values), "mean": values.mean()}
        line["interval"] = _half_interval(values, [table])
        if baseline is not None:
            base = by_seed[baseline]
            if not len(table.index.intersection(base.index)):
                _warn(f"{key!r} shares no day with {baseline!r}, so it has no difference.")
            change = (values - base.mean(axis=1)).dropna()
            line["difference"] = change.mean()
            # Two models of one seed share little of their luck, so seeds are not paired.
            line["difference_interval"] = _half_interval(
                change, [table, base] * (table is not base)
            )
        if seed:
            count = table.shape[1]
            line["covers"] = f"{count} seeds" if count > 1 else "this one model"
        lines.append(line)
    return pd.DataFrame(lines).set_index(keys)


def _warn_of_pooling(groups: dict[Any, pd.DataFrame]) -> None:
    for key, group in groups.items():
        differing = [
            name
            for column in group
            if (name := str(column).removeprefix("config.")) != column
            or name in ("share", "solver")
            if not f"{name}.".startswith(tuple(f"{one}." for one in POOLED))
            and _differs(group, column)
        ]
        if "method" in group and group.method.nunique() > 1:
            differing.insert(0, "method")
        if differing:
            names = ", ".join(differing[:4]) + ", ..." * (len(differing) > 4)
            _warn(f"{key!r} pools rows that differ in {names}. Group by that too, or choose rows.")
            return


def _differs(group: pd.DataFrame, column: str) -> bool:
    values = group[column].map(repr)
    if column == "config.ckpt_path":  # Each seed may have a stored model of its own.
        return bool((values.groupby([group["_seed"], group["instance"]]).nunique() > 1).any())
    return values.nunique() > 1 and not values.equals(group["_seed"].map(repr))


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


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
