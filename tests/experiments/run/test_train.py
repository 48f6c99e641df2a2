import pandas as pd
import pytest
from pytorch_lightning import Trainer

import reopt_gnn as rg
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.evaluation.results import read_results, write_results
from reopt_gnn.experiments.run import parts, settings
from reopt_gnn.experiments.run.launch import CONFIGS, compose
from reopt_gnn.experiments.run.train import train
from reopt_gnn.experiments.run.validation import validated
from reopt_gnn.models.networks.checkpoint import load_model
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.solvers.base import Solver
from reopt_gnn.training.settings import Training
from tests.experiments.running import QUICK, launch


def test_the_main_job_fills_its_folder_and_ends_with_the_table(tmp_path):
    done = launch(tmp_path, "scenario=20M", "debug=smoke")
    assert done.returncode == 0, done.stderr
    (folder,) = tmp_path.glob("outputs/*/*")
    rows = read_results(folder / "results.csv")
    assert set(rows.method) == {"gnn", "mlp", "frequency", "oracle", "warm", "cold"}
    assert len(rows.drop_duplicates(["day", "method", "solver"])) == len(rows) == 2 * 6 * 2
    gaps = 100 * (rows.cost / rows.reference - 1)
    assert rows.gap_percent.tolist() == pytest.approx(gaps.tolist())
    oracle, unfixed = rows[rows.ceiling], rows[rows.method.isin(["warm", "cold"])]
    assert set(oracle.method) == {"oracle"} and (oracle.auc == 1).all()
    assert (oracle.nodes < 101).all() and (unfixed.nodes == 101).all()

    chosen = rows[(rows.method == "gnn") & (rows.solver == "sisr")].threshold
    assert {load_model(folder / "checkpoints/gnn.safetensors").threshold} == set(chosen)
    for name in ("config.yaml", "day.png", "train.log", "logs/gnn/metrics.csv"):
        assert (folder / name).stat().st_size
    assert done.stdout.endswith((folder / "summary.md").read_text())
    assert "oracle (ceiling)" in done.stdout


def test_an_error_is_one_line(tmp_path):
    done = launch(tmp_path, "scenario=25X")
    assert done.returncode == 1
    assert done.stderr.startswith("error: Unknown scenario '25X'")
    assert done.stderr.count("\n") == 1


def test_an_iteration_budget_repeats_the_whole_run_with_any_workers(tmp_path, own_cache):
    def run(workers):
        for path in own_cache.glob("labels/*"):
            path.unlink()
        both = [f"parallel.workers={workers}", f"parallel.evaluation_workers={workers}"]
        rows = train(compose([*QUICK, *both]), tmp_path / str(workers))
        return rows.drop(columns="seconds")

    pd.testing.assert_frame_equal(run(1), run(2))


def test_several_instances_share_a_gnn_and_get_an_mlp_each(tmp_path, cvrplib):
    rg.write_instance(tmp_path / "own.vrp", rg.generate_instance(12, seed=5))
    instances = f"instance=[X-n101-k25,'{tmp_path / 'own.vrp'}']"
    rows = train(compose([*QUICK, instances, "solver=pyvrp", "fixing=paper"]), tmp_path)
    assert set(rows.instance) == {"X-n101-k25", "generated-n13-s5"}
    assert (set(rows.solver), set(rows.threshold.dropna())) == ({"pyvrp"}, {0.5})
    names = sorted(path.stem.split("-")[:2] for path in tmp_path.glob("*/*.safetensors"))
    assert names == [["gnn"], ["mlp", "X"], ["mlp", "generated"]]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("instance=X-n101-k26", "Did you mean X-n101-k25"),
        ("instance=nowhere/depot.vrp", "depot.vrp"),
        ("instance=[]", "at least one instance"),
        ("generator.demands=heavy", "Unknown demands"),
        ("evaluation.methods=[best]", "Unknown method"),
        ("evaluation.thresholds=[7]", "threshold"),
        ("labels.validation_days=8", "leave none"),
        ("model.network.width=0", "width"),
        ("model.training.class_weights=even", "Class weights"),
        ("fixing.release=2", "release"),
        ("model.network.layer=gcn", "Unknown layer"),
        ("model.network.without=[colour]", "geometry"),
        ("+model.network.height=3", "height"),
        ("model.per=day", "per all, instance or cell"),
        ("evaluation.days=training", "test or validation"),
        ("parallel.evaluation_workers=0", "Workers"),
        ("train=false", "ckpt_path"),
        ("ckpt_path=nowhere.ckpt", "no such model"),
        ("colour=red", "colour"),
    ],
)
def test_bad_settings_are_named(tmp_path, override, message):
    with pytest.raises(rg.InputError, match=message):
        train(compose([*QUICK, override]), tmp_path)


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*/*.yaml")), ids=lambda path: path.stem)
def test_every_config_option_composes_and_builds(path, tmp_path):
    group = path.parent.name
    config = compose([f"{'+' * (group == 'tuning')}{group}={path.stem}"])
    assert config.get("ablation", path.stem) == path.stem
    assert all(isinstance(solver, Solver) for solver in settings.build(config.solver).values())
    if path.stem == "own":
        config.model.network._target_ = "tests.experiments.run.mine.GNN"
    assert isinstance(parts.new_network(validated(config).model), Scorer)
    logger = settings.build(config.logger, save_dir=str(tmp_path))
    on_cpu = settings.build(config.trainer) | {"accelerator": "cpu"}
    assert Trainer(logger=logger, **on_cpu).logger is logger
    assert Training(**config.model.training).epochs and settings.label_plan(config).learning_days
    assert rg.Fixing(**config.fixing).release < 1


@pytest.mark.parametrize("model", ["logistic", "knn", "forest", "svm"])
def test_a_classifier_and_the_rules_are_methods(tmp_path, model):
    methods = [model, "everything", "random", "unchanged"]
    words = [f"model={model}", f"evaluation.methods=[{','.join(methods)}]", "fixing=paper"]
    rows = train(compose([*QUICK, *words, "solver=sisr"]), tmp_path)
    fixed = rows.groupby("method", sort=False).fixed_edges.mean()
    assert list(fixed.index) == methods and fixed.idxmax() == "everything"


def test_the_configs_defaults_are_the_codes():
    config = compose()
    assert settings.label_plan(config) == LabelPlan()
    assert rg.Fixing(**config.fixing) == rg.Fixing()
    assert rg.Fixing(**compose(["fixing=paper"]).fixing) == rg.Fixing.paper()


def test_a_name_stays_text_in_a_spreadsheet_and_reads_back(tmp_path):
    rows = pd.DataFrame({"instance": ["=1+1", "'quoted", "007", "NA"], "cost": 1.5})
    write_results(tmp_path / "results.csv", rows)
    assert "\n'=1+1," in (tmp_path / "results.csv").read_text()
    assert read_results(tmp_path / "results.csv").to_dict() == rows.to_dict()
