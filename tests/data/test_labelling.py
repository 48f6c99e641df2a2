import gzip
import json
import subprocess
import sys
import time
from dataclasses import dataclass, replace

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.data import store
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.corpus import Corpus
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import routes_cost
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.solvers.sisr.tuning import Tuning


def plain(days):
    return [(demands.tolist(), routes) for demands, routes in days]


@pytest.fixture
def series(depot, own_cache):
    scenario = rg.Scenario.named("30L")
    return Series(depot.instance, depot.old.routes, scenario, "learn", 10, Labeller(2, 20))


@pytest.mark.parametrize("polished", [False, True])
def test_labels_depend_neither_on_the_workers_nor_on_how_many_days_were_asked_for(series, polished):
    series = replace(series, draft=series if polished else None)
    (alone,) = label([series], workers=1)
    for path in series.file.path.parent.glob("*.gz"):
        path.unlink()
    label([replace(series, count=6)], workers=2)
    assert plain(label([series], workers=2)[0]) == plain(alone)


def test_later_days_learn_from_their_teachers_whatever_the_workers_and_the_count(series):
    teachers = replace(series, count=3, labeller=Labeller(2, 400))
    quick = replace(series, count=20, labeller=Labeller(1, 2), teachers=teachers)
    taught, alone, theirs = label([quick, replace(quick, teachers=None), teachers], workers=1)
    assert plain(taught[:3]) == plain(theirs)
    assert costs(series.instance, taught[3:]).sum() < costs(series.instance, alone[3:]).sum()
    quick.file.path.unlink()
    label([replace(quick, count=11)], workers=2)
    assert plain(label([quick], workers=2)[0]) == plain(taught)


def test_the_work_beside_solving_grows_with_the_days_and_no_faster(series, monkeypatch):
    written, ranked, record, fits = [], [], store._record, History.best_fits
    monkeypatch.setattr(store, "_record", lambda *day: written.append(1) or record(*day))
    monkeypatch.setattr(History, "best_fits", lambda h, d: ranked.append(len(h)) or fits(h, d))
    monkeypatch.setattr("reopt_gnn.data.labelling.MAX_EARLIER", 4)
    label([replace(series, count=40, labeller=Labeller(1, 1))], workers=1)
    assert (len(written), max(ranked)) == (2 * 40, 4)


def test_a_journal_that_was_cut_short_loses_only_its_last_day(series):
    (days,) = label([series], workers=1)
    series.file.path.unlink()
    series.file.add(dict(enumerate(days[:5])))
    series.file.journal.write_bytes(series.file.journal.read_bytes()[:-9])
    series.file.add({7: days[7]})
    assert list(series.file.read()) == [0, 1, 2, 3, 7]
    assert plain(label([series], workers=1)[0]) == plain(days)


@dataclass(frozen=True)
class Counting:
    calls = []  # noqa: RUF012

    def solve(self, problem, starts, budget, seed):
        self.calls.append(starts)
        return SISR().solve(problem, starts, budget, seed)


def test_stored_days_are_not_solved_again(series):
    series = replace(series, labeller=Labeller(1, 5, solver=Counting()))
    Counting.calls.clear()
    label([series, series], workers=1)
    label([replace(series, count=12)], workers=1)
    assert len(Counting.calls) == 12


def costs(instance, days):
    return np.array([routes_cost(instance, day.routes) for day in days])


def test_polishing_improves_poor_labels_and_never_worsens_good_ones(series):
    poor, good = (replace(series, labeller=Labeller(1, effort)) for effort in (0.1, 300))
    chosen = [poor, replace(good, draft=poor), good, replace(poor, draft=good)]
    poor, improved, good, kept = (costs(series.instance, days) for days in label(chosen, 1))
    assert (improved <= poor).all() and improved.sum() < poor.sum()
    assert (kept <= good).all()


def test_polishing_starts_from_scratch_and_stored_days_need_no_draft(series):
    polished = replace(series, count=1, labeller=Labeller(2, 5, solver=Counting()), draft=series)
    Counting.calls.clear()
    label([polished], workers=1)
    first, second = Counting.calls
    assert first == [] and series.file.read()[0].routes in second
    series.file.path.unlink()
    label([polished], workers=1)
    assert not series.file.path.exists()


@pytest.mark.parametrize("polish", [-1, float("nan"), float("inf"), "much", None])
def test_a_polish_that_is_no_amount_is_refused(polish):
    with pytest.raises(rg.InputError, match="polish"):
        LabelPlan(polish=polish)


def test_test_days_are_other_days_and_start_from_no_other_day(depot, own_cache):
    plan = LabelPlan(8, 2, 6, labeller=Labeller(1, 5), reference=Labeller(2, 5, solver=Counting()))
    Counting.calls.clear()
    (cell,) = plan.cells([depot], [rg.Scenario.named("20M")], workers=1)
    assert [len(days) for days in (cell.train, cell.validation, cell.test)] == [6, 2, 6]
    assert len({day.demands.tobytes() for day in cell.learning + cell.test}) == 14
    assert {len(starts) for starts in Counting.calls} == {1}
    assert plain(rg.load_days(depot.instance, "20M")) == plain(cell.learning)


def test_everything_that_determines_labels_changes_their_file(series):
    changes = [
        {},
        {"seed": 1},
        {"purpose": "test"},
        {"old": series.old[::-1]},
        {"scenario": rg.Scenario.named("10S")},
        {"instance": rg.generate_instance(40)},
        {"draft": series},
        {"teachers": series},
        {"teachers": replace(series, count=5)},
        {"draft": replace(series, labeller=Labeller(3, 20))},
        {"labeller": Labeller(3, 20)},
        {"labeller": Labeller(2, 21)},
        {"labeller": Labeller(2, 20, seconds=1)},
        {"labeller": Labeller(2, 20, solver=SISR(Tuning(hot=1)))},
    ]
    assert len({replace(series, **change).file.name for change in changes}) == len(changes)


JOB = """
import reopt_gnn as rg
from reopt_gnn.data.labelling import Labeller, Series, label
instance = rg.generate_instance(40)
series = Series(instance, None, rg.Scenario.named("20M"), "learn", 24, Labeller(2, 400))
if __name__ == "__main__":
    label([series], workers=1)
"""


def test_a_killed_run_loses_no_day_and_two_runs_finish_it_together(own_cache):
    scope = {"__name__": "job"}
    exec(JOB, scope)
    series = scope["series"]
    expected = plain(label([series], workers=1)[0])
    series.file.path.unlink()

    killed = subprocess.Popen([sys.executable, "-c", JOB])
    while not series.file.read() and killed.poll() is None:
        time.sleep(0.005)
    killed.kill()
    killed.wait()
    assert 0 < len(series.file.read()) < series.count
    both = [subprocess.Popen([sys.executable, "-c", JOB]) for _ in range(2)]
    assert [run.wait() for run in both] == [0, 0]
    assert plain(series.file.read().values()) == expected and not series.file.journal.exists()


def rewritten(change):
    def damage(content):
        parsed = json.loads(gzip.decompress(content))
        change(parsed)
        return gzip.compress(json.dumps(parsed).encode())

    return damage


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: b"", "damaged label file"),
        (lambda content: content[:-9], "damaged label file"),
        (lambda content: content[:40] + b"\xff\xff" + content[42:], "damaged label file"),
        (rewritten(lambda parsed: parsed["days"][0]["routes"].pop()), "is not visited"),
        (rewritten(lambda parsed: parsed.update(instance="other")), "this instance"),
        (rewritten(lambda parsed: parsed.update(version=3)), "later release"),
    ],
)
def test_a_damaged_file_gets_one_line_and_is_left_alone(series, damage, message):
    label([series], workers=1)
    series.file.path.write_bytes(content := damage(series.file.path.read_bytes()))
    with pytest.raises(rg.InputError, match=message) as caught:
        label([series], workers=1)
    assert str(caught.value).startswith(str(series.file.path))
    assert "\n" not in str(caught.value)
    assert series.file.path.read_bytes() == content


def test_the_old_solution_is_the_sol_beside_the_instance_or_else_solved(tmp_path, own_cache):
    instance = rg.generate_instance(6)
    rg.write_instance(tmp_path / "mine.vrp", instance)
    solved = open_depot(str(tmp_path / "mine.vrp")).old
    wasteful = rg.check_solution(instance, [[client] for client in range(1, 7)])
    rg.write_solution(tmp_path / "mine.sol", wasteful)
    assert open_depot(str(tmp_path / "mine.vrp")).old == wasteful
    assert solved.cost < wasteful.cost


def test_the_corpus_validates_on_instances_that_it_does_not_train_on(own_cache):
    cells = Corpus(13, 10, 30, old_effort=20, effort=5, client_days=1).build(workers=1)
    assert [(len(c.train), len(c.validation)) for c in cells] == [(4, 0)] * 12 + [(0, 4)]
    assert len({cell.scenario for cell in cells}) == 9


def test_an_instance_without_days_says_how_to_get_them(own_cache):
    with pytest.raises(rg.InputError, match="reopt-gnn train"):
        rg.load_days(rg.generate_instance(5), "20M")
