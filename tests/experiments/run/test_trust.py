"""Mistakes, shared folders, signals and statistics."""

import signal

import pandas as pd
import pytest
import torch
import yaml

import reopt_gnn as rg
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import Depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.evaluation.thresholds import spread
from reopt_gnn.io.locking import only_user
from reopt_gnn.workbench import compare, compose, load_runs, run
from tests.experiments.running import ONE_RUN, QUICK

WARM = [*QUICK, "solver=sisr", "train=false", "ckpt_path=pretrained", "evaluation.methods=[warm]"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("train=flase", "train: .*'flase' is not a valid bool"),
        ("model.network.route_pooling=no", "route_pooling must be true or false"),
        ("solver.pyvrp.tuned=off", "tuned must be true or false"),
        ("+evaluation.timelimit=1", "Did you mean evaluation.time_limit"),
        ("evaluation.timelimit=1", "Did you mean evaluation.time_limit"),
        ("+sede=1", "Did you mean seed"),
        ("model=gnnn", "Did you mean model=gnn"),
        ("+model.training.epoch=3", "Did you mean model.training.epochs"),
        ("+trainer.max_epoch=3", "Did you mean trainer.max_epochs"),
        ("+labels.learning.run=3", "Did you mean labels.learning.runs"),
        ("+model.loss=focal", "model.loss"),
        ("+callbacks.one=3", "A callback needs"),
        ("seed=many", "seed"),
        ("model=own", "model.network._target_: it needs a value"),
        ("model=own model.network._target_=nowhere.Net", "cannot load nowhere.Net"),
        ("model=mlp evaluation.methods=[gmm]", "Unknown method 'gmm'"),
        ("model=mlp ablation=no_moves", "hides none"),
        ("days=here instance=X-n101-k25", "Leave instance out"),
        ("model=mlp +model.features.time_slack=null", "takes no further"),
        ("model=forest loss=focal", "takes no loss"),
        ("solver=hgs evaluation.methods=[gnn]", "keep no fixed edges"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(tmp_path, words, message):
    with pytest.raises(rg.InputError, match=message) as caught:
        run(compose([*QUICK, *words.split()]), tmp_path)
    assert "\n" not in str(caught.value) and not list(tmp_path.iterdir())


def test_the_saved_config_shows_what_ran(tmp_path):
    words = ["train=no", "model.network.width=7", "+length=100", "evaluation.iterations=${length}"]
    run(compose([*WARM, *words]), tmp_path)
    saved = yaml.safe_load((tmp_path / "config.yaml").read_text())
    assert (saved["train"], saved["model"]["network"]["width"]) == (False, 32)
    assert saved["model"]["network"]["embeddings"] is False


def test_a_folder_has_one_owner_and_loses_nothing(tmp_path):
    with only_user(tmp_path), pytest.raises(rg.InputError, match="another run"):
        run(compose(ONE_RUN), tmp_path)
    run(compose([*ONE_RUN, "model.training.epochs=3"]), tmp_path)
    model, last = tmp_path / "checkpoints/gnn.safetensors", tmp_path / "checkpoints/gnn/last.ckpt"
    first = model.read_bytes()
    with pytest.raises(rg.InputError, match="was begun with seed=0"):
        run(compose([*ONE_RUN, f"ckpt_path='{last}'", "seed=1"]), tmp_path)
    with pytest.warns(rg.InputWarning, match="earlier run"):
        run(compose([*WARM, "evaluation.methods=[]"]), tmp_path)
    assert (tmp_path / ".earlier/1/checkpoints/gnn.safetensors").read_bytes() == first
    assert not last.exists()
    with pytest.warns(rg.InputWarning, match="earlier run"):
        run(compose(ONE_RUN), tmp_path)
        second = model.read_bytes()
        run(
            compose([*ONE_RUN, "train=false", f"ckpt_path='{last}'", "fixing.threshold=0.6"]),
            tmp_path,
        )
    assert model.read_bytes() == second and len(load_runs(tmp_path)) == 2


@pytest.mark.parametrize("step", [0, 5])
def test_sigterm_leaves_a_checkpoint_that_resumes_to_the_unbroken_result(tmp_path, step):
    words = [*QUICK, "evaluation.methods=[]", "model.training.epochs=4"]
    stop = f"+callbacks.stop={{_target_:tests.experiments.run.mine.Terminator,step:{step}}}"
    with pytest.raises(SystemExit) as ending:
        run(compose([*words, stop]), tmp_path)
    assert ending.value.code == 128 + signal.SIGTERM
    run(compose([*words, f"ckpt_path='{tmp_path}/checkpoints/gnn/last.ckpt'"]), tmp_path)
    run(compose(words), tmp_path / "whole")
    resumed, whole = (
        rg.load_model(folder / "checkpoints/gnn.safetensors").state_dict()
        for folder in (tmp_path, tmp_path / "whole")
    )
    assert all(torch.equal(resumed[name], whole[name]) for name in whole)


def test_days_are_paired_only_with_themselves(tmp_path):
    for seed in (0, 1):
        run(compose([*WARM, f"labels.seed={seed}"]), tmp_path / str(seed))
    rows = load_runs(tmp_path)
    for table in (rows, rows.drop(columns="demands_digest")):
        with pytest.warns(rg.InputWarning, match="shares no day"):
            found = compare(table, "config.labels.seed", baseline=0)
        assert pd.isna(found.difference[1]) and found.difference[0] == 0


def test_on_a_tiny_instance_no_held_out_day_is_learnt_from(own_cache):
    instance = rg.Instance([0, 1, 1, 1, 1], 9, [[0, 0], [9, 0], [0, 9], [9, 9], [5, 5]])
    depot, quick = Depot(instance, rg.check_solution(instance, [[1, 3, 2, 4]])), Labeller(1, 5)
    with pytest.warns(rg.InputWarning, match="repeat held-out"):
        plan = LabelPlan(20, 2, 2, labeller=quick, reference=quick, polish=0)
        (cell,) = plan.cells([depot], [rg.Scenario.named("20L")], workers=1)
    train, validation, test = (
        {tuple(day.demands) for day in days} for days in (cell.train, cell.validation, cell.test)
    )
    assert train and not (train | validation) & test and not train & validation


def test_thresholds_are_chosen_on_every_instance(cell):
    depots = [Depot(cell.depot.instance, cell.depot.old, site) for site in "abc"]
    cells = [
        type(cell)(d, "20M", cell.train, cell.validation, []) for d in depots for _ in range(4)
    ]
    assert {cell.depot for cell in spread(cells, 3)} == set(depots)
