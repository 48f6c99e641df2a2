"""What the depot and the clients are called."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.ids import Ids


class Places:
    """`ids` are a table's names for the nodes, and `node_ids` their numbers in a `.vrp` file."""

    def __init__(self, size: int, ids: Sequence[str] | None, node_ids: ArrayLike | None) -> None:
        self.ids = None if ids is None else tuple(map(str, ids))
        if self.ids is not None and not len(self.ids) == len(set(self.ids)) == size:
            raise InputError(f"Expected {size} different ids, the depot's first.")
        self.lookup = Ids(self.ids or ())
        self.node_ids: IntArray = np.array(
            range(1, size + 1) if node_ids is None else node_ids, dtype=np.int64
        )

    def id_of(self, node: int) -> str:
        return str(node) if self.ids is None else self.ids[node]

    def label(self, node: int, *, first: bool = False) -> str:
        """A node as messages name it, `first` in a sentence or within one."""
        text = f"client {node}" if self.ids is None else f"stop {self.ids[node]!r}"
        text = text if node else "the depot"
        return text[0].upper() + text[1:] if first else text
