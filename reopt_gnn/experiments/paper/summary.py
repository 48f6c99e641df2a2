"""The reproduction in a few small tables."""

import pandas as pd

from reopt_gnn.evaluation.intervals import DAY, compare, half_interval, with_interval
from reopt_gnn.experiments.paper.published import CELL, published
from reopt_gnn.experiments.paper.tables import MODELS, scenario_order


def summary(rows: pd.DataFrame) -> str:
    days = rows.drop_duplicates(DAY)
    exact, fast = rows[rows.solver == "vrpsolver"], rows[rows.solver != "vrpsolver"]
    parts = [
        f"{len(days)} test days in {len(days.drop_duplicates(CELL))} cells. Intervals are 95%.",
        "Similarity and balanced accuracy, %:",
        _by_scenario(rows[rows.solver == rows.solver.iloc[0]], accuracy=True),
        "Gaps, %:",
        _by_scenario(fast, accuracy=False),
        "With the same number of edges fixed:",
        _matched(rows[rows.method.isin(MODELS)]),
    ]
    paired = compare(fast[fast.method.isin(["default", "warm"])], "method", baseline="warm")
    default = paired.loc["default"]
    change = with_interval(default.difference, default.difference_interval, "+.3f")
    parts.append(f"The default's gap minus that with no model (warm): {change} points.")
    if len(exact):
        parts += ["The exact solver; cold fixes nothing:", _exact(exact)]
    return "\n\n".join(parts) + "\n"


def _by_scenario(rows: pd.DataFrame, *, accuracy: bool) -> str:
    measure = "balanced_accuracy_percent" if accuracy else "gap_percent"

    def line(part: pd.DataFrame) -> dict[str, float]:
        paper = published().reindex(part.set_index(CELL).index.unique()).mean()
        means = part.groupby(["method", "solver"], sort=False)[measure].mean().dropna()
        if not accuracy:
            return {"paper": paper[measure]} | {", ".join(k): v for k, v in means.items()}
        return {
            "similarity, paper": paper.similarity_percent,
            "similarity, ours": part.drop_duplicates(DAY).similarity_percent.mean(),
            "paper": paper[measure],
        } | {method: value for (method, _), value in means.items()}

    names = sorted(rows.scenario.unique(), key=scenario_order)
    lines = {name: line(rows[rows.scenario == name]) for name in names} | {"all": line(rows)}
    table = pd.DataFrame(lines).T.dropna(axis=1, how="all").rename_axis("scenario")
    return table.to_markdown(floatfmt=".1f" if accuracy else ".3f")


def _matched(rows: pd.DataFrame) -> str:
    lines = []
    for solver, part in rows.groupby("solver", sort=False):
        by_day = part.pivot(index=DAY, columns="method", values=["gap_percent", "fixed_edges"])
        if not set(MODELS) <= set(part.method):
            continue
        gaps, edges = by_day.dropna().gap_percent, by_day.dropna().fixed_edges.mean()
        measures = {"mlp": gaps.mlp, "gnn": gaps.gnn, "gnn - mlp": gaps.gnn - gaps.mlp}
        measures["gnn - half the mlp"] = gaps.gnn - gaps.mlp / 2
        lines.append(
            {"solver": solver, "days": len(gaps), "edges": f"{edges.mlp:.1f} / {edges.gnn:.1f}"}
            | {name: with_interval(v.mean(), half_interval(v)) for name, v in measures.items()}
        )
    return pd.DataFrame(lines).to_markdown(index=False, disable_numparse=True)


def _exact(rows: pd.DataFrame) -> str:
    lines = [
        {
            "method": method,
            "days": len(part),
            "proved": (part.status == "optimal").sum(),
            "time-outs": (part.status == "timeout").sum(),
            "failed": (part.status == "failed").sum(),
            "median seconds": round(part.seconds.median(), 1),
            "gap %": round(part.gap_percent.mean(), 3),
        }
        for method, part in rows.groupby("method", sort=False)
    ]
    return pd.DataFrame(lines).to_markdown(index=False)
