"""A long run loses no work and hides no failure."""

import os
import signal
import zipfile

import pandas as pd
import pytest
import torch
from omegaconf import OmegaConf

import reopt_gnn as rg
from reopt_gnn.workbench import compose, run
from tests.experiments.run import mine
from tests.experiments.running import MINE, ONE_RUN, TRAINING, launch

DDP = ["trainer=ddp", "trainer.accelerator=cpu", "trainer.devices=2", "hydra.run.dir=."]


def last(folder, name="gnn"):
    return torch.load(folder / f"checkpoints/{name}/last.ckpt", weights_only=True)


def have_the_same_model(*folders):
    one, other = (rg.load_model(f / "checkpoints/gnn.safetensors").state_dict() for f in folders)
    return all(torch.equal(one[name], other[name]) for name in one)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "The training loss became NaN in epoch 1"),
        (["+callbacks.bad.gradient=true"], "The validation loss became NaN in epoch 1"),
        (["+callbacks.bad.gradient=true", "labels.validation_days=0"], "The weight .* became NaN"),
    ],
)
def test_a_nan_stops_the_run_and_keeps_the_last_good_checkpoint(tmp_path, more, cause):
    words = [*ONE_RUN, f"+callbacks.bad={{_target_:{MINE}.Poison,epoch:1}}", *more]
    with pytest.raises(rg.InputError, match=rf"{cause}.*gnn/last\.ckpt"):
        run(compose(words), tmp_path)
    assert last(tmp_path)["epoch"] == 0
    assert all(weights.isfinite().all() for weights in last(tmp_path)["state_dict"].values())
    assert not list(tmp_path.glob("checkpoints/*.safetensors"))


def test_a_full_disk_leaves_the_last_checkpoint_whole(tmp_path):
    done = launch(tmp_path, *TRAINING, f"+callbacks.x._target_={MINE}.FullDisk", "hydra.run.dir=.")
    assert done.returncode == 1 and ".ckpt: cannot be written" in done.stderr.splitlines()[-1]
    assert last(tmp_path)["global_step"] == 2
    assert {path.name for path in tmp_path.glob("checkpoints/gnn/*")} == {"best.ckpt", "last.ckpt"}


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_resumed_run_has_one_curve_and_its_config_repeats_all_of_it(tmp_path, elsewhere):
    words, first = [*TRAINING, "model.training.epochs=4"], tmp_path / "first"
    with pytest.raises(SystemExit):
        run(compose([*words, f"+callbacks.stop={{_target_:{MINE}.Terminator,step:5}}"]), first)
    resumed = tmp_path / "second" if elsewhere else first
    run(compose([*words, f"ckpt_path='{first}/checkpoints/gnn/last.ckpt'"]), resumed)
    run(OmegaConf.load(resumed / "config.yaml"), again := tmp_path / "again")
    assert last(again)["callbacks"]["Curve"] == last(resumed)["callbacks"]["Curve"]
    (one,), (other,) = (list(folder.glob("logs/**/metrics.csv")) for folder in (resumed, again))
    pd.testing.assert_frame_equal(pd.read_csv(one), pd.read_csv(other))
    assert pd.read_csv(other).epoch.unique().tolist() == [0, 1, 2, 3]


def test_a_requeued_job_resumes(tmp_path):
    words = [*TRAINING, "model.training.epochs=4"]
    config = compose([*words, f"+callbacks.time._target_={MINE}.Requeue"])
    mine.calls.clear()
    with pytest.raises(SystemExit):
        run(config, tmp_path / "job")
    run(config, tmp_path / "job")
    assert mine.calls == [0, 1, 2, 2, 3]
    run(compose(words), tmp_path / "whole")
    assert have_the_same_model(tmp_path / "job", tmp_path / "whole")
    with pytest.warns(rg.InputWarning, match="earlier run"):  # It has finished.
        run(config, tmp_path / "job")
    assert mine.calls[5:] == [0, 1, 2, 3]


@pytest.fixture
def loopback(monkeypatch):
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo" if os.uname().sysname == "Linux" else "lo0")


def test_two_processes_share_the_training_days(tmp_path, loopback):
    done = launch(tmp_path, *ONE_RUN, *DDP, "model.training.batch_size=1", "pictures=true")
    assert done.returncode == 0, done.stderr
    assert last(tmp_path)["global_step"] == 2 * 3  # Each takes three of the six days.
    assert done.stdout.count("Means of 2 test days") == 1 and (tmp_path / "learning.png").exists()


def test_two_processes_take_more_days_than_file_handles_and_stop_when_told(tmp_path, loopback):
    words = [
        "labels={learning_days:400,thorough_days:1,quick_effort:1}",
        "generator.num_clients=20",
    ]
    words += ["model.training={epochs:1000,batch_size:100}", "model.network={width:2,depth:1}"]
    words += [f"+callbacks.few._target_={MINE}.FewFiles"]
    trained = (tmp_path / "checkpoints/gnn/best.ckpt").exists
    done = launch(tmp_path, *TRAINING, *DDP, *words, until=trained, send=signal.SIGTERM)
    assert done.returncode == 128 + signal.SIGTERM and "To resume" in done.stderr, done.stderr
    assert last(tmp_path)["epoch"] < 999


@pytest.mark.parametrize(
    "words",
    [
        "+trainer.precision=bf16-mixed +trainer.gradient_clip_val=0.5",
        "+trainer.precision=64-true",
        "+trainer.precision=bf16-true",
    ],
)
def test_other_precisions_and_clipping_train_both_networks(tmp_path, words):
    more = ["evaluation.methods=[gnn,mlp]", "model.training.epochs=3", *words.split()]
    rows = run(compose([*ONE_RUN, "scenario=30L", *more]), tmp_path)
    assert rows.auc.notna().any() and len(rows) == 4
    for name in ("gnn", "mlp"):
        losses = [one["train/loss"] for one in last(tmp_path, name)["callbacks"]["Curve"]["epochs"]]
        assert losses[-1] < losses[0]


def test_a_checkpoint_from_a_gpu_loads_and_resumes_without_one(tmp_path):
    run(compose(TRAINING), tmp_path)
    for path in tmp_path.glob("checkpoints/gnn/*.ckpt"):
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content.replace(b"X\3\0\0\0cpu", b"X\6\0\0\0cuda:0"))
    if not torch.cuda.is_available():
        with pytest.raises(RuntimeError, match="CUDA"):
            last(tmp_path)
    more = ["model.training.epochs=3", f"ckpt_path='{tmp_path}/checkpoints/gnn/last.ckpt'"]
    run(compose([*TRAINING, *more, "model.training.patience=9"]), tmp_path)
    assert last(tmp_path)["global_step"] == 6


def test_devices_are_checked_before_any_day_is_labelled(tmp_path, own_cache):
    with pytest.raises(rg.InputError, match=r"^trainer: .*(gpu|GPU)"):
        run(compose([*TRAINING, "trainer=gpu", "trainer.devices=999"]), tmp_path / "run")
    assert not list(own_cache.glob("labels/*")) and not (tmp_path / "run").exists()
