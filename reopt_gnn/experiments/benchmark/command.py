"""Gap against wall time on one core. Run nothing else meanwhile. It resumes in the same --out."""

from argparse import ArgumentParser
from pathlib import Path

import pandas as pd

from reopt_gnn.experiments.benchmark import cases, limits, report
from reopt_gnn.experiments.benchmark.contenders import contenders
from reopt_gnn.experiments.benchmark.race import race
from reopt_gnn.experiments.pictures import save_figure
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.checkpoint import load_model
from reopt_gnn.problem.errors import check_count
from reopt_gnn.solvers.adapting import require

SETS = {
    "small": cases.small_set,
    "large": cases.large_set,
    "unseen": cases.unseen_set,
    "history": cases.history_set,
}
PARTS = [*SETS, "scratch", "growth", "ghent"]
PAIRS: dict[str, list[tuple[tuple[str, float], tuple[str, float]]]] = {
    "small": [
        (("GNN + history", 0.1), ("SISR", 0.3)),
        (("GNN + history", 0.1), ("SISR + history", 0.1)),
        (("GNN + history", 0.1), ("frequency + history", 0.1)),
        (("SISR + history", 0.1), ("SISR", 0.1)),
        (("GNN", 0.1), ("SISR", 0.1)),
        (("SISR", 0.1), ("PyVRP tuned, warm", 0.1)),
        (("GNN + history", 0.05), ("PyVRP tuned, warm", 1)),
        (("GNN + history", 0.05), ("PyVRP tuned + history", 1)),
        (("GNN + history", 0.05), ("HGS", 1)),
    ],
    "large": [(("GNN", 0.5), ("SISR", 1)), (("GNN", 1), ("SISR", 1))],
    "unseen": [(("GNN", 0.1), ("SISR", 0.1))],
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmark"))
    parser.add_argument("--model", default="pretrained")
    parser.add_argument("--seeds", type=int, default=3, help="for limits below 1 s")
    parser.add_argument("--filo2", metavar="BINARY", help="adds FILO2 to the peers")
    parser.add_argument("--references-only", action="store_true", help="the untimed part")
    options = parser.parse_args()
    check_count(options.seeds, "--seeds", least=1)
    require("hygese", extra="hgs")
    model = load_model(options.model)
    days = {name: make() for name, make in SETS.items() if name in options.parts}
    if options.references_only:
        return

    means, folder = {}, options.out
    others = {
        "scratch": limits.from_scratch,
        "growth": lambda: limits.growth(options.model),
        "ghent": lambda: limits.huge_day(options.model),
    }
    for name in options.parts:
        if name in SETS:
            field = contenders(name, model, options.filo2)
            rows = race(days[name], field, options.seeds, folder / f"{name}.csv")
            means[name] = report.summary(rows)
            write_atomically(folder / f"{name}-means.csv", means[name].round(4).to_csv(index=False))
            text = _text(name, rows, means[name])
        else:
            text = others[name]().round(3).fillna("").to_markdown(index=False, floatfmt=".10g")
        write_atomically(folder / f"{name}.md", text + "\n")
        print(f"\n{name}\n\n{text}", flush=True)
    if timed := {name: means[name] for name in ("small", "large") if name in means}:
        save_figure(folder / "gap-time.png", report.time_figure(timed))
    if "history" in means:
        save_figure(folder / "gap-history.png", report.history_figure(means["history"]))


def _text(name: str, rows: pd.DataFrame, means: pd.DataFrame) -> str:
    across = ("history_days", "days") if name == "history" else ("limit", "s")
    scored = means[means.limit == 0.1].dropna(subset="auc").itertuples()
    lines = [f"AUC of {run.method}, {run.history_days} days: {run.auc:.3f}" for run in scored]
    lines += [report.paired(rows, *pair) for pair in PAIRS.get(name, [])]
    ours = rows[rows.method.isin(report.OURS) & (rows.limit >= 0.05)]
    used = ours.seconds / ours.limit
    lines.append(
        f"Time used by our methods from 50 ms: {used.min():.1%} to {used.max():.1%} of the limit; "
        f"{((used - 1).abs() > 0.1).sum()} of {len(used)} runs are more than 10% off"
    )
    return "\n".join([report.gap_table(means, *across), "", *(f"- {line}" for line in lines)])
