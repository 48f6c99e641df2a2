"""Results as a CSV file and as a table to read."""

from pathlib import Path

import pandas as pd

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.errors import InputError

VERSION = 1
_FORMULA = r"^(?=['=+\-@\t\r])"  # A spreadsheet would run such a name, unless a ' comes first.
COLUMNS = {
    "tnr_percent": ("TNR %", ".1f"),
    "tpr_percent": ("TPR %", ".1f"),
    "balanced_accuracy_percent": ("bal. acc. %", ".1f"),
    "auc": ("AUC", ".3f"),
    "fixed_edges": ("fixed", ".0f"),
    "nodes": ("nodes", ".0f"),
    "cost": ("cost", ".1f"),
    "gap_percent": ("gap %", ".3f"),
    "seconds": ("seconds", ".3f"),
}


def write_results(path: str | Path, rows: pd.DataFrame) -> None:
    write_table(path, rows.assign(format_version=VERSION))


def write_table(path: str | Path, rows: pd.DataFrame) -> None:
    names = rows["instance"].str.replace(_FORMULA, "'", regex=True)
    write_atomically(path, rows.assign(instance=names).to_csv(index=False))


def read_results(path: str | Path) -> pd.DataFrame:
    try:
        rows = pd.read_csv(
            path, dtype={"instance": str, "scenario": str}, keep_default_na=False, na_values=""
        )
        rows["instance"] = rows["instance"].str.removeprefix("'")
        if (rows.pop("format_version") == VERSION).all():
            return rows
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path}: not a results file of reopt-gnn ({error}).") from None
    raise InputError(f"{path}: its format needs a later release of reopt-gnn.")


def summary_table(rows: pd.DataFrame, kind: str = "test") -> str:
    """Means over the days, as Markdown."""
    named = rows.assign(method=rows["method"].mask(rows["ceiling"], rows["method"] + " (ceiling)"))
    means = named.groupby(["solver", "method"], sort=False)[list(COLUMNS)].mean()
    table = pd.DataFrame(
        {
            title: [format(value, spec) if pd.notna(value) else "" for value in means[column]]
            for column, (title, spec) in COLUMNS.items()
        },
        index=means.index,
    ).reset_index()
    align = ["left"] * 2 + ["right"] * len(COLUMNS)
    days = rows.drop_duplicates(["instance", "scenario", "day"])
    return (
        f"Means of {len(days)} {kind} days. Their references keep "
        f"{days['similarity_percent'].mean():.1f}% of the old edges (similarity).\n\n"
        + table.to_markdown(index=False, disable_numparse=True, colalign=align)
    )
