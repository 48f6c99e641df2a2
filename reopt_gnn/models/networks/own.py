"""A user's own torch module as a scorer."""

from collections.abc import Mapping, Sequence
from typing import Any

from torch import Tensor, nn
from torch_geometric.data import Data

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.networks.base import Features, Network
from reopt_gnn.models.networks.inputs import DayGraphs, check_groups, column_names
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes

NEIGHBOURS = 6
INPUTS = ("without", "neighbours", "history", "history_prior")  # They mean what the GNN's do.


class Own(Network):
    """`module` maps a `DayGraph` to a logit for each old edge. `arguments` made it.

    `inputs` are some of `INPUTS`, which change what it is shown.
    """

    def __init__(
        self,
        module: Any,
        arguments: Mapping[str, Any] | None = None,
        extras: Extras | None = None,
        inputs: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(module, nn.Module):
            raise InputError(f"A network is a torch.nn.Module, not a {type(module).__name__}.")
        super().__init__()
        self.module, self.settings, self.extras = module, dict(arguments or {}), extras or Extras()
        self._inputs = dict(inputs or {})
        check_groups(self._inputs.get("without", ()))
        self.sees_history = self._inputs.get("history", True)
        if isinstance(module, Network):
            if self.extras or self._inputs:
                raise InputError(
                    f"{self.title} makes its own input, so it takes no further features."
                )
            self.sees_history = module.sees_history
            self.sees_single_edges = module.sees_single_edges

    @property
    def title(self) -> str:
        return type(self.module).__name__

    @property
    def columns(self) -> dict[str, list[str]]:
        if isinstance(self.module, Network):
            return self.module.columns
        return column_names(self.extras)

    @property
    def inputs(self) -> dict[str, Any]:
        return self._inputs

    def adapt(self, cells: Sequence[Cell]) -> None:
        if isinstance(self.module, Network):
            self.module.adapt(cells)

    def features(
        self, instance: Instance, old: Routes, history: History, memory: int = 0
    ) -> Features:
        if isinstance(self.module, Network):
            return self.module.features(instance, old, history, memory)
        neighbours = self._inputs.get("neighbours", getattr(self.module, "neighbours", NEIGHBOURS))
        without = self._inputs.get("without", ())
        return DayGraphs(instance, old, history, neighbours, without, self.extras, memory)

    def forward(self, day: Data) -> Tensor:
        if not self._inputs.get("history_prior", True):
            day.prior = 0 * day.prior
        logits, count = self.module(day), len(day.old_arcs if "old_arcs" in day else day.x)
        if not isinstance(logits, Tensor) or logits.shape not in ((count,), (count, 1)):
            found = list(logits.shape) if isinstance(logits, Tensor) else type(logits).__name__
            raise InputError(
                f"{self.title} must give a logit for each old edge, shape [{count}], not {found}."
            )
        return logits.reshape(count)
