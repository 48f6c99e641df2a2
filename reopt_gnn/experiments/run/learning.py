"""From a model's config to a trained scorer for each cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from omegaconf import DictConfig
from pytorch_lightning import Callback, seed_everything

from reopt_gnn.data.cells import Cell
from reopt_gnn.experiments.run import settings
from reopt_gnn.models.classifiers import Classifier
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import load_lightning_model, load_model, save_model
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.models.training.fitting import fit
from reopt_gnn.models.training.settings import Training
from reopt_gnn.models.training.stacking import fit_each
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.errors import InputError


@dataclass
class Learner:
    """Trains `model`, one of a run's configs, into `folder`. Making it checks the settings.

    `start` is a `.ckpt` to resume, or a model whose weights training begins with.
    """

    config: DictConfig
    model: DictConfig
    folder: Path
    start: str | None = None
    callbacks: Sequence[Callback] = ()

    def __post_init__(self) -> None:
        if self.model.per not in ("all", "instance", "cell"):
            raise InputError(f"A model is per all, instance or cell, not {self.model.per!r}.")
        self.training = Training(**settings.plain(self.model.training))
        self.resume = Path(str(self.start)) if str(self.start).endswith(".ckpt") else None
        self.networks: dict[str, Network] = {}
        self._new()

    def loaded(self, cells: Sequence[Cell]) -> dict[Cell, Scorer]:
        """The start, untrained, for every cell."""
        network = self._new()
        assert isinstance(network, Network)
        self.networks[self.model.name] = network
        return dict.fromkeys(cells, network)

    def learn(
        self, cells: Sequence[Cell], extra: Sequence[Cell] = (), *, reuse: bool = False
    ) -> dict[Cell, Scorer]:
        """With `reuse`, models are named after their cells, and saved ones are loaded."""
        groups = self._groups(cells, extra, reuse)
        if self.resume and len(groups) > 1:
            raise InputError(f"{self.resume} resumes one model, and this run has {len(groups)}.")
        scorers: dict[str, Scorer] = {
            name: load_model(self._path(name))
            for name in groups
            if reuse and self._path(name).exists()
        }
        due = {name: group for name, group in groups.items() if name not in scorers}
        first = self._new()
        is_stackable = self.model.per == "cell" and self.training.epoch_size and not self.resume
        if due and isinstance(first, MLP) and is_stackable and (reuse or len(due) > 1):
            members = [cell for (cell,) in due.values()]
            trained = fit_each(first, members, self.training, self.config.seed)
            self.networks |= dict(zip(due, trained, strict=True))
            self.save()
            scorers |= self.networks
        else:
            scorers |= {name: self._fit(name, group) for name, group in due.items()}
        return {cell: scorers[name] for name, group in groups.items() for cell in group}

    def save(self) -> None:
        for name, network in self.networks.items():
            save_model(self._path(name), network)

    def _path(self, name: str) -> Path:
        return self.folder / "checkpoints" / f"{name}.safetensors"

    def _groups(
        self, cells: Sequence[Cell], extra: Sequence[Cell], named: bool
    ) -> dict[str, list[Cell]]:
        def name_of(cell: Cell) -> str:
            instance = cell.depot.instance
            depot = [re.sub(r"[^\w-]", "_", instance.name)[:40], instance.fingerprint[:6]]
            parts = {"all": [], "instance": depot, "cell": [*depot, cell.scenario]}
            return "-".join([self.model.name, *parts[self.model.per]])

        groups: dict[str, list[Cell]] = {name_of(cell): [] for cell in cells}
        for cell in (*cells, *extra):
            groups.get(name_of(cell), []).append(cell)
        if len(groups) == 1 and not named:
            return {self.model.name: groups.popitem()[1]}
        return groups

    def _new(self) -> Network | Classifier:
        seed_everything(self.config.seed % 2**32, verbose=False)  # Spawned processes take it too.
        if self.start is None:
            return settings.build(self.model.network)
        network = (load_lightning_model if self.resume else load_model)(str(self.start))
        wanted = self.model.network["_target_"].rpartition(".")[2]
        if (kind := type(network).__name__) != wanted:
            raise InputError(f"{self.start}: holds a {kind}. Add model={kind.lower()}.")
        return network

    def _fit(self, name: str, cells: list[Cell]) -> Scorer:
        network, logs = self._new(), self.folder / "logs"
        if isinstance(network, Classifier):
            return network.fit(cells, self.training)
        # A logger would delete the metrics of the run that this one resumes.
        version = None if (logs / name).exists() else ""
        self.networks[name] = fit(
            network,
            cells,
            self.training,
            checkpoints=str(self.folder / "checkpoints" / name),
            resume=self.resume,
            callbacks=self.callbacks,
            logger=settings.build(
                self.config.logger, save_dir=str(logs), name=name, version=version
            ),
            **settings.build(self.config.trainer),
        )
        save_model(self._path(name), network)
        return network
