"""A GNN with the package's own layer and features, as arrays."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open

from reopt_gnn.models.features.columns import ARC_COLUMNS, GROUPS, NODE_COLUMNS
from reopt_gnn.models.features.days import GraphFeatures
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.header import FORMAT, MAX_DEPTH, VERSION, extras_of, uses_of
from reopt_gnn.pipeline.scorer import DEFAULT_THRESHOLD, Score
from reopt_gnn.pipeline.uses import Use
from reopt_gnn.problem.errors import check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Solution

# What a file of an earlier version leaves unsaid.
EARLIER = {"layer": "gated", "without": [], "history_prior": True, "route_pooling": True}
EARLIER |= {"history": True, "embeddings": False}


@dataclass
class PlainGNN:
    """`settings` and `weights` are those of a `GNN`."""

    settings: Mapping[str, Any]
    weights: Mapping[str, Any]
    extras: Extras = field(default_factory=Extras)
    threshold: float = DEFAULT_THRESHOLD
    uses: Sequence[Use] | None = None

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        from reopt_gnn.models.runtime.forward import Forward  # It imports Numba.

        seen = history if self.settings["history"] else History(instance)
        shape = self.settings["neighbours"], self.settings["without"], self.extras
        features = GraphFeatures(instance, old.routes, seen, *shape)
        return Forward(self.settings, self.weights, features)


def read_plain(path: Path) -> PlainGNN | None:
    """None for a model that needs torch, and for a faulty file, whose fault `load_model` names."""
    if not path.is_file():
        return None
    try:
        with safe_open(path, "np") as file:
            header = json.loads((file.metadata() or {})[FORMAT])
            settings, extras = EARLIER | header["settings"], extras_of(header, {})
            if header["kind"] != "GNN" or header["version"] not in range(1, VERSION + 1):
                return None
            weights = {name: file.get_tensor(name) for name in list(file.keys())}
        if not _fits(settings, weights, extras):
            return None
        return PlainGNN(settings, weights, extras, float(header["threshold"]), uses_of(header))
    except (SafetensorError, OSError, LookupError, TypeError, ValueError, AttributeError):
        return None


def _fits(settings: dict[str, Any], weights: dict[str, Any], extras: Extras) -> bool:
    """The kernels check no bounds, so the arrays must be just what the settings say."""
    check_count(settings["width"], "The width", least=1)
    check_count(settings["depth"], "The depth", most=MAX_DEPTH)
    if settings["neighbours"] is not None:
        check_count(settings["neighbours"], "The number of neighbours")
    switches = [settings[name] for name, usual in EARLIER.items() if isinstance(usual, bool)]
    return (
        settings.keys() == {*EARLIER, "width", "depth", "neighbours"}
        and settings["layer"] == "gated"
        and set(settings["without"]) <= set(GROUPS)
        and all(isinstance(one, bool) for one in switches)
        and {name: values.shape for name, values in weights.items()}
        == _shapes(settings, extras, len(weights.get("embeddings.keys", ())))
        and all(v.dtype == (np.int64 if "keys" in k else np.float32) for k, v in weights.items())
    )


def _shapes(settings: dict[str, Any], extras: Extras, num_keys: int) -> dict[str, tuple[int, ...]]:
    width = settings["width"]
    perceptrons = {"embed_nodes": (len(NODE_COLUMNS) + len(extras.nodes), 2 * width, width)}
    perceptrons |= {"direction": (3 * width, 2 * width, width), "head": (width + 1, width, 2)}
    parts = {"embed_arcs.0": (width, len(ARC_COLUMNS) + len(extras.arcs)), "norm": (width,)}
    for block in (f"blocks.{number}" for number in range(settings["depth"])):
        perceptrons[f"{block}.update"] = (4 * width, 2 * width, width)
        parts[f"{block}.norm"] = (width,)
        for name in ("from_source", "from_target", "from_arc", "value"):
            parts[f"{block}.layer.{name}"] = (width, width)
    for name, (inputs, hidden, outputs) in perceptrons.items():
        parts |= {f"{name}.0": (hidden, inputs), f"{name}.2": (outputs, hidden)}
    shapes = {f"{name}.weight": shape for name, shape in parts.items()}
    shapes |= {f"{name}.bias": shape[:1] for name, shape in parts.items()}
    if settings["embeddings"]:
        shapes |= {"embeddings.keys": (num_keys,), "embeddings.vectors": (num_keys + 1, width)}
    return shapes
