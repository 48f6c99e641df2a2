import pandas as pd
import pytest
from omegaconf import OmegaConf
from omegaconf.errors import ReadonlyConfigError
from pytorch_lightning import Trainer

import reopt_gnn as rg
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.evaluation.results import read_results, write_results
from reopt_gnn.experiments.run import parts
from reopt_gnn.experiments.run.config.building import build
from reopt_gnn.experiments.run.config.defaults import CONFIGS
from reopt_gnn.experiments.run.config.validation import validated
from reopt_gnn.experiments.run.data import label_plan
from reopt_gnn.experiments.run.launch import compose
from reopt_gnn.experiments.run.resolving import resolved
from reopt_gnn.experiments.run.train import train
from reopt_gnn.models.networks.checkpoint import load_model
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.solvers.base import Solver
from reopt_gnn.training.settings import Training
from reopt_gnn.workbench import compare, load_cells, load_dataset, load_runs, stayed
from tests.experiments.running import QUICK, SMALL, launch


def test_the_main_job_fills_its_folder_and_ends_with_the_table(tmp_path):
    done = launch(tmp_path, "scenario=20M", "debug=smoke")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    (folder,) = tmp_path.glob("outputs/*/*")
    rows = read_results(folder / "results.csv")
    assert set(rows.method) == {"gnn", "mlp", "frequency", "oracle", "warm", "cold"}
    assert len(rows.drop_duplicates(["day", "method", "solver"])) == len(rows) == 2 * 6 * 2
    gaps = 100 * (rows.cost / rows.reference - 1)
    assert rows.gap_percent.tolist() == pytest.approx(gaps.tolist())
    oracle, unfixed = rows[rows.ceiling], rows[rows.method.isin(["warm", "cold"])]
    assert set(oracle.method) == {"oracle"} and (oracle.auc == 1).all()
    assert (oracle.nodes < 101).all() and (unfixed.nodes == 101).all()

    regret = read_results(folder / "regret.csv")
    scorers = ["gnn", "mlp", "frequency", "random", "oracle"]
    assert regret.groupby(["method", "share"], sort=False).size().to_dict() == {
        **{(method, share): 2 for method in scorers for share in (0.3, 0.6)},
        ("none", 0): 2,
    }
    assert (regret.fixed_edges == (regret.share * regret.old_edges).round()).all()
    gaps = 100 * (regret.cost / regret.reference - 1)
    assert regret.gap_percent.tolist() == pytest.approx(gaps.tolist())
    assert set(regret.demands_digest) == set(rows.demands_digest) and set(regret.seed) == {0}

    chosen = rows[rows.method == "gnn"].threshold
    assert {load_model(folder / "checkpoints/gnn.safetensors").threshold} == set(chosen)
    pictures = [f"{name}.png" for name in ("day", "regret", "learning", "scores")]
    for name in ("config.yaml", "train.log", "logs/gnn/metrics.csv", *pictures):
        assert (folder / name).stat().st_size
    assert done.stdout.endswith((folder / "summary.md").read_text())
    assert "oracle (ceiling)" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("With 60% of the edges fixed, ")


def test_a_trained_network_beats_an_untrained_one_and_frequency(tmp_path):
    words = ["generator={num_clients:30,route_size:4}", "scenario=30L", "solver=sisr"]
    words += ["labels={learning_days:700,thorough_days:4,quick_effort:60,test_days:120}"]
    words += ["labels.learning.effort=300", "labels.reference={runs:2,effort:300}"]
    words += ["regret={shares:[0.6],effort:50,also:[]}", "evaluation.iterations=0"]
    words += ["evaluation.methods=[gnn,frequency]", "fixing.threshold=1", "parallel.workers=1"]
    words += ["+model@models.untrained=gnn", "models.untrained.training={epochs:1,learning_rate:0}"]
    train(compose([*words, "model.network.depth=2", "model.training.epochs=4"]), tmp_path)
    rows = load_runs(tmp_path, table="regret")
    rivals = compare(rows, "method", baseline="gnn").loc[["untrained", "frequency"]]
    assert (rivals.difference > rivals.difference_interval).all(), rivals
    ending = (tmp_path / "summary.md").read_text().splitlines()[-1]
    assert ending == "With 60% of the edges fixed, gnn is ahead of frequency and untrained."


def test_the_saved_model_alone_gives_the_runs_scores_which_are_saved_with_their_labels(tmp_path):
    train(config := compose([*QUICK, "solver=sisr", "evaluation.methods=[gnn]"]), tmp_path)
    (cell,), saved = load_cells(config), load_runs(tmp_path, table="scores")
    model = tmp_path / "checkpoints/gnn.safetensors"
    reopt = rg.Reoptimizer(cell.depot.instance, cell.depot.old, model=model)
    days = load_dataset(config, "test")
    assert len(days) == len(cell.test) == saved.demands_digest.nunique() == 2
    for (demands, routes), day in zip(cell.test, days, strict=True):
        rows = saved[saved.demands_digest == day.id]
        assert rows.score.tolist() == pytest.approx(reopt.score(demands).tolist(), abs=1e-5)
        assert rows.label.tolist() == stayed(cell, routes).tolist() == day.y.tolist()


def test_the_config_is_resolved_once_and_then_only_read():
    given = compose([*QUICK, "scheduler=cosine"])
    config = resolved(given)
    assert (given.model.training.one_cycle, config.model.training.one_cycle) == (True, False)
    assert resolved(config) == config
    with pytest.raises(ReadonlyConfigError):
        config.model.training.epochs = 1


@pytest.mark.parametrize("form", ["{}", "[{},generated]"])
@pytest.mark.parametrize("name", ["dépôt/a.vrp", "my (2) days/a=b.vrp", "l'été/a.vrp"])
def test_a_path_is_taken_as_a_shell_gives_it(form, name):
    found = compose([f"instance={form.format(name)}"]).instance
    assert found == (name if form == "{}" else [name, "generated"])


def test_a_value_that_cannot_be_read_gets_its_quoting_shown():
    with pytest.raises(rg.InputError, match=r"quote it: .instance='a,b/c\.vrp'"):
        compose(["instance=a,b/c.vrp"])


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
        rows = train(compose([*SMALL, *both, "pictures=false"]), tmp_path / str(workers))
        regret = read_results(tmp_path / str(workers) / "regret.csv")
        return pd.concat([rows.drop(columns="seconds"), regret])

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
        ("evaluation.history=all", "target, source or none"),
        ("regret.shares=[2]", "regret.shares"),
        ("regret.also=[best]", "Unknown method"),
        ("+stored.old=nowhere.safetensors", "no such model"),
        ("+stored.gnn=pretrained", "Two methods are named"),
        ("model.network.layer=nowhere.Layer", "cannot load nowhere.Layer"),
        ("model.module._target_=torch.nn.ReLU", "subclass of"),
        ("days=nowhere", "no such folder"),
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
    assert all(isinstance(solver, Solver) for solver in build(config.solver).values())
    if path.stem == "own":
        config.model.network._target_ = "tests.experiments.run.mine.GNN"
    assert isinstance(parts.new_network(OmegaConf.create(validated(config)).model), Scorer)
    logger = build(config.logger, save_dir=str(tmp_path))
    on_cpu = build(config.trainer) | {"accelerator": "cpu"}
    assert Trainer(logger=logger, **on_cpu).logger is logger
    assert Training(**config.model.training).epochs and label_plan(config).learning_days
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
    assert label_plan(compose(["labels=paper"])) == LabelPlan(validation_days=10)
    assert label_plan(compose(["labels.learning_days=95"])).held_out == 10
    assert label_plan(config).learning_days >= 2000 and config.labels.test_days >= 40
    assert rg.Fixing(**config.fixing) == rg.Fixing()
    assert rg.Fixing(**compose(["fixing=paper"]).fixing) == rg.Fixing.paper()


def test_a_name_stays_text_in_a_spreadsheet_and_reads_back(tmp_path):
    rows = pd.DataFrame({"instance": ["=1+1", "'quoted", "007", "NA"], "cost": 1.5})
    write_results(tmp_path / "results.csv", rows)
    assert "\n'=1+1," in (tmp_path / "results.csv").read_text()
    assert read_results(tmp_path / "results.csv").to_dict() == rows.to_dict()
