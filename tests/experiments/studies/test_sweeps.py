"""Many runs: Hydra's launchers, Dask, Optuna and the ablation."""

import os
import signal
import threading

import hydra
import optuna
import pandas as pd
import pytest
from distributed import LocalCluster

import reopt_gnn as rg
from reopt_gnn.data import jobs
from reopt_gnn.experiments.run.config.defaults import CONFIGS
from reopt_gnn.experiments.run.sweeps import with_its_cores
from reopt_gnn.experiments.run.train import train
from reopt_gnn.experiments.studies.ablation import ablate, ablation_table
from reopt_gnn.experiments.studies.tuning import Pruning, tune
from reopt_gnn.workbench import compare, compose, load_cells, load_runs, run
from tests.experiments.running import ONE_RUN, QUICK, launch, wait_for

SMALL = ["instance=generated", "scenario=30L", *QUICK]


def test_a_sweep_gives_the_same_rows_in_sequence_and_in_parallel(tmp_path, own_cache):
    words = ["-m", *QUICK, "solver=sisr", "fixing=paper", "evaluation.methods=[${model.name}]"]
    words += ["scenario=10S,20M", "model=gnn,mlp"]
    tables = []
    for more in (["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"], []):
        folder = tmp_path / str(len(more))
        done = launch(tmp_path, *words, *more, f"hydra.sweep.dir='{folder}'")
        assert done.returncode == 0, done.stderr
        tables.append(load_runs(folder).drop(columns=["run", "seconds"]))
    pd.testing.assert_frame_equal(*tables)
    assert len(list(own_cache.glob("labels/*.json.gz"))) == 1 + 2 * 3
    assert tables[0].groupby(["config.scenario", "config.model.name"]).size().tolist() == [2] * 4


def test_a_sweep_ends_with_regret_by_its_keys_and_a_bad_job_fails_alone(tmp_path):
    words = ["-m", *ONE_RUN, "regret.shares=[0.6]", "model.network.width=4,0,8", "seed=0,1"]
    done = launch(tmp_path, *words, "hydra.sweep.dir=sweep")
    assert done.returncode == 1
    failures = [line for line in done.stderr.splitlines() if line.startswith("error: ")]
    assert [line.split(": ")[1] for line in failures] == ["sweep/2", "sweep/3"]
    assert "width must be" in failures[0]
    rows = load_runs(tmp_path / "sweep", table="regret").query("method == 'gnn'")
    means = rows.groupby("config.model.network.width").gap_percent.mean()
    table = (tmp_path / "sweep/sweep.md").read_text()
    assert done.stdout.endswith(table)
    lines = [line for line in table.splitlines() if line.startswith("| gnn")]
    for line, (width, mean) in zip(lines, means.items(), strict=True):
        assert f"width={width}" in line and "2 seeds" in line and f"| {mean:.3f} ± " in line
    assert (tmp_path / "sweep/sweep.png").stat().st_size


@pytest.mark.parametrize(("n_jobs", "share"), [(-1, 1), (1, 8), (2, 4), (3, 2), (-5, 2), (16, 1)])
def test_jobs_under_joblib_share_the_cores(monkeypatch, n_jobs, share):
    monkeypatch.setattr("reopt_gnn.experiments.run.sweeps.cpu_count", lambda: 8)
    words = ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={n_jobs}"]
    with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
        launcher = hydra.compose("train", words, return_hydra_config=True).hydra.launcher
    assert with_its_cores(compose(), launcher).parallel.workers == share
    assert with_its_cores(compose(["parallel.workers=5"]), launcher).parallel.workers == 5


def test_submitit_runs_a_sweep_and_the_slurm_settings_are_its_own(tmp_path):
    done = launch(tmp_path, "-m", *ONE_RUN, "seed=3", "hydra/launcher=submitit_local")
    assert done.returncode == 0, done.stderr
    assert load_runs(tmp_path)["config.seed"].tolist() == [3, 3]
    with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
        config = hydra.compose("train", ["hydra/launcher=slurm"], return_hydra_config=True)
    assert config.hydra.launcher._target_.endswith("SlurmLauncher")
    assert config.hydra.launcher.cpus_per_task == 4 and config.hydra.launcher.max_num_timeout > 0


def test_a_dask_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path, own_cache):
    words = [*ONE_RUN, "labels.learning_days=24", "labels.learning.effort=600"]

    def kill_a_worker():
        wait_for(lambda: any(own_cache.glob("labels/*-learn-*.journal")))
        os.kill(first, signal.SIGKILL)

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        first, _ = (worker.pid for worker in cluster.workers.values())
        (killer := threading.Thread(target=kill_a_worker)).start()
        dask = ["parallel=dask", f"parallel.address='{cluster.scheduler_address}'"]
        far = run(compose([*words, *dask, "parallel.workers=-1"]), tmp_path / "far")
        killer.join()
        assert first not in [worker.pid for worker in cluster.workers.values()]
        tasks = set(cluster.scheduler.task_prefixes)
    assert any("label" in name for name in tasks) and any("rows" in name for name in tasks)

    labels = {path: path.read_bytes() for path in own_cache.glob("labels/*.json.gz")}
    for path in labels:
        path.unlink()
    near = run(compose(words), tmp_path / "near")
    assert {path: path.read_bytes() for path in labels} == labels
    pd.testing.assert_frame_equal(far.drop(columns="seconds"), near.drop(columns="seconds"))


def test_a_bad_scheduler_address_is_named():
    with pytest.raises(rg.InputError, match="no Dask scheduler"), jobs.cluster("what://127.0.0.1"):
        pass


def test_a_killed_study_repeats_its_trial_and_goes_on(tmp_path):
    words = [*SMALL, "labels.test_days=0", "model.network.neighbours=5"]  # Not among the choices.
    started = (tmp_path / "trial-1/config.yaml").exists
    launch(tmp_path, *words, "--out", tmp_path, script="scripts/tune.py", until=started)
    trials = tune(words, "gnn", 3, tmp_path).trials
    assert [trial.state.name for trial in trials] == ["COMPLETE", "FAIL", "COMPLETE", "COMPLETE"]
    assert trials[0].params["model.network.width"] == compose().model.network.width
    assert trials[0].params != trials[1].params == trials[2].params != trials[3].params
    rows = load_runs(tmp_path / "trial-3")
    assert trials[3].value == pytest.approx(rows.gap_percent.mean())
    assert set(rows["config.model.network.depth"]) == {trials[3].params["model.network.depth"]}
    with pytest.raises(rg.InputError, match="was begun with scenario='30L'"):
        tune([*words, "scenario=10S"], "gnn", 4, tmp_path)
    with pytest.raises(rg.InputError, match="never on test days"):
        tune([*words, "evaluation.days=test"], "gnn", 4, tmp_path)


def test_a_lagging_trial_is_pruned_before_it_is_evaluated(tmp_path, capsys):
    trial = optuna.create_study(pruner=optuna.pruners.ThresholdPruner(upper=0.0)).ask()
    with pytest.raises(optuna.TrialPruned):
        train(compose(ONE_RUN), tmp_path, [Pruning(trial)])
    assert capsys.readouterr().err.endswith("]\n")  # Its progress bar is closed.
    assert not (tmp_path / "results.csv").exists()


def test_an_ablation_trains_each_model_once_resumes_and_sees_no_test_day(tmp_path):
    words, variants = [*SMALL, "regret.shares=[0.6]"], ["no_release", "no_embeddings"]
    rows = ablate(words, variants, [0, 1], tmp_path, workers=1)
    assert len(list(tmp_path.glob("models/*"))) == 2 * 2
    auc = compare(rows, "config.ablation", "auc", baseline="full").difference
    assert auc["no_release"] == 0 != auc["no_embeddings"]
    (cell,) = load_cells(compose(SMALL))
    costs = [rg.check_solution(cell.depot.instance, r, d).cost for d, r in cell.validation]
    assert set(rows.reference) == set(costs)
    again = ablate(words, variants, [0, 1], tmp_path, workers=1)
    assert again.seconds.tolist() == rows.seconds.tolist()
    table = (tmp_path / "table.md").read_text()
    assert "no_embeddings" in table and "regret at 60%" in table and "2 seeds" in table


def test_contraction_is_compared_under_its_own_solver():
    gaps = {"full": 1, "pyvrp": 3, "pyvrp_no_contraction": 7}
    rows = pd.DataFrame(
        {"config.ablation": name, "config.seed": 0, "day": day, "gap_percent": gap, "auc": 0.5}
        for name, gap in gaps.items()
        for day in (0, 1)
    ).assign(instance="i", scenario="20M")
    *_, plain, uncontracted = ablation_table(rows).splitlines()
    assert "| full" in plain and "+2.000 ± 0.000" in plain
    assert "| pyvrp " in uncontracted and "+4.000 ± 0.000" in uncontracted


def test_a_folder_without_runs_is_named(tmp_path):
    with pytest.raises(rg.InputError, match="holds no run"):
        load_runs(tmp_path)
