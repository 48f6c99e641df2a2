"""`objective=cost`: a network learns from labels, and then from the cost of its plans."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig

from reopt_gnn.data.cells import Cell
from reopt_gnn.evaluation.pictures import Curve
from reopt_gnn.experiments.run import data, parts
from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.learners import NetworkLearner, open_network
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.scenarios import Draws, Scenario
from reopt_gnn.training.checkpoints import read_checkpoint
from reopt_gnn.training.cost.days import NewDays
from reopt_gnn.training.cost.module import OBJECTIVE
from reopt_gnn.training.cost.settings import Cost

OF_THE_RUN = ("module", "scenarios")  # The objective's keys that are not `Cost`'s.


def cost_of(config: DictConfig) -> Cost:
    return Cost(**{k: v for k, v in plain(config.objective).items() if k not in OF_THE_RUN})


def is_on_cost(start: str | None) -> bool:
    """Whether it is a checkpoint to resume training on cost from."""
    return str(start).endswith(".ckpt") and OBJECTIVE in read_checkpoint(str(start))


class CostLearner(NetworkLearner):
    """The stage on labels has the name NAME-labels. A stored model to start from skips it."""

    def fit_one(
        self, name: str, cells: list[Cell], start: str | None, goes_on: bool
    ) -> tuple[Network, list[Curve]]:
        curves: list[Curve] = []
        resume = Path(str(start)) if is_on_cost(start) else None
        if start and (resume or not start.endswith(".ckpt")):
            network = open_network(start, self.model)
        else:
            on_labels = NetworkLearner(
                self.config, self.model, self.task, self.folder, self.start, self.callbacks
            )
            network, curves = on_labels.saved(f"{name}-labels", cells, goes_on)
        self._seed()
        if not resume:
            network.adapt(cells)
        config, cost = self.config, cost_of(self.config)
        wanted = config.objective.scenarios
        chosen = data.scenarios(config, wanted) if wanted else ()
        days = NewDays(network, cells, cost, self._known(cells), chosen, self.training.no_history)
        make = parts.as_partial(config.objective.module, "objective.module")
        module = make(network, cost, config.parallel.workers)
        training = replace(self.training, epochs=cost.epochs, validate_every=1, patience=None)
        return network, [*curves, self._fit(name, module, days, training, resume)]

    def _known(self, cells: list[Cell]) -> dict[str, Draws]:
        """The scenarios that the cells name. Recorded days have none."""
        known = {one.name: one for one in data.scenarios(self.config)}
        for name in {cell.scenario for cell in cells} - known.keys():
            with suppress(InputError):
                known[name] = Scenario.named(name)
        return known
