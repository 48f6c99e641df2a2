"""The steps of a layer that are no matrix products. All arrays are [rows, width]."""

import numpy as np

from reopt_gnn.models.features.extras import Columns
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.solvers.sisr.runtime.jit import entry, unsigned

EPSILON = 1e-5  # Of torch's LayerNorm.


@entry
def add(rows: Columns, more: Columns, least: float) -> None:
    """Add one row to all, or one to each, and raise the sums to `least`: 0 makes it a ReLU."""
    floor, stride = np.float32(least), len(more) > 1
    for number in range(len(rows)):
        row, other = rows[number], more[number * stride]
        for k in range(len(row)):
            row[k] = max(row[k] + other[k], floor)


@entry
def normalise(nodes: Columns, scale: Columns, shift: Columns, normed: Columns) -> None:
    width = nodes.shape[1]
    for node in range(len(nodes)):
        total = squares = 0.0
        row, found = nodes[node], normed[node]
        for k in range(width):
            total += row[k]
            squares += np.float64(row[k]) ** 2
        mean = np.float32(total / width)
        factor = np.float32((max(squares / width - (total / width) ** 2, 0.0) + EPSILON) ** -0.5)
        for k in range(width):
            found[k] = (row[k] - mean) * factor * scale[0, k] + shift[0, k]


@entry
def pass_messages(
    arcs: Columns, gates: Columns, ends: Columns, source: IntArray, target: IntArray, heard: Columns
) -> None:
    """`ends` holds side by side what a node adds to a gate as its source and as its target, and
    the value that it sends. The sums of the messages go to `heard`.
    """
    width, zero = arcs.shape[1], np.float32(0)
    for arc in range(len(arcs)):
        i, j = unsigned(source[arc]), unsigned(target[arc])
        near, far, value = ends[i, :width], ends[j, width : 2 * width], ends[j, 2 * width :]
        gate, state, message = gates[arc], arcs[arc], heard[i]
        for k in range(width):
            gate[k] = max(gate[k] + near[k] + far[k], zero)
        for k in range(width):
            state[k] += gate[k]
        for k in range(width):
            message[k] += gate[k] * value[k]


@entry
def pool(nodes: Columns, route: IntArray, shares: Columns, means: Columns) -> None:
    """Each route's mean in the left half of its row, and all nodes' mean in the right."""
    width, share = nodes.shape[1], np.float32(1 / len(nodes))
    whole = means[0, width:]
    for node in range(len(nodes)):
        row, mean, part = nodes[node], means[unsigned(route[node])], shares[node]
        for k in range(width):
            mean[k] += row[k] * part
        for k in range(width):
            whole[k] += row[k] * share
    for number in range(1, len(means)):
        for k in range(width):
            means[number, width + k] = whole[k]
