"""Rows of results as CSV files: `results.csv`, `regret.csv` and `scores.csv`."""

from pathlib import Path

import pandas as pd

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.errors import InputError

VERSION = 1
NAMES = ("instance", "from", "to")  # The columns that hold a user's own text.
_FORMULA = r"^(?=['=+\-@\t\r])"  # A spreadsheet would run such a name, unless a ' comes first.


def write_results(path: str | Path, rows: pd.DataFrame) -> None:
    write_table(path, rows.assign(format_version=VERSION))


def write_table(path: str | Path, rows: pd.DataFrame) -> None:
    names = {key: rows[key].str.replace(_FORMULA, "'", regex=True) for key in NAMES if key in rows}
    write_atomically(path, rows.assign(**names).to_csv(index=False))


def read_results(path: str | Path) -> pd.DataFrame:
    try:
        texts = dict.fromkeys([*NAMES, "scenario", "method"], str)
        rows = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values="")
        for key in {"instance", *rows} & set(NAMES):
            rows[key] = rows[key].str.removeprefix("'")
        if (rows.pop("format_version") == VERSION).all():
            return rows
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path}: not a results file of reopt-gnn ({error}).") from None
    raise InputError(f"{path}: its format needs a later release of reopt-gnn.")
