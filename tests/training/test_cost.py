"""Training on the cost of plans."""

from dataclasses import replace

import numpy as np
import pytest
import torch

import reopt_gnn as rg
from reopt_gnn.evaluation.choices import Site, Tried, try_choices
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.problem.solution import route_edges
from reopt_gnn.solvers.base import Budget
from reopt_gnn.training.cost.credit import blame_and_praise, gradient
from reopt_gnn.training.cost.days import NewDays
from reopt_gnn.training.cost.settings import Cost
from reopt_gnn.workbench import compare, compose, load_runs, run
from tests.experiments.running import MINE, TRAINING

COST = ["scenario=30L", "objective=cost", "objective.steps=2", "objective.epochs=2"]
COST += ["objective.days=2", "objective.choices=4", "objective.effort=3"]


def tried(costs, fixed, kept):
    return Tried(np.array(costs, float), np.array(fixed, bool), np.array(kept, bool))


def test_only_the_fixed_edges_that_a_cheaper_plan_breaks_are_blamed():
    day = tried([10, 16], [[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 1, 1, 0], [0, 0, 1, 1]])
    blame, praise = blame_and_praise(day, unit=2)
    assert blame.tolist() == [0, 0, 0, 3]
    assert praise == pytest.approx([1.5, 1.5, 0, 0], abs=1e-3)


def test_an_unlucky_search_blames_nothing_and_an_easy_day_rises_as_a_hard_one_sinks():
    easy = tried([10, 16], [[1, 0], [0, 1]], [[1, 1], [0, 1]])
    hard = tried([10, 16], [[1, 0], [0, 1]], [[1, 0], [0, 1]])
    assert not blame_and_praise(easy, 1)[0].any()
    assert gradient([easy, hard], 1).sum(axis=1) == pytest.approx([-3, 3], abs=1e-3)


def test_a_tried_choice_keeps_its_edges_and_as_many_as_asked(cell, today):
    size = len(route_edges(cell.depot.old.routes))
    choices = np.random.default_rng(0).random((3, size))
    found = try_choices(Site(cell.depot), today, choices, 20, Budget(None, 200), 0)
    assert found.fixed.sum(axis=1).tolist() == [20] * 3 and len(set(found.costs)) > 1
    assert (found.kept >= found.fixed).all() and not found.kept.all()


def test_a_held_out_day_is_never_drawn(cell):
    class Leaky:
        def draw(self, instance, rng):
            return rng.choice([cell.test[0].demands, cell.validation[0].demands, instance.demands])

    data = NewDays(GNN(2, 0), [replace(cell, scenario="leaky")], Cost(steps=9), {"leaky": Leaky()})
    drawn = {one.tobytes() for batch in data.train_dataloader() for one in batch.days.demands}
    learnt = {day.demands.tobytes() for day in cell.train}
    assert drawn - learnt == {cell.depot.instance.demands.tobytes()}


def weights(folder, name="gnn"):
    found = rg.load_model(folder / f"checkpoints/{name}.safetensors").parameters()
    return torch.cat([one.flatten() for one in found])


def test_cost_alone_teaches_a_network_that_knows_nothing(tmp_path):
    words = ["debug=smoke", "generator={num_clients:30,route_size:4}", "scenario=30L"]
    words += ["labels.test_days=30", "regret={shares:[0.6],effort:30,also:[]}", "solver=sisr"]
    words += ["model.training={epochs:1,learning_rate:0}", "model.network.depth=0"]
    words += ["objective=cost", "objective.epochs=1", "objective.steps=25", "objective.effort=10"]
    words += ["objective.learning_rate=0.01", "objective.choices=4", "evaluation.iterations=0"]
    words += ["+model@models.before=gnn", "models.before.training={epochs:1,learning_rate:0}"]
    run(compose([*words, "models.before.network.depth=0", "evaluation.methods=[gnn]"]), tmp_path)
    assert weights(tmp_path, "before").equal(weights(tmp_path, "gnn-labels"))
    before = compare(load_runs(tmp_path, table="regret"), "method", baseline="gnn").loc["before"]
    assert before.difference > before.difference_interval
    assert "val/regret" in (tmp_path / "logs/gnn/metrics.csv").read_text()


def test_it_resumes_exactly_and_starts_from_a_stored_model_on_any_number_of_cores(tmp_path):
    whole, part, later = (tmp_path / name for name in ("whole", "part", "later"))
    run(compose([*TRAINING, *COST]), whole)
    assert not weights(whole).equal(weights(whole, "gnn-labels"))

    words = [*TRAINING, *COST, f"ckpt_path='{whole}/checkpoints/gnn-labels.safetensors'"]
    with pytest.raises(SystemExit):
        run(compose([*words, f"+callbacks.stop={{_target_:{MINE}.Terminator,step:2}}"]), part)
    assert not (part / "checkpoints/gnn-labels").exists()
    last = f"ckpt_path='{part}/checkpoints/gnn/last.ckpt'"
    run(compose([*TRAINING, *COST, last, "parallel.workers=2"]), later)
    assert weights(later).equal(weights(whole))
    with pytest.raises(rg.InputError, match="Add objective=cost"):
        run(compose([*TRAINING, last]), tmp_path / "other")


@pytest.mark.parametrize(
    "words",
    [
        f"model=own model.network._target_={MINE}.GNN",
        "model=mlp objective.solver=pyvrp objective.effort=0.1 objective.release=0.3",
        "model=general objective.past_starts=true objective.scenarios=all",
    ],
)
def test_any_network_learns_under_any_way_of_solving(tmp_path, words):
    run(compose([*TRAINING, *COST, *words.split()]), tmp_path)
    first, second = (
        torch.load(path, weights_only=True)["state_dict"]
        for path in sorted(tmp_path.glob("checkpoints/*/last.ckpt"))
    )
    assert any(not first[name].equal(second[name]) for name in first)


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("objective.choices=1", "objective.choices"),
        ("objective.shares=[0.8,0.4]", "must rise"),
        ("+objective.step=3", "Did you mean objective.steps"),
        ("objective.scenarios=40X", "Unknown scenario"),
        ("model=forest", "cannot learn from cost"),
    ],
)
def test_mistakes_are_found_before_any_work(tmp_path, word, message):
    with pytest.raises(rg.InputError, match=message):
        run(compose([*TRAINING, "objective=cost", word]), tmp_path / "run")
    assert not (tmp_path / "run").exists()
