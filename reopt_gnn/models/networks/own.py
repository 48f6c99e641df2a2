"""A user's own torch module as a scorer."""

from collections.abc import Mapping
from typing import Any

from torch import Tensor, nn
from torch_geometric.data import Data

from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.networks.base import Features, Network
from reopt_gnn.models.networks.inputs import DayGraphs, column_names
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes

NEIGHBOURS = 6


class Own(Network):
    """`module` maps a `DayGraph` to a logit for each old edge. `arguments` made it."""

    def __init__(
        self,
        module: Any,
        arguments: Mapping[str, Any] | None = None,
        extras: Extras | None = None,
    ) -> None:
        if not isinstance(module, nn.Module):
            raise InputError(f"A network is a torch.nn.Module, not a {type(module).__name__}.")
        super().__init__()
        self.module, self.settings, self.extras = module, dict(arguments or {}), extras or Extras()
        if isinstance(module, Network) and self.extras:
            raise InputError(f"{self.title} makes its own input, so it takes no further features.")

    @property
    def title(self) -> str:
        return type(self.module).__name__

    @property
    def columns(self) -> dict[str, list[str]]:
        if isinstance(self.module, Network):
            return self.module.columns
        return column_names(self.extras)

    def features(self, instance: Instance, old: Routes, history: History) -> Features:
        if isinstance(self.module, Network):
            return self.module.features(instance, old, history)
        neighbours = getattr(self.module, "neighbours", NEIGHBOURS)
        return DayGraphs(instance, old, history, neighbours, (), self.extras)

    def forward(self, day: Data) -> Tensor:
        logits, count = self.module(day), len(day.old_arcs if "old_arcs" in day else day.x)
        if not isinstance(logits, Tensor) or logits.shape not in ((count,), (count, 1)):
            found = list(logits.shape) if isinstance(logits, Tensor) else type(logits).__name__
            raise InputError(
                f"{self.title} must give a logit for each old edge, shape [{count}], not {found}."
            )
        return logits.reshape(count)
