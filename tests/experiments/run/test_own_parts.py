"""A network, a feature, a loss and a callback from outside the package."""

import json

import pytest
import torch
import yaml
from safetensors import safe_open
from safetensors.torch import save_file
from torch_geometric.loader import DataLoader

import reopt_gnn as rg
from reopt_gnn.models.features.days import ARC_COLUMNS, NODE_COLUMNS
from reopt_gnn.models.header import FORMAT
from reopt_gnn.models.pretrained import WEIGHTS
from reopt_gnn.training.parts import FocalLoss
from reopt_gnn.workbench import compose, load_dataset, load_runs, run
from tests.experiments.run import mine
from tests.experiments.running import MINE, ONE_RUN, QUICK, TRAINING, launch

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
    assert ",0.0025," in (logs / "metrics.csv").read_text() and any(logs.glob("events.*"))


def last(folder):
    return torch.load(folder / "checkpoints/gnn/last.ckpt", weights_only=True)


def test_a_run_needs_no_logger_and_other_options_take_effect(tmp_path):
    def trained(name, *words):
        run(compose([*TRAINING, "~logger", *words]), tmp_path / name)
        return last(tmp_path / name)

    still = "model.training.learning_rate=0.0"
    plain = trained("plain", still, "optimizer=sgd")
    flat = trained("flat", still, "loss=focal", "model.loss.gamma=0")
    focal = trained("focal", still, "loss=focal", "scheduler=plateau", "optimizer=adamw")
    plain_loss, flat_loss, focal_loss = (
        one["callbacks"]["Curve"]["epochs"][0]["train/loss"] for one in (plain, flat, focal)
    )
    assert flat_loss == pytest.approx(plain_loss) and focal_loss < 0.4 * plain_loss
    assert focal["lr_schedulers"][0]["factor"] == 0.5
    assert "betas" in focal["optimizer_states"][0]["param_groups"][0]
    assert "betas" not in plain["optimizer_states"][0]["param_groups"][0]
    assert not list(tmp_path.glob("*/logs"))


def test_the_focal_loss_on_a_worked_example():
    losses = FocalLoss(2)(torch.tensor([0.8, 0.8]).logit(), torch.tensor([1.0, 0.0]))
    assert losses.tolist() == pytest.approx([0.2**2 * 0.223144, 0.8**2 * 1.609438], rel=1e-4)


def test_subclasses_of_the_module_and_the_data_are_named_on_the_command_line(tmp_path):
    words = [f"model.module._target_={MINE}.Constant", f"model.datamodule._target_={MINE}.Marked"]
    done = launch(tmp_path, *TRAINING, *words, "+model.datamodule.mark=3", "hydra.run.dir=.")
    assert done.returncode == 0, done.stderr
    epochs = last(tmp_path)["callbacks"]["Curve"]["epochs"]
    assert [(one["train/loss"], one["train/own"]) for one in epochs] == [(7, 3), (7, 3)]


def test_an_own_layer_goes_inside_our_gnn_and_is_never_imported_by_a_file(tmp_path, depot, today):
    words = [*ONE_RUN, f"model.network.layer={MINE}.Layer"]
    rows, path = run(compose(words), tmp_path), tmp_path / "checkpoints/gnn.safetensors"
    again = run(compose([*words, "train=false", f"ckpt_path='{path}'"]), tmp_path / "again")
    assert again.auc.equals(rows.auc)
    model = rg.load_model(path, layer=mine.Layer)
    assert sum(isinstance(part, mine.Layer) for part in model.modules()) == 3
    with pytest.raises(rg.InputError, match="layer of your own"):
        rg.load_model(path)
    with pytest.raises(rg.InputError, match="layer of your own"):
        run(compose([*ONE_RUN, f"ckpt_path='{path}'"]), tmp_path / "other")


@pytest.mark.parametrize(
    ("variant", "nodes", "arcs"),
    [("no_moves", "best_swap", "swap"), ("no_history", None, "frequency")],
)
def test_an_ablation_hides_features_from_an_own_network_too(tmp_path, variant, nodes, arcs):
    def shown(days):
        return {
            "nodes": bool(nodes) and any(d.x[:, NODE_COLUMNS.index(nodes)].any() for d in days),
            "arcs": any(day.edge_attr[:, ARC_COLUMNS.index(arcs)].any() for day in days),
            "prior": any(day.prior.any() for day in days),
        }

    words, found = [*OWN, f"model.network._target_={MINE}.Spy"], []
    stored = ["train=false", f"ckpt_path='{tmp_path}/1/checkpoints/own.safetensors'"]
    for number, more in enumerate([[], [f"ablation={variant}"], stored]):
        mine.calls.clear()
        run(compose([*words, *more]), tmp_path / str(number))
        found.append(shown(mine.calls))
    assert found[0] == {"nodes": bool(nodes), "arcs": True, "prior": True}
    assert found[1] == found[2] == {"nodes": False, "arcs": False, "prior": variant == "no_moves"}


def test_own_our_and_stored_models_run_side_by_side(tmp_path):
    words = [*NET, "evaluation.methods=[own,gnn]", "+stored.general=pretrained", "regret.also=[]"]
    words += ["scenario=30L"]
    words += ["+model@models.thin=gnn", "models.thin.network.width=4", "regret.shares=[0.5]"]
    rows = run(compose(words), tmp_path)
    assert set(rows.method) == {"own", "gnn", "thin", "general"}
    assert rows.groupby("method").auc.mean().nunique() == 4
    lines = (tmp_path / "summary.md").read_text().split("Predicting")[1].splitlines()
    cells = {row[1]: row[2:4] for line in lines[4:8] for row in [line.replace(" ", "").split("|")]}
    assert (cells["own"][0], cells["general"][0]) == ("125", "58,082")
    assert all(float(ms) > 0 for _, ms in cells.values())

    path = tmp_path / "checkpoints/own.safetensors"
    again = ["train=false", f"ckpt_path='{path}'", f"+stored.same='{path}'"]
    run(compose([*NET, *again]), tmp_path / "again")
    scores = load_runs(tmp_path / "again", table="scores").groupby("method").score.agg(list)
    assert scores["own"] == scores["same"]


@pytest.mark.parametrize("bar", ["TQDMProgressBar", "RichProgressBar"])
def test_lightnings_own_progress_bars_take_the_place_of_ours(tmp_path, capsys, bar):
    run(
        compose([*TRAINING, f"+callbacks.bar._target_=pytorch_lightning.callbacks.{bar}"]), tmp_path
    )
    shown = "".join(capsys.readouterr())
    assert "Epoch 1" in shown and "Training the GNN" not in shown


def test_wandb_logs_offline_and_each_model_has_a_run(tmp_path, monkeypatch):
    for name in ("DIR", "CACHE_DIR", "CONFIG_DIR", "DATA_DIR"):
        monkeypatch.setenv(f"WANDB_{name}", str(tmp_path))
    monkeypatch.setenv("WANDB_ERROR_REPORTING", "false")
    words = ["logger=wandb", "evaluation.methods=[gnn,mlp]", "hydra.run.dir=."]
    done = launch(tmp_path, *ONE_RUN, *words)
    assert done.returncode == 0, done.stderr
    files = list(tmp_path.glob("logs/wandb/offline-run-*/*.wandb"))
    assert len(files) == 2 and all(b"val/loss" in file.read_bytes() for file in files)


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
    assert set(rows.solver) == {"sisr", "pyvrp"} and len(rows) == 8
    assert (
        "time_slack"
        in header(path := tmp_path / "checkpoints/gnn.safetensors")["features"]["nodes"]
    )
    assert "time_slack" in (tmp_path / "config.yaml").read_text() and rg.load_model(path)
