"""The package's model, run by ONNX Runtime: importing torch would take seconds."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import safe_open

from reopt_gnn.models.features.days import GraphFeatures
from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Solution

FORMAT = "reopt-gnn model"
WEIGHTS = Path(__file__).with_name("pretrained.safetensors")
GRAPH = WEIGHTS.with_suffix(".onnx")  # Made from the weights by scripts/ship_model.py.


class Pretrained:
    """Loads nothing but the header until it is prepared."""

    def __init__(self) -> None:
        with safe_open(WEIGHTS, "np") as file:
            header = json.loads(file.metadata()[FORMAT])
        self.threshold, self._neighbours = header["threshold"], header["settings"]["neighbours"]

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        features = GraphFeatures(instance, old.routes, history, self._neighbours)
        session = open_session(GRAPH)

        def score(demands: IntArray) -> FloatArray:
            (logits,) = session.run(None, features.arrays(demands))
            return (1 + np.tanh(logits.astype(np.float64) / 2)) / 2

        return score


@cache
def open_session(path: Path) -> Any:
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
