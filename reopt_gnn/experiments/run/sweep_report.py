"""A sweep's answer: regret by the swept keys, as a table and a picture."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import yaml

from reopt_gnn.drawing import save_figure
from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.evaluation.pictures import groups_figure
from reopt_gnn.evaluation.regret import main_share
from reopt_gnn.experiments.run.stored_runs import load_runs
from reopt_gnn.io.storage import write_atomically


def write_report(jobs: Sequence[Path], folder: Path) -> str:
    """Seeds go into the intervals. Without regret, it is of the timed gap."""
    if ranked := [job for job in jobs if (job / "regret.csv").exists()]:
        rows = load_runs(*ranked, table="regret")
        share = main_share(rows.share.unique())
        rows, title, inner = rows[rows.share == share], f"regret at {share:.0%}, %", ["method"]
    else:
        rows, title, inner = load_runs(*jobs), "gap, %", ["solver", "method"]
    given = pd.DataFrame({str(job): _overrides(job) for job in jobs}).T.fillna("")
    swept = [key for key in given if key != "seed" and given[key].nunique() > 1]
    names = given[swept].apply(lambda row: " ".join(f"{k}={v}" for k, v in row.items()), axis=1)
    rows = rows.assign(runs=rows.run.map(names) if swept else "all")
    rows = rows.assign(what=rows[inner].agg(", ".join, axis=1))

    lines = []
    for what, own in rows.groupby("what", sort=False):
        with warnings.catch_warnings():  # Other scenarios have other days, and so no difference.
            warnings.filterwarnings("ignore", ".*shares no day")
            lines.append(compare(own, "runs", baseline=own.runs.iloc[0]).assign(method=what))
    found = pd.concat(lines).reset_index()
    table = found[["method", "runs", "days", "covers"]].assign(
        **{
            title: [with_interval(*pair) for pair in found[["mean", "interval"]].to_numpy()],
            "minus its first row": [
                "" if is_first else with_interval(row.difference, row.difference_interval, "+.3f")
                for is_first, row in zip(
                    ~found.method.duplicated(), found.itertuples(), strict=True
                )
            ],
        }
    )
    text = (
        "Intervals are 95%, over days, instances and seeds. Differences are paired by day.\n\n"
        + table.to_markdown(index=False, disable_numparse=True)
    )
    write_atomically(folder / "sweep.md", text + "\n")
    save_figure(folder / "sweep.png", groups_figure(found, title))
    return text


def _overrides(job: Path) -> dict[str, str]:
    path = job / ".hydra" / "overrides.yaml"
    words = yaml.safe_load(path.read_bytes()) if path.exists() else [f"job={job.name}"]
    return {key.lstrip("+"): value for key, _, value in (word.partition("=") for word in words)}
