"""Transfer, recorded days, seasons and batches."""

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.data.records import record_day
from reopt_gnn.io.batches import read_batch
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import Day
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.workbench import compose, load_cells, load_runs, run
from tests.experiments.running import MINE, SMALL

RUN = [*SMALL, "solver=sisr", "model=general", "evaluation.methods=[gnn,frequency,warm]"]
TRANSFER = [*RUN, "scenario=10S", "evaluation.scenario=30L"]


def as_set(days):
    return {day.demands.tobytes() for day in days}


@pytest.mark.parametrize("history", ["none", "source", "target"])
def test_the_targets_solved_days_reach_a_model_or_a_search_only_if_asked(
    tmp_path, monkeypatch, history
):
    source, target = load_cells(compose([*RUN, "scenario=[10S,30L]"]))
    seen, starts, make, solve = [], [], History.__init__, SISR.solve

    def spy_on_history(self, *arguments):
        make(self, *arguments)
        seen.extend(self)

    def spy_on_search(self, problem, given, *rest):
        if problem.demands.tobytes() in as_set(target.test):
            starts.extend(given)
        return solve(self, problem, given, *rest)

    monkeypatch.setattr(History, "__init__", spy_on_history)
    monkeypatch.setattr(SISR, "solve", spy_on_search)
    rows = run(compose([*TRANSFER, f"evaluation.history={history}", "fixing.release=0"]), tmp_path)
    assert set(rows.scenario) == {"30L"} and not as_set(seen) & as_set(target.test)
    assert bool(as_set(seen) & as_set(target.learning)) == (history == "target")
    offered = {"none": [], "source": source.learning, "target": target.learning}[history]
    expected = {str(routes) for routes in (source.depot.old.routes, *(d.routes for d in offered))}
    assert set(map(str, starts)) == expected
    assert set(load_runs(tmp_path, table="regret").history) == {history}
    said = {"none": "History: none.", "source": "of the training cells", "target": "the tested"}
    assert said[history] in (tmp_path / "summary.md").read_text()


def test_a_stored_model_is_tested_at_another_depot_with_no_day_labelled_for_it(tmp_path, own_cache):
    rg.write_instance(tmp_path / "other.vrp", rg.generate_instance(25, seed=9))
    words = [*RUN, f"evaluation.instance='{tmp_path}/other.vrp'", "scenario=30L"]
    stored = ["train=false", "ckpt_path=pretrained", "evaluation.history=none"]
    rows = run(compose([*words, *stored]), tmp_path / "run").query("method == 'gnn'")
    assert set(rows.instance) == {"generated-n26-s9"} and not list(own_cache.glob("*/*-learn-*"))
    assert rows.tnr_percent.mean() > 30 and rows.tpr_percent.mean() > 30
    with pytest.raises(rg.InputError, match="No source days are of generated-n26-s9"):
        run(compose([*words, "evaluation.history=source"]), tmp_path / "source")


def test_a_transfer_that_two_models_could_serve_is_refused(tmp_path):
    with pytest.raises(rg.InputError, match="per=all"):
        run(compose([*TRANSFER, "scenario=[10S,20S]", "model.per=cell"]), tmp_path)


def test_a_scenario_may_depend_on_the_days_number():
    words = [f"+scenarios.growing._target_={MINE}.Growing", "scenario=growing"]
    (cell,) = load_cells(compose([*SMALL, *words]))
    assert [day.demands[1] for day in cell.learning + cell.test] == list(range(10))


@pytest.fixture
def company(tmp_path):
    """Twelve stops, of which each day has nine. The last days come first in the file."""
    rng, folder = np.random.default_rng(0), tmp_path / "firm"
    folder.mkdir()
    places = "".join(
        f"s{i},{x},{y},0\n" for i, (x, y) in enumerate(rng.integers(300, size=(12, 2)))
    )
    (folder / "stops.csv").write_text(f"id,x,y,demand\ndepot,150,150,0\n{places}")
    days = [
        dict(zip(rng.permutation(12)[:9], rng.integers(1, 6, 9), strict=True)) for _ in range(10)
    ]
    rows = [
        f"2026-03-{number + 5:02},s{stop},{demand}\n"
        for number, day in reversed(list(enumerate(days)))
        for stop, demand in day.items()
    ]
    (folder / "orders.csv").write_text("date,id,demand\n" + "".join(rows))
    return folder, [{f"s{stop}": demand for stop, demand in day.items()} for day in days]


def test_recorded_days_are_split_by_date_and_each_starts_from_the_day_before(company, tmp_path):
    folder, days = company
    words = [*SMALL, f"days='{folder}'", "recorded.capacity=10", "solver=sisr"]
    cells = load_cells(compose(words))
    sizes = [(len(cell.train), len(cell.validation), len(cell.test)) for cell in cells]
    assert sizes == [(1, 0, 0)] * 6 + [(0, 1, 0)] + [(0, 0, 1)] * 2
    assert [len(cell.past) for cell in cells] == [1, 2, 3, 4, 5, 6, 7, 8, 8]  # Never a test day.
    for cell, before, today in zip(cells, days, days[1:], strict=False):
        ids, (day,) = cell.depot.instance.ids, cell.learning + cell.test
        assert dict(zip(ids[1:], day.demands[1:], strict=True)) == today
        assert {ids[stop] for route in cell.depot.old.routes for stop in route} == {*before} & {
            *today
        }
        assert cell.depot.instance.demands[1:].tolist() == [(today | before)[i] for i in ids[1:]]
    run(compose(words), tmp_path / "run")
    regret = load_runs(tmp_path / "run", table="regret")
    assert set(regret.day) == {8, 9} and set(regret.instance) == {"firm"}
    assert sorted(path.stem for path in tmp_path.glob("run/*/*.safetensors")) == ["gnn", "mlp"]


def test_the_days_that_solve_records_keep_the_routes_that_were_driven(company):
    folder, _ = company
    (folder / "orders.csv").unlink()
    stops = rg.read_stops(folder / "stops.csv", 10)
    driven = [[[1, 2], [3, 4 + number]] for number in range(5)]
    for routes in driven:
        record_day(folder, stops, Day(np.append(0, np.full(12, 2)), routes))
    cells = load_cells(compose([*SMALL, f"days='{folder}'", "recorded.capacity=10"]))
    assert [cell.depot.old.routes for cell in cells] == [[[1, 2], [3]]] * 4
    assert [cell.depot.instance.ids[-1] for cell in cells] == ["s4", "s5", "s6", "s7"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("orders.csv", "day,id,demand\n1,s1,2\n1,s1,3", "line 3: stop 's1' comes twice"),
        ("orders.csv", "day,id,demand\n3/4/2026,s1,2", "line 2: the day is '3/4/2026'"),
        ("orders.csv", "day,id,demand\n1,nowhere,2", "'nowhere', which has no place"),
        ("orders.csv", "day,id,demand\n1,s1,2\n2,s1,2", "needs 3"),
        ("orders.csv", "day,id,demand\n1,s1,2\n2,s1,99\n3,s1,2\n4,s1,2", "day 2: .*99"),
        ("later-orders.csv", "date,id,demand\n2026-03-06,s1,2", "not after"),
    ],
)
def test_a_fault_in_recorded_days_is_named(company, name, text, message):
    (company[0] / name).write_text(text)
    with pytest.raises(rg.InputError, match=message):
        load_cells(compose([*SMALL, f"days='{company[0]}'", "recorded.capacity=10"]))


RNG = np.random.default_rng(0)
LOCS, DEMAND = RNG.random((9, 7, 2), np.float32), RNG.integers(1, 10, (9, 6)).astype(np.float32)


@pytest.mark.parametrize(
    "arrays",
    [
        {"depot": LOCS[:, 0], "locs": LOCS[:, 1:], "demand": DEMAND, "capacity": np.full(9, 30)},
        {"depot": LOCS[:, 0], "locs": LOCS[:, 1:], "demand": DEMAND / 30, "capacity": np.ones(9)},
        {"depot": LOCS[:, :1], "loc": LOCS[:, 1:], "demand": DEMAND / 30, "capacity": 30},
        {"locs": LOCS, "demand": DEMAND / 30},
    ],
)
def test_a_batch_gives_whole_loads_however_it_states_them(tmp_path, arrays):
    np.savez(tmp_path / "test.npz", **arrays)
    (instance,) = read_batch(tmp_path / "test.npz", [4])
    assert (instance.demands.tolist(), instance.capacity) == ([0, *DEMAND[4]], 30)
    assert instance.coords.tolist() == LOCS[4].tolist()


def test_instances_of_a_batch_are_chosen_by_number(tmp_path):
    np.savez(path := tmp_path / "test.npz", locs=LOCS, demand=DEMAND / 30)
    cells = load_cells(compose([*SMALL, f"instance={path}:2-3", "scenario=30L"]))
    assert [cell.depot.instance.name for cell in cells] == ["test-2", "test-3"]
    for ending, message in (("", "Choose some"), (":9", "numbered from 0")):
        with pytest.raises(rg.InputError, match=message):
            load_cells(compose([*SMALL, f"instance={path}{ending}"]))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"locs": LOCS, "demand": DEMAND}, "no capacity"),
        (
            {"locs": LOCS, "demand": DEMAND / 30, "time_windows": LOCS},
            "'time_windows', which is not",
        ),
        ({"locs": LOCS, "demand": np.array([{}] * 9)}, "plain numbers"),
        ({"locs": LOCS}, "no array 'demand'"),
    ],
)
def test_a_batch_that_cannot_be_read_says_why(tmp_path, arrays, message):
    np.savez(tmp_path / "test.npz", **arrays)
    with pytest.raises(rg.InputError, match=message):
        read_batch(tmp_path / "test.npz", [0])
