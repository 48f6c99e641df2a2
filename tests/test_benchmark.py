import pandas as pd
import pytest

from reopt_gnn.benchmark import limits, report
from reopt_gnn.benchmark.cases import Case, x_instances
from reopt_gnn.benchmark.contenders import Contender
from reopt_gnn.benchmark.race import race
from reopt_gnn.benchmark.release import release_in
from reopt_gnn.evaluation.intervals import DAY, half_interval
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.models.baselines import Frequency
from reopt_gnn.problem.solution import Day
from tests.experiments.running import ROOT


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


def test_growth_reports_each_size():
    assert limits.growth("pretrained", sizes=(20, 40)).clients.tolist() == [20, 40]


def test_more_days_of_the_same_instances_do_not_narrow_an_interval():
    def interval(days):
        rows = [(name, "20M", day, gap) for gap, name in enumerate("abc") for day in range(days)]
        return half_interval(pd.DataFrame(rows, columns=[*DAY, "gap"]).set_index(DAY).gap)

    assert interval(1) == pytest.approx(interval(20)) == pytest.approx(4.303 / 3**0.5, rel=1e-3)


def test_a_release_races_in_its_own_process_with_limits_by_the_client(cell, tmp_path, own_cache):
    case = Case(cell.depot, "20M", 0, cell.test[0], cell.learning)
    with release_in(ROOT) as release:
        field = [Contender("release", (0.5,), history_days=3, release=release)]
        rows = race([case], field, 2, tmp_path / "rows.csv", per_client=True)
    assert (rows.seconds / rows.time_used).tolist() == pytest.approx([0.02, 0.02])
    assert f"({rows.kept_percent.mean():.1f})" in report.city_table(rows)
