from dataclasses import replace

import pandas as pd
import pytest

import reopt_gnn as rg
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.experiments.paper.label_error import label_errors
from reopt_gnn.experiments.paper.published import published
from reopt_gnn.experiments.paper.tables import side_by_side, write_tables
from reopt_gnn.problem.solution import Day
from reopt_gnn.workbench import compose, run
from tests.experiments.running import QUICK

SMALL = [
    *("experiment=paper", "instance=generated", *QUICK, "generator.num_clients=12"),
    *("labels.hgs_seconds=0.01", "paper.gnn_scenarios=[10S,20S]", "paper.default_time_limit=0.03"),
]


def test_cells_add_up_in_one_folder_and_give_what_they_would_alone(tmp_path):
    first = run(compose([*SMALL, "scenario=20S"]), tmp_path / "both")
    rows = run(compose([*SMALL, "scenario=[10S,20S]"]), tmp_path / "both")
    assert rows.seconds[: len(first)].tolist() == pytest.approx(first.seconds.tolist())
    assert rows.groupby("scenario").size().to_dict() == {"10S": 6 * 2 + 3, "20S": 6 * 2}
    assert rows.gap_percent.min() == 0

    by_day = rows.pivot(index=["scenario", "day", "solver"], columns="method")
    fixed = by_day.fixed_edges[["mlp", "gnn"]].dropna()
    assert fixed.mlp.tolist() == fixed.gnn.tolist() and fixed.mlp.any()
    exact = rows[rows.solver == "vrpsolver"].set_index("method")
    assert set(exact.status) == {"optimal"} and exact.cost.min() == exact.cost["cold"]
    assert (exact.scope["cold"], exact.scope["gnn"]) == ("whole", "contracted")

    alone = run(compose([*SMALL, "scenario=10S", "paper.exact.scenarios=[]"]), tmp_path / "alone")
    both = alone[alone.method.isin(["mlp", "gnn"])].merge(rows, on=list(rows.columns[:5]))
    assert both.auc_x.tolist() == pytest.approx(both.auc_y.tolist(), nan_ok=True)
    assert both.cost_x.tolist() == both.cost_y.tolist() and len(both) == 8
    with pytest.raises(rg.InputError, match="was begun with seed=0"):
        run(compose([*SMALL, "seed=1"]), tmp_path / "both")


def test_the_papers_figures_have_its_means():
    means = published().mean()
    assert len(published()) == 72
    assert means.gap_percent == pytest.approx(0.51, abs=0.005)
    assert means[["similarity_percent", "balanced_accuracy_percent"]].round().tolist() == [70, 78]
    assert published().loc[("10M", "X-n106-k14"), ["cost", "ratio"]].tolist() == [26380, 23.9]


def test_tables_set_the_sources_side_by_side_and_show_time_outs(samples, tmp_path):
    runs = [
        ("mlp", "vrpsolver", "timeout", 120.0, 103),
        ("gnn", "vrpsolver", "optimal", 4.0, 102),
        ("cold", "vrpsolver", "timeout", 120.0, 101),
    ]
    rows = pd.DataFrame(runs, columns=["method", "solver", "status", "seconds", "cost"])
    rows = (
        pd.read_csv(samples / "results-1.csv")[:1].drop(columns=rows.columns).merge(rows, "cross")
    )
    names = ("X-n125-k30", "=a|b_c")
    rows = pd.concat(rows.assign(instance=name, scenario="10S") for name in names)
    cell = side_by_side(rows, "vrpsolver").set_index("instance").loc["X-n125-k30"]
    assert cell[["cost_paper", "cost_mlp", "cost_gnn", "ratio_gnn"]].tolist() == [
        55683,
        103,
        102,
        30,
    ]

    write_tables(rows, tmp_path)
    markdown = (tmp_path / "tables.md").read_text()
    line = next(line for line in markdown.splitlines() if "X-n125" in line)
    found = [part.strip() for part in line.split("|")]
    assert found[8:10] == ["55683 / 103* / 102", "235 / time-out / 4"]
    assert found[11:14] == ["- / 101*", "time-out / time-out", "- / - / >30.0"]
    assert r"=a\|b\_c" in markdown and r"b\_c" in (tmp_path / "tables.tex").read_text()
    assert ",'=a|b_c," in (tmp_path / "tables.csv").read_text()


def test_label_error_is_the_excess_over_the_best_that_is_found(cell):
    wasteful = [Day(cell.train[0].demands, [[client] for client in range(1, 41)])]
    cells = [cell, replace(cell, train=wasteful, validation=[])]
    good, bad = errors = label_errors(cells, [Labeller(1, 20)], workers=1).error
    assert 0 <= good < 1 < 100 < bad
    assert "instance" in errors.index.names  # Which makes the interval cluster by it.
