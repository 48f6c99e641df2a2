"""A network, a feature, a loss and a callback from outside the package."""

import json

import pytest
import torch
import yaml
from safetensors import safe_open
from safetensors.torch import save_file
from torch_geometric.loader import DataLoader

import reopt_gnn as rg
from reopt_gnn.models.pretrained import FORMAT, WEIGHTS
from reopt_gnn.workbench import compose, load_dataset, run
from tests.experiments.run import mine
from tests.experiments.running import ONE_RUN, QUICK

MINE = "tests.experiments.run.mine"
OWN = [*QUICK, "solver=sisr", "fixing=paper", "evaluation.methods=[own]", "model=own"]
NET = [*OWN, f"model.network._target_={MINE}.GNN"]


def header(path):
    with safe_open(path, "pt") as file:
        return json.loads(file.metadata()[FORMAT])


def test_an_own_network_trains_resumes_reloads_and_plans(tmp_path, depot, today):
    words = [*NET, "scenario=30L", "+model.network.activation._target_=torch.nn.Tanh"]
    rows = run(compose([*words, "+model.network.width=3"]), tmp_path)
    path, last = tmp_path / "checkpoints/own.safetensors", tmp_path / "checkpoints/own/last.ckpt"
    again = run(compose([*words, "train=false", f"ckpt_path='{path}'"]), tmp_path / "again")
    assert again.auc.equals(rows.auc) and rows.auc.notna().any()
    run(compose([*words, f"ckpt_path='{last}'", "model.training.epochs=3"]), tmp_path / "more")
    more = torch.load(tmp_path / "more/checkpoints/own/last.ckpt", weights_only=True)
    assert more["global_step"] == 6 and header(path)["settings"] == {"width": 3}

    model = rg.load_model(path, network=mine.GNN)
    by_file, by_module = (
        rg.Reoptimizer(depot.instance, depot.old, model=one) for one in (model, model.module)
    )
    assert by_file.score(today).tolist() == by_module.score(today).tolist()
    assert by_file.solve(today, iterations=100).cost > 0
    with pytest.raises(rg.InputError, match="network of your own, 'GNN'"):
        rg.Reoptimizer(depot.instance, depot.old, model=path)
    with pytest.raises(rg.InputError, match="holds a 'GNN', not a 'PerNode'"):
        rg.load_model(path, network=mine.PerNode)
    with pytest.raises(rg.InputError, match="the package's GNN, not your own"):
        run(compose([*NET, "ckpt_path=pretrained"]), tmp_path / "wrong")


def test_a_network_with_the_wrong_output_is_told_so(tmp_path):
    with pytest.raises(rg.InputError, match="a logit for each old edge"):
        run(compose([*OWN, f"model.network._target_={MINE}.PerNode"]), tmp_path)


def rewritten(source, target, **changes):
    with safe_open(source, "pt") as file:
        weights = {name: file.get_tensor(name) for name in list(file.keys())}
    save_file(weights, target, {FORMAT: json.dumps(header(source) | changes)})
    return target


def test_a_file_causes_no_import_and_no_endless_work(tmp_path):
    run(compose([*NET, "evaluation.methods=[]"]), tmp_path)
    trap = {"activation": {"_target_": "os.mkdir", "path": str(tmp_path / "sprung")}}
    path = rewritten(tmp_path / "checkpoints/own.safetensors", tmp_path / "trap", settings=trap)
    with pytest.raises(rg.InputError):
        run(compose([*NET, "train=false", f"ckpt_path='{path}'"]), tmp_path / "again")
    assert not (tmp_path / "sprung").exists()
    with pytest.raises(rg.InputError, match="depth must be at most"):
        rg.load_model(rewritten(WEIGHTS, tmp_path / "deep", settings={"depth": 10**9}))


def test_features_are_added_from_outside_and_named_in_the_model(tmp_path, depot, today):
    words = [f"+model.features.heavy._target_={MINE}.heavy"]
    words += [f"+model.arc_features.uphill._target_={MINE}.uphill"]
    run(compose([*ONE_RUN, *words]), tmp_path)
    names = header(path := tmp_path / "checkpoints/gnn.safetensors")["features"]
    assert (names["nodes"][-1], names["arcs"][-1]) == ("heavy", "uphill")
    with pytest.raises(rg.InputError, match="uses the feature 'heavy'"):
        rg.load_model(path)

    def scores(heavy):
        model = rg.load_model(path, features={"heavy": heavy, "uphill": mine.uphill})
        return rg.Reoptimizer(depot.instance, depot.old, model=model).score(today).tolist()

    assert scores(mine.heavy) != scores(lambda graph, demands: 0 * demands)
    with pytest.raises(rg.InputError, match="a finite number for each node"):
        scores(mine.uphill)


def test_loss_optimiser_schedule_callbacks_and_loggers_are_swapped(tmp_path):
    mine.calls.clear()
    words = [f"+model.loss._target_={MINE}.squared", "optimizer=sgd", "scheduler=cosine"]
    words += [f"+trainer.callbacks=[{{_target_:{MINE}.Counter}}]", "callbacks=[learning_rate]"]
    run(compose([*ONE_RUN, *words, "logger=[csv,tensorboard]"]), tmp_path)
    assert mine.calls.count("SGD") == 2 and mine.calls.count("loss") == 6
    logs = tmp_path / "logs/gnn"
    assert yaml.safe_load((logs / "hparams.yaml").read_text())["model"]["optimizer"]["momentum"]
    assert ",0.0015," in (logs / "metrics.csv").read_text() and any(logs.glob("events.*"))


def test_a_run_needs_no_logger_and_other_options_train(tmp_path):
    words = ["~logger", "loss=focal", "scheduler=plateau", "optimizer=adamw"]
    assert len(run(compose([*ONE_RUN, *words]), tmp_path)) == 2
    assert not (tmp_path / "logs").exists()


def test_the_dataset_serves_a_plain_loop():
    days, network = load_dataset(compose(QUICK)), mine.GNN().eval()
    (batch,) = DataLoader(days, batch_size=len(days))
    assert (len(days), days.num_node_features, days.num_edge_features) == (6, 29, 21)
    network(batch)
    optimiser, losses = torch.optim.Adam(network.parameters(), 0.02), []
    for _ in range(20):
        optimiser.zero_grad()
        losses.append(
            torch.nn.functional.binary_cross_entropy_with_logits(network(batch)[:, 0], batch.y)
        )
        losses[-1].backward()
        optimiser.step()
    assert losses[-1] < 0.9 * losses[0]
    assert len(load_dataset(compose(QUICK), "validation")[:1]) == 1


def test_a_day_with_windows_is_labelled_learnt_and_evaluated(tmp_path):
    plain = rg.generate_instance(15, seed=2)
    windows = [(0, 9000)] + [(300 * (i % 5), 1500 + 300 * (i % 5)) for i in range(15)]
    timed = rg.Instance(plain.demands, plain.capacity, plain.coords, windows=windows, service=20)
    rg.write_instance(tmp_path / "timed.vrp", timed)
    words = [f"instance='{tmp_path}/timed.vrp'", "evaluation.methods=[gnn,warm]"]
    rows = run(compose(["debug=smoke", "evaluation.iterations=10", *words]), tmp_path)
    assert set(rows.solver) == {"pyvrp"} and len(rows) == 4
    assert (
        "time_slack"
        in header(path := tmp_path / "checkpoints/gnn.safetensors")["features"]["nodes"]
    )
    assert "time_slack" in (tmp_path / "config.yaml").read_text() and rg.load_model(path)
