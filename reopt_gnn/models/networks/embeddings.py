"""What a network learns of each client, arc and old edge of its depots."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from reopt_gnn.models.features.keys import PACE, rows_of
from reopt_gnn.problem.arrays import IntArray


class Embeddings(nn.Module):
    """A vector for each of the sorted `keys`. Row 0 stays zero, and serves every unknown key."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.keys: Tensor = nn.Buffer(torch.zeros(0, dtype=torch.int64))
        self.vectors = nn.Parameter(torch.zeros(1, width))

    def add(self, keys: IntArray) -> None:
        """New keys begin as neutral."""
        merged = np.union1d(self.keys.numpy(), keys)
        vectors = self.vectors.detach()[np.append(0, self.rows(merged))]
        self.keys, self.vectors = torch.from_numpy(merged), nn.Parameter(vectors)

    def rows(self, keys: IntArray) -> IntArray:
        return rows_of(self.keys.cpu().numpy(), keys)

    def forward(self, rows: Tensor) -> Tensor:
        table = PACE * torch.cat([torch.zeros_like(self.vectors[:1]), self.vectors[1:]])
        return table.index_select(0, rows)

    def _load_from_state_dict(self, state: dict[str, Tensor], prefix: str, *rest: Any) -> None:
        """A file says how many keys there are."""
        keys = state.get(f"{prefix}keys")
        if keys is not None and len(keys) != len(self.keys):
            self.keys = self.keys.new_zeros(len(keys))
            self.vectors = nn.Parameter(self.vectors.new_zeros(len(keys) + 1, self.vectors.size(1)))
        super()._load_from_state_dict(state, prefix, *rest)
