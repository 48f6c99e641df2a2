"""Resuming, stopping early, evaluating alone, and other loggers and trainers."""

import json
import os

import pandas as pd
import pytest
import torch

import reopt_gnn as rg
from reopt_gnn.workbench import compose, run
from tests.experiments.running import ONE_RUN, ROOT, launch


def last(folder):
    return torch.load(folder / "checkpoints/gnn/last.ckpt", weights_only=True)


def adam_steps(checkpoint):
    return {int(one["step"]) for one in checkpoint["optimizer_states"][0]["state"].values()}


def test_a_killed_training_resumes_to_the_same_step_with_its_optimiser(tmp_path):
    words, file = [*ONE_RUN, "model.training.epochs=30"], tmp_path / "checkpoints/gnn/last.ckpt"
    launch(tmp_path, *words, "hydra.run.dir=.", until=file.with_name("best.ckpt").exists)
    began = last(tmp_path)["global_step"]
    assert began < 60
    run(compose([*words, f"ckpt_path='{file}'"]), tmp_path)
    end = last(tmp_path)
    assert (end["global_step"], adam_steps(end)) == (60, {60})  # Six days make two batches.
    assert end["lr_schedulers"][0]["last_epoch"] == 60
    (metrics,) = tmp_path.glob("logs/**/metrics.csv")
    assert pd.read_csv(metrics).dropna(subset="val/loss").epoch.tolist() == list(range(30))


def test_a_finished_training_can_go_on_and_be_evaluated_without_training(tmp_path):
    rows = run(compose(ONE_RUN), first := tmp_path / "first")
    more = ["model.training.epochs=14", f"ckpt_path='{first}/checkpoints/gnn/last.ckpt'"]
    run(compose([*ONE_RUN, *more]), tmp_path / "more")
    assert adam_steps(last(tmp_path / "more")) == {28}

    for name in ("gnn.safetensors", "gnn/best.ckpt"):
        words = [*ONE_RUN, "train=false", f"ckpt_path='{first}/checkpoints/{name}'"]
        again = run(compose([*words, "model.network.width=7"]), tmp_path / "again")
        pd.testing.assert_frame_equal(again.drop(columns="seconds"), rows.drop(columns="seconds"))
        assert not (tmp_path / "again/logs").exists()
    with pytest.raises(rg.InputError, match="holds a GNN"):
        run(compose([*words, "model=mlp", "evaluation.methods=[mlp]"]), tmp_path / "again")

    facts = json.loads((first / "run.json").read_text())
    assert (facts["seed"], facts["versions"]["torch"][:4]) == (0, torch.__version__[:4])
    assert len(facts["commit"] or "") == (40 if (ROOT / ".git").exists() else 0)


def test_training_stops_when_the_validation_loss_stalls(tmp_path):
    stalled = ["model.training={epochs:50,patience:3,learning_rate:0.0,one_cycle:false}"]
    run(compose([*ONE_RUN, *stalled, "logger=tensorboard"]), tmp_path)
    assert last(tmp_path)["epoch"] == 3
    assert any(b"val/loss" in path.read_bytes() for path in tmp_path.glob("logs/gnn/events.*"))


def test_a_checkpoint_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    torch.save({"state_dict": Trap()}, tmp_path / "trap.ckpt")
    (tmp_path / "empty.ckpt").touch()
    for name in ("trap", "empty"):
        with pytest.raises(rg.InputError, match="not a model of reopt-gnn"):
            run(compose([*ONE_RUN, f"ckpt_path='{tmp_path}/{name}.ckpt'"]), tmp_path)
    assert not (tmp_path / "sprung").exists()
