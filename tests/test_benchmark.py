import sys

import pandas as pd
import pytest

from reopt_gnn.benchmark import command, limits, report
from reopt_gnn.benchmark.cases import Case, x_instances
from reopt_gnn.benchmark.contenders import Contender, Run
from reopt_gnn.benchmark.race import race
from reopt_gnn.benchmark.release.contender import ReleaseContender
from reopt_gnn.benchmark.release.process import release_in
from reopt_gnn.evaluation.intervals import DAY, half_interval
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.models.baselines import Frequency
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Day, edges_kept, route_edges
from tests.experiments.running import ROOT
from tests.pipeline.test_chains import Given


def test_a_race_improves_its_references_and_resumes(cell, tmp_path, own_cache):
    wasteful = [[client] for client in range(1, 41)]
    cases = [
        Case(cell.depot, "20M", number, Day(day.demands, wasteful), cell.learning)
        for number, day in enumerate(cell.test)
    ]
    field = [Contender("GNN", (0, 0.01), Frequency(), 5), Contender("peer", (0,), cold=True)]
    first = race(cases[:2], field, 2, tmp_path / "rows.csv")
    rows = race(cases, field, 2, tmp_path / "rows.csv")
    assert (len(first), len(rows)) == (2 * 3 * 2, 3 * 3 * 2)
    assert rows.seconds[:12].tolist() == pytest.approx(first.seconds.tolist())
    assert rows.groupby("day").gap_percent.min().tolist() == [0, 0, 0]
    assert [case.cost(case.reference()) for case in cases] == list(rows.groupby("day").cost.min())


def test_intervals_are_over_days_and_pairs_cancel_what_days_share():
    rows = pd.DataFrame(
        {"method": method, "limit": limit, "day": day, "gap_percent": day + more + noise}
        for method, limit, more in (("GNN", 0.1, 0), ("SISR", 1, 0.5))
        for day in (1, 2, 3)
        for noise in (-1, 1)
    ).assign(instance="a", scenario="20M", history_days=0, seconds=0.1, auc=0.5)
    rows = rows.assign(above_old_percent=0, kept_percent=90, time_used=rows.seconds / rows.limit)
    means = report.summary(rows)
    assert means.gap_percent.tolist() == [2, 2.5]
    assert means.interval.tolist() == pytest.approx([4.303 / 3**0.5] * 2, rel=1e-3)
    assert report.paired(rows, ("GNN", 0.1), ("SISR", 1)).endswith("-0.500 ± 0.000 points")
    table = report.gap_table(means, "limit", "s")
    assert "2.500 ± 2.484 (0.1 s)" in table and table.count("(") == 1
    (legend,) = report.time_figure({"small": means}).legends
    assert [text.get_text() for text in legend.texts] == ["GNN", "SISR"]


def test_the_unseen_instances_are_all_x_instances_but_the_papers():
    names = x_instances(100, 1001)
    assert (len(names), names[-1]) == (92, "X-n1001-k43")
    assert not set(names) & set(PAPER_INSTANCES)


def test_growth_times_the_constructor_and_the_solve_apart(monkeypatch):
    class Scripted(limits.Reoptimizer):
        def __init__(self, instance, *arguments, **options):
            super().__init__(instance, *arguments, **options)
            now[0] += instance.num_clients

        def solve(self, *arguments, **options):
            now[0] += 0.25
            bytearray(3_000_000 * self.instance.num_clients // 20)
            return super().solve(*arguments, **options)

    now = [0.0]
    monkeypatch.setattr(limits, "Reoptimizer", Scripted)
    monkeypatch.setattr(limits, "perf_counter", lambda: now[0])
    table = limits.growth("pretrained", sizes=(20, 40))
    assert table.drop(columns="MB").to_numpy().tolist() == [[20, 20_000, 250], [40, 40_000, 250]]
    assert table.MB.tolist() == pytest.approx([3, 6], abs=0.9)


def test_a_row_measures_the_plan_that_a_contender_gives(cell, tmp_path, own_cache):
    class Alone(Contender):
        def planner(self, case):
            return lambda limit, seed: Run(alone, 3 * limit, 7)

    alone, old, day = [[client] for client in range(1, 41)], cell.depot.old, cell.test[0]
    case = Case(cell.depot, "20M", 0, day, [])
    field = [Alone("alone", (0.5, 2)), Alone("small only", (0.5,), most_clients=39)]
    rows = race([case], field, 2, tmp_path / "rows.csv")
    assert rows[["limit", "seed"]].to_numpy().tolist() == [[0.5, 0], [0.5, 1], [2, 0]]
    cost = 2 * cell.depot.instance.distance(0, range(41)).sum()
    expected = {
        "cost": cost,
        "gap_percent": 100 * (cost / case.cost(day.routes) - 1),
        "above_old_percent": 100 * (cost / old.cost - 1),
        "kept_percent": 100 * 2 * len(old.routes) / (40 + len(old.routes)),
        "time_used": 3,
        "fixed_edges": 7,
    }
    assert rows.iloc[2][list(expected)].to_dict() == pytest.approx(expected)


def test_a_model_that_knows_the_reference_has_an_auc_of_one(cell, tmp_path, own_cache):
    alone = Day(cell.test[0].demands, [[client] for client in range(1, 41)])
    case = Case(cell.depot, "20M", 0, alone, [])
    kept = edges_kept(route_edges(cell.depot.old.routes), case.reference(), 41)
    rows = race([case], [Contender("truth", (0,), Given(1.0 * kept))], 1, tmp_path / "rows.csv")
    assert rows.auc.tolist() == [1]


def test_more_days_of_the_same_instances_do_not_narrow_an_interval():
    def interval(days):
        rows = [(name, "20M", day, gap) for gap, name in enumerate("abc") for day in range(days)]
        return half_interval(pd.DataFrame(rows, columns=[*DAY, "gap"]).set_index(DAY).gap)

    assert interval(1) == pytest.approx(interval(20)) == pytest.approx(4.303 / 3**0.5, rel=1e-3)


FAKE_RELEASE = """
from types import SimpleNamespace

Instance = SimpleNamespace


class Reoptimizer:
    def __init__(self, instance, old, history):
        self.days = len(history)

    def solve(self, demands, time_limit, seed):
        routes = [[client] for client in range(1, len(demands))]
        return SimpleNamespace(routes=routes, seconds=time_limit / 2, fixed_edges=self.days + seed)
"""


@pytest.fixture
def earlier(tmp_path):
    """A release that serves each client alone, and tells what it was given."""
    (package := tmp_path / "earlier" / "reopt_gnn").mkdir(parents=True)
    (package / "__init__.py").write_text(FAKE_RELEASE)
    return package.parent


def test_a_release_races_in_its_own_process_with_limits_by_the_client(cell, tmp_path, own_cache):
    case = Case(cell.depot, "20M", 0, cell.test[0], cell.learning)
    with release_in(ROOT) as release:
        field = [ReleaseContender("release", (0.5,), history_days=3, release=release)]
        rows = race([case], field, 2, tmp_path / "rows.csv", per_client=True)
    assert (rows.seconds / rows.time_used).tolist() == pytest.approx([0.02, 0.02])
    assert f"({rows.kept_percent.mean():.1f})" in report.city_table(rows)


def test_the_code_in_the_releases_folder_gets_the_history_limit_and_seed(cell, earlier):
    case = Case(cell.depot, "20M", 0, cell.test[0], cell.learning)
    with release_in(earlier) as release:
        run = ReleaseContender("release", (), history_days=3, release=release).planner(case)(8, 10)
    assert (len(run.routes), run.seconds, run.fixed_edges) == (40, 4, 13)


@pytest.mark.filterwarnings("ignore:Data has no positive values")
def test_a_release_gets_a_table_apart_and_a_run_resumes_only_with_it(
    cell, earlier, tmp_path, own_cache, monkeypatch
):
    def run(*flags):
        words = ["--parts", "large", "--seeds", "1", "--out", str(tmp_path / "out"), *flags]
        monkeypatch.setattr(sys, "argv", ["benchmark.py", *words])
        command.main()

    cases = [Case(cell.depot, "20M", number, day, []) for number, day in enumerate(cell.test[:2])]
    monkeypatch.setitem(command.SETS, "large", lambda: cases)
    monkeypatch.setattr(command, "contenders", lambda *_: [Contender("SISR", (0.2,))])
    pytest.importorskip("hygese")
    run("--release", str(earlier))
    texts = {path.name: path.read_text() for path in (tmp_path / "out").glob("large*")}
    assert sorted(name for name in texts if "release" in texts[name]) == [
        "large-release.md",
        "large.csv",
    ]
    assert "| SISR" in texts["large.md"]
    assert "SISR at 0.2 minus release at 1: -" in texts["large-release.md"]
    with pytest.raises(InputError, match="was begun with --release"):
        run()
