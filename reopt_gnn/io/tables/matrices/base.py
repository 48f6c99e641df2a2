"""What the readers of matrices are given, and what they give."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.ids import Ids

Quantity = Literal["distances", "durations"]
BY_ORDER = "the matrix has no ids, so it is taken to be in the order of the table of stops."


@dataclass(frozen=True)
class Wanted:
    """The stops, with the depot first, as the matrices must have them."""

    names: list[str]
    rows: IntArray  # Each one's place in the table of stops, which a matrix with no ids follows.
    degrees: FloatArray | None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def ids(self) -> Ids:
        return Ids(self.names)


@dataclass
class Matrix:
    values: FloatArray  # NaN for a closed road.
    unit: str | None = None


Matrices = dict[Quantity, Matrix]
