"""Scoring without torch."""

import json
import subprocess
import sys

import numpy as np
import pytest
import torch
from safetensors.torch import save_file

import reopt_gnn as rg
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.header import FORMAT
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import header_of, save_model
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.models.runtime.plain import read_plain
from reopt_gnn.problem.history import History

SOLVE = """
import sys, reopt_gnn as rg
instance = rg.generate_instance(9)
for model in ("pretrained", sys.argv[1]):
    reopt = rg.Reoptimizer(instance, [[1, 2]], model=model, fixing=rg.Fixing(share=0.5))
    print(reopt.solve(instance.demands, iterations=9).fixed_edges)
print("torch" in sys.modules)
"""


def shaken(cell, **settings):
    """No weight is at its usual start, where a missing one would not show."""
    torch.manual_seed(0)
    network = GNN(**settings)
    network.adapt([cell])
    for weights in network.parameters():
        weights.data += 0.1 * torch.randn_like(weights)
    return network


def assert_scores_as_torch(model, network, cell):
    instance, old, demands = cell.depot.instance, cell.depot.old, cell.test[0].demands
    other, partial = rg.generate_instance(12), rg.Solution(old.routes[:2], 0)
    days = [(instance, old, cell.train, demands), (instance, partial, [], demands)]
    days += [(other, rg.Solution([[1], [2, 3, 4]], 0), [], other.demands)]
    for where, routes, past, wanted in days:
        history = History(where, past)
        theirs = Network.prepare(network, where, routes, history)(wanted)
        assert theirs.std() > 1e-3
        assert model.prepare(where, routes, history)(wanted) == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize(
    "settings",
    [
        {"embeddings": True, "history": False},
        {"width": 5, "depth": 1, "route_pooling": False, "without": ["moves"]},
        {"depth": 0, "neighbours": None, "history_prior": False},
        {"extras": Extras({"one": lambda graph, demands: demands % 3})},
    ],
)
def test_scores_are_those_of_torch(cell, settings):
    assert_scores_as_torch(network := shaken(cell, **settings), network, cell)


def test_stored_models_score_as_in_torch(cell, tmp_path):
    save_model(tmp_path / "m", network := shaken(cell, embeddings=True))
    assert_scores_as_torch(read_plain(tmp_path / "m"), network, cell)
    assert_scores_as_torch(Pretrained(), rg.load_model("pretrained"), cell)


def test_planning_with_a_stored_model_never_imports_torch(cell, tmp_path):
    save_model(path := tmp_path / "m", shaken(cell, embeddings=True))
    done = subprocess.run([sys.executable, "-c", SOLVE, path], capture_output=True, text=True)
    assert done.stdout.split() == ["2", "2", "False"], done.stderr


def test_another_layer_runs_in_torch(cell, tmp_path):
    save_model(path := tmp_path / "m", shaken(cell, layer="gine"))
    assert read_plain(path) is None
    scores = rg.Reoptimizer(cell.depot.instance, cell.depot.old, model=path).score(cell.test[0][0])
    assert np.ptp(scores) > 0


@pytest.mark.parametrize(
    "change",
    [
        {"settings": {"width": 8, "depth": 1, "neighbours": 6}},
        {"settings": {"width": 4, "depth": 2, "neighbours": 6}},
        {"settings": {"width": 4, "depth": 1, "neighbours": -1}},
        {"uses": [{"solver": "SISR"}]},
        {"threshold": "high"},
    ],
)
def test_a_header_that_does_not_fit_is_refused(cell, tmp_path, change):
    network = GNN(4, 1)
    header = json.dumps(json.loads(header_of(network)) | change)
    save_file(network.state_dict(), tmp_path / "m", {FORMAT: header})
    with pytest.raises(rg.InputError, match=r"/m: "):
        rg.Reoptimizer(cell.depot.instance, cell.depot.old, model=tmp_path / "m")
