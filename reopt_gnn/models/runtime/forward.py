"""`GNN.forward` with gated layers, in NumPy. A test holds the two equal."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from reopt_gnn.models.features.columns import TODAYS_ARCS
from reopt_gnn.models.features.days import GraphFeatures
from reopt_gnn.models.features.extras import Columns
from reopt_gnn.models.features.keys import PACE, graph_keys, rows_of
from reopt_gnn.models.runtime import kernels
from reopt_gnn.problem.arrays import FloatArray, IntArray

RELU = 0.0  # The least that its sums may be.


class Forward:
    """Scores the days of one depot. What is the same on all of them is computed once."""

    def __init__(
        self, settings: Mapping[str, Any], weights: Mapping[str, Any], features: GraphFeatures
    ) -> None:
        self._settings, self._features, self._graph = settings, features, features.graph
        # [inputs, outputs], and a bias is one row.
        self._weights = {k: np.array(v.T, order="C", ndmin=2) for k, v in weights.items()}
        self._blocks = [f"blocks.{number}" for number in range(settings["depth"])]
        for block in self._blocks:
            self._join(f"{block}.layer")
        graph, known = self._graph, dict.fromkeys(("node", "arc", "edge"), np.float32(0))
        if settings["embeddings"]:
            for kind, keys in graph_keys(graph).items():
                rows = rows_of(weights["embeddings.keys"], keys)
                known[kind] = PACE * weights["embeddings.vectors"][rows] * (rows > 0)[:, None]
        self._weights["embed_nodes.2.bias"] = self._weights["embed_nodes.2.bias"] + known["node"]
        self._weights["direction.2.bias"] = 2 * self._weights["direction.2.bias"] + known["edge"]
        self._absorb("embed_nodes.0", features.old_nodes, np.float32(0))
        self._absorb("embed_arcs.0", features.old_arcs, known["arc"])
        self._reads_past = bool(len(features.history) or features.extras)
        if not self._reads_past:  # Those columns are 0.
            name = "embed_arcs.0.weight"
            self._weights[name] = self._weights[name][: len(TODAYS_ARCS)]
        self._degrees = np.bincount(graph.source).astype(np.float32)[:, None]
        sizes = np.bincount(graph.route)[graph.route]
        self._shares = (settings["route_pooling"] / sizes).astype(np.float32)
        self._old = features.shared["old_arcs"].ravel()

    def __call__(self, demands: IntArray) -> FloatArray:
        nodes, arcs, prior = self._features.changing(demands)
        with _one_thread():
            today = np.hstack(arcs) if self._reads_past else arcs[0]
            logits = self._logits(nodes, today, prior).astype(np.float64)
        return (1 + np.tanh(logits / 2)) / 2

    def _join(self, layer: str) -> None:
        """One product serves a node's three parts, and adds the arc's bias too."""
        weights, parts = self._weights, ("from_source", "from_target", "value")
        weights[f"{layer}.from_source.bias"] += weights[f"{layer}.from_arc.bias"]
        for kind in ("weight", "bias"):
            joined = np.hstack([weights[f"{layer}.{part}.{kind}"] for part in parts])
            weights[f"{layer}.ends.{kind}"] = joined

    def _absorb(self, name: str, columns: Columns, known: Any) -> None:
        """A layer's first columns never change, and so become part of a bias for each row."""
        weights = self._weights
        first, weights[f"{name}.weight"] = np.split(weights[f"{name}.weight"], [columns.shape[1]])
        own = np.einsum("ri,io->ro", columns, first, order="C")
        weights[f"{name}.bias"] = own + weights[f"{name}.bias"] + known

    def _logits(self, nodes: Columns, arcs: Columns, prior: Columns) -> Columns:
        nodes = self._linear("embed_nodes.2", self._linear("embed_nodes.0", nodes, RELU))
        arcs = self._linear("embed_arcs.0", arcs, RELU)
        gates = np.empty_like(arcs)
        for block in self._blocks:
            nodes += self._block(block, nodes, arcs, gates)

        old, graph, nodes = self._old, self._graph, self._normed("norm", nodes)
        seen = arcs.take(old, 0), nodes.take(graph.source[old], 0), nodes.take(graph.target[old], 0)
        both = self._linear("direction.0", np.hstack(seen), RELU)
        edges = self._linear("direction.2", both[::2] + both[1::2])
        prior = prior * np.float32(self._settings["history_prior"])
        hidden = self._linear("head.0", np.column_stack([edges, prior]), RELU)
        logit, trust = self._linear("head.2", hidden).T
        return logit + (0.7 + trust) * prior

    def _block(self, name: str, nodes: Columns, arcs: Columns, gates: Columns) -> Columns:
        """The change of the nodes. The arcs change in place."""
        graph, weights, width = self._graph, self._weights, nodes.shape[1]
        normed, heard = self._normed(f"{name}.norm", nodes), np.zeros_like(nodes)
        np.matmul(arcs, weights[f"{name}.layer.from_arc.weight"], out=gates)
        ends = self._linear(f"{name}.layer.ends", normed)
        kernels.pass_messages(arcs, gates, ends, graph.source, graph.target, heard)
        heard /= self._degrees
        means = np.zeros((graph.num_routes, 2 * width), dtype=np.float32)
        kernels.pool(normed, graph.route, self._shares, means)

        update = weights[f"{name}.update.0.weight"]
        hidden = np.concatenate([normed, heard], axis=1) @ update[: 2 * width]
        by_route = means @ update[2 * width :] + weights[f"{name}.update.0.bias"]
        kernels.add(hidden, by_route.take(graph.route, 0), RELU)
        return self._linear(f"{name}.update.2", hidden)

    def _linear(self, name: str, rows: Columns, least: float = -np.inf) -> Columns:
        found = rows @ self._weights[f"{name}.weight"]
        kernels.add(found, self._weights[f"{name}.bias"], least)
        return found

    def _normed(self, name: str, nodes: Columns) -> Columns:
        normed, weights = np.empty_like(nodes), self._weights
        kernels.normalise(nodes, weights[f"{name}.weight"], weights[f"{name}.bias"], normed)
        return normed


@contextmanager
def _one_thread() -> Iterator[None]:
    """More would cost more than products this small, and take cores that are not ours."""
    before = [(library, library.get_num_threads()) for library in _libraries()]
    for library, _ in before:
        library.set_num_threads(1)
    try:
        yield
    finally:
        for library, threads in before:
            library.set_num_threads(threads)


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers
