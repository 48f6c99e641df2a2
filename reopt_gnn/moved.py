"""Earlier names of modules, which programs and stored configs may still use."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "reopt_gnn.models.classifiers": "reopt_gnn.training.classifiers",
    "reopt_gnn.models.gnn": "reopt_gnn.models.networks.gnn",
    "reopt_gnn.models.mlp": "reopt_gnn.models.networks.mlp",
    "reopt_gnn.models.local_ddp": "reopt_gnn.training.local_ddp",
    "reopt_gnn.models.training": "reopt_gnn.training",
    "reopt_gnn.models.training.local_ddp": "reopt_gnn.training.local_ddp",
    "reopt_gnn.models.training.parts": "reopt_gnn.training.parts",
    "reopt_gnn.solvers.program": "reopt_gnn.solvers.outside.program",
    "reopt_gnn.solvers.pyvrp_solver": "reopt_gnn.solvers.pyvrp",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_old_names() -> None:
    sys.meta_path.insert(0, _Forwarder())  # Else a moved package would load its modules twice.
