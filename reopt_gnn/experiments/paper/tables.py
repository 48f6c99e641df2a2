"""The paper's three tables, with its figure, our MLP's and our GNN's in each column."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.results import write_table
from reopt_gnn.experiments.paper.published import CELL, published
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.scenarios import SCENARIOS

MODELS = ("mlp", "gnn")
TWO, THREE = ("paper", "ours"), ("paper", *MODELS)
# A measure, its title, its format and its sources.
COLUMNS = [
    ("reference", "reference", ".0f", TWO),
    ("similarity_percent", "similarity %", ".0f", TWO),
    ("tnr_percent", "TNR %", ".0f", THREE),
    ("tpr_percent", "TPR %", ".0f", THREE),
    ("balanced_accuracy_percent", "accuracy %", ".0f", THREE),
    ("cost", "cost", ".0f", THREE),
    ("seconds", "seconds", ".4g", THREE),
    ("gap_percent", "gap %", ".2f", THREE),
    ("exact_cost", "exact cost", ".0f", TWO),
    ("exact_seconds", "exact seconds", ".4g", TWO),
    ("ratio", "time ratio", ".1f", THREE),
    ("default_gap_percent", "default gap %", ".2f", ("ours",)),
    ("dact_gap_percent", "DACT gap % (the paper's)", ".2f", ("paper",)),
]
LEGEND = (
    "Three figures are the paper's / our MLP's / our GNN's, and two are the paper's / ours. The "
    "GNN fixes as many edges as our MLP. The paper's costs are of other days. The exact columns "
    "fix nothing, and the time ratio divides their time by the model's on the same days. A cost "
    "with * is unproved, and a ratio with > or < is only a bound, as one of its runs timed out."
)


def side_by_side(rows: pd.DataFrame, solver: str) -> pd.DataFrame:
    """A row for each cell, and a column for each measure and source, such as `cost_gnn`."""

    def of(method: str, name: str = solver) -> pd.DataFrame:
        return rows[(rows.method == method) & (rows.solver == name)]

    def means(part: pd.DataFrame, source: str, *measures: str) -> pd.DataFrame:
        cells = part.groupby(CELL)
        unproved = {
            status: (part.status == status).groupby([part[key] for key in CELL]).sum()
            for status in ("timeout", "failed")
        }
        return cells[list(measures)].mean().assign(**unproved).add_suffix(f"_{source}")

    exact, first = of("cold", "vrpsolver"), of(MODELS[0]).groupby(CELL)
    parts = [
        first[["reference", "similarity_percent"]].mean().add_suffix("_ours"),
        first.size().rename("days"),
        means(exact, "ours", "cost", "seconds").add_prefix("exact_"),
        of("default", "sisr").groupby(CELL).gap_percent.mean().rename("default_gap_percent_ours"),
        published().add_suffix("_paper"),
    ]
    for model in MODELS:
        measures = [name for name, *_, sources in COLUMNS if model in sources and name in rows]
        parts.append(means(of(model), model, *measures, "fixed_edges", "nodes"))
        both = exact.merge(of(model), on=DAY).groupby(CELL)[["seconds_x", "seconds_y"]].sum()
        parts.append((both.seconds_x / both.seconds_y).rename(f"ratio_{model}"))
    cells = sorted(first.groups, key=lambda cell: (scenario_order(cell[0]), cell[1]))
    index = pd.MultiIndex.from_tuples(cells, names=CELL)
    table = pd.concat([part.reindex(index) for part in parts], axis=1).astype(float)
    return table.reset_index().assign(solver=solver)


def scenario_order(name: str) -> tuple[int, str]:
    return SCENARIOS.index(name) if name in SCENARIOS else len(SCENARIOS), name


def write_tables(rows: pd.DataFrame, folder: Path) -> None:
    """One table for each solver and share of changed clients."""
    solvers = rows.solver[rows.method == MODELS[0]].unique()
    tables = pd.concat([side_by_side(rows, solver) for solver in solvers], ignore_index=True)
    write_table(folder / "tables.csv", tables.round(4))
    headers = ["scenario", "instance", *(title for _, title, *_ in COLUMNS)]
    markdown, latex = [LEGEND], [f"% Needs booktabs and graphicx. {LEGEND}"]
    shares = tables.scenario.str.extract(r"^(\d+)[SML]$")[0] + "% of demands changed"
    groups = tables.groupby([tables.solver, shares.fillna("other scenarios")], sort=False)
    for (solver, share), table in groups:
        title, lines = f"Solver {solver}, {share}", list(_lines(table))
        plain = [[*map(_as_markdown, line[:2]), *line[2:]] for line in lines]
        markdown += [f"## {title}", tabulate(plain, headers, "pipe", disable_numparse=True)]
        latex.append(
            "\\begin{table}\n\\resizebox{\\textwidth}{!}{%\n"
            + tabulate(lines, headers, "latex_booktabs", disable_numparse=True)
            + f"}}\n\\caption{{{_as_latex(title)}.}}\n\\end{{table}}"
        )
    write_atomically(folder / "tables.md", "\n\n".join(markdown) + "\n")
    write_atomically(folder / "tables.tex", "\n\n".join(latex) + "\n")


def _lines(table: pd.DataFrame) -> Iterator[list[str]]:
    for scenario, cells in table.groupby("scenario", sort=False):
        for _, cell in cells.iterrows():
            yield [scenario, cell.instance, *(_text(cell, *column) for column in COLUMNS)]
        # As in the paper, the exact solver has no average: its slowest runs have no time.
        mean = cells.filter(regex="^(?!exact|ratio)").mean(numeric_only=True)
        yield [scenario, "average", *(_text(mean, *column) for column in COLUMNS)]


def _text(cell: pd.Series, measure: str, _: str, spec: str, sources: tuple[str, ...]) -> str:
    def trouble(run: str) -> str:
        """How some of a run's days ended, if not well. `run` has a {} for the status."""
        names = {"timeout": "time-out", "failed": "failed"}
        return next((name for key, name in names.items() if cell.get(run.format(key), 0) > 0), "")

    def one(source: str) -> str:
        value = cell.get(f"{measure}_{source}")
        if pd.isna(value):
            is_theirs = pd.notna(cell.get("cost_paper")) and "exact_seconds_paper" in cell
            is_timed_out = is_theirs and (measure, source) == ("exact_seconds", "paper")
            return "time-out" if is_timed_out else "-"
        text, exact = format(value, spec), trouble("exact_{}_ours")
        own = exact if measure.startswith("exact") else trouble(f"{{}}_{source}")
        if source == "paper":
            return text
        if measure.endswith("seconds"):
            return own or format(round(value, 2), spec)
        if measure == "ratio":
            is_unknown = (exact and own) or "failed" in (exact, own)
            return "-" if is_unknown else ">" * bool(exact) + "<" * bool(own) + text
        return text + "*" * bool(own and measure.endswith("cost"))

    return " / ".join(map(one, sources))


def _as_markdown(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", text)


def _as_latex(text: str) -> str:
    return re.sub(r"([%_&#$])", r"\\\1", text)
