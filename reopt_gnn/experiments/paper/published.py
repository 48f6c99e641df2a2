"""The paper's own figures."""

import tomllib
from pathlib import Path

import pandas as pd

from reopt_gnn.problem.scenarios import SCENARIOS

CELL = ["scenario", "instance"]


def published() -> pd.DataFrame:
    """A row for each cell, with our names for the columns."""
    figures = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    tables = [
        pd.DataFrame(columns, dtype=float).assign(scenario=SCENARIOS, instance=name)
        for name, columns in figures.items()
    ]
    return pd.concat(tables).set_index(CELL)
