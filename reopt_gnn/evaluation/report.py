"""The tables that a run ends with, in Markdown, and the sentence that says who is ahead."""

from collections.abc import Sequence

import pandas as pd

from reopt_gnn.evaluation.intervals import DAY, compare, half_interval, with_interval
from reopt_gnn.evaluation.regret import FLOOR, main_share
from reopt_gnn.evaluation.scores import Scores


def regret_table(rows: pd.DataFrame) -> str:
    """Means by share, and each method's paired difference from the first at the main share."""
    share, scorers = main_share(rows.share.unique()), rows[rows.method != FLOOR]
    first, names = scorers.method.iloc[0], _titles(scorers)
    means = scorers.groupby(["method", "share"], sort=False).gap_percent.mean().unstack()
    table = means.map("{:.2f}".format).rename(columns="{:.0%} fixed".format).loc[list(names)]
    paired = compare(scorers[scorers.share == share], "method", baseline=first).drop(first)
    table[f"at {share:.0%}, minus {first}"] = pd.Series(
        {
            name: with_interval(row.difference, row.difference_interval, "+.2f")
            for name, row in paired.iterrows()
        }
    )
    floor = rows[rows.method == FLOOR].set_index(DAY).gap_percent
    return (
        "Regret, %: the gap when a method's likeliest edges stay fixed to the end. With nothing "
        f"fixed it is {with_interval(floor.mean(), half_interval(floor), '.2f')}.\n\n"
        + _markdown(table.rename(index=names).rename_axis(columns=None).reset_index(), left=1)
    )


def verdict(rows: pd.DataFrame) -> str:
    """Who has the least regret, and whether the paired intervals bear that out."""
    share = main_share(rows.share.unique())
    rivals = rows[(rows.share == share) & ~rows.ceiling]
    if rivals.method.nunique() < 2:
        return "There is no second method to compare with."
    best = rivals.groupby("method").gap_percent.mean().idxmin()
    paired = compare(rivals, "method", baseline=best).drop(best).sort_values("mean")
    is_behind = paired.difference > paired.difference_interval
    behind, level = _listed(paired.index[is_behind]), _listed(paired.index[~is_behind], "or")
    unsure = f"these days cannot tell {best} from {level}"
    if not level:
        finding = f"{best} is ahead of {behind}"
    else:
        finding = f"{best} is ahead of {behind}, but {unsure}" if behind else unsure
    return f"With {share:.0%} of the edges fixed, {finding}."


def scorer_table(everything: Sequence[Scores]) -> str:
    """How well each scorer predicts the labels, and what it takes. Undefined rates are left out."""
    days = pd.DataFrame(
        {"method": one.method.name, "ms": 1000 * one.seconds} | one.rates(number)
        for one in everything
        if not one.method.ceiling
        for number in range(len(one.days))
    )
    if days.empty:
        return ""
    means = days.groupby("method", sort=False).mean()
    sizes = {one.method.name: one.method.parameters for one in everything}
    table = pd.DataFrame(
        {
            "parameters": {name: f"{size:,}" if size else "" for name, size in sizes.items()},
            "ms a day": _texts(means.ms, ".2f"),
            "TNR %": _texts(means.tnr_percent, ".1f"),
            "TPR %": _texts(means.tpr_percent, ".1f"),
            "AUC": _texts(means.auc, ".3f"),
        },
        index=means.index,
    )
    return "Predicting which edges stay:\n\n" + _markdown(table.reset_index(), left=1)


def timed_table(rows: pd.DataFrame, budget: str) -> str:
    """A column for each solver."""
    names = _titles(rows)
    table = pd.DataFrame(index=pd.Index(list(names), name="method"))
    for solver, part in rows.groupby("solver", sort=False):
        means = compare(part, "method")
        table[f"{solver}: fixed"] = _texts(part.groupby("method").fixed_edges.mean(), ".0f")
        table[f"{solver}: gap %"] = pd.Series(
            {
                name: with_interval(row["mean"], row.interval, ".2f")
                for name, row in means.iterrows()
            }
        )
    title = f"Plans in {budget}, scoring included, with the mean number of edges fixed:"
    return f"{title}\n\n" + _markdown(table.rename(index=names).reset_index(), left=1)


def _titles(rows: pd.DataFrame) -> dict[str, str]:
    pairs = rows[["method", "ceiling"]].drop_duplicates().to_numpy()
    return {name: name + " (ceiling)" * bool(is_ceiling) for name, is_ceiling in pairs}


def _texts(values: pd.Series, spec: str) -> pd.Series:
    return values.map(lambda value: format(value, spec) if pd.notna(value) else "")


def _listed(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _markdown(table: pd.DataFrame, left: int) -> str:
    align = ["left"] * left + ["right"] * (len(table.columns) - left)
    return table.fillna("").to_markdown(index=False, disable_numparse=True, colalign=align)
