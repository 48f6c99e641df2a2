"""From a model's config to a trained scorer for each cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import DictConfig
from pytorch_lightning import Callback, LightningDataModule, seed_everything

from reopt_gnn.data.cells import Cell
from reopt_gnn.evaluation.pictures import Curve
from reopt_gnn.evaluation.uses import Measured
from reopt_gnn.experiments.run import logs, parts
from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import load_lightning_model, load_model, save_model
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.fitting import fit, without_advice
from reopt_gnn.training.module import NetworkModule
from reopt_gnn.training.objective import on_labels
from reopt_gnn.training.settings import Training


@dataclass(frozen=True)
class Task:
    """What a model learns from, and where it will score.

    Args:
        is_part: Other cells may come later, so even a single model is named after its cells.
        extra: Cells that only join those of the same name.
    """

    cells: Sequence[Cell]
    scored: Sequence[Cell]
    extra: Sequence[Cell] = ()
    is_part: bool = False


@dataclass
class Model:
    """One method's scorers, by the cell that they score. `files` are the networks that it saves."""

    name: str
    scorers: dict[Cell, Scorer]
    balanced: bool = False
    files: dict[Path, Network] = field(default_factory=dict)
    curves: list[Curve] = field(default_factory=list)
    parameters: int | None = None

    def record(self, uses: Sequence[Measured]) -> None:
        """What is measured anew takes the place of what a network knew of the same."""
        for saved in self.files.values():
            saved.uses = saved.uses or []
        for cells, use in uses:
            if isinstance(network := self.scorers[cells[0]], Network):
                network.uses = [*(one for one in network.uses or () if not one.is_like(use)), use]

    def save(self, threshold: float | None) -> None:
        for path, network in self.files.items():
            # That no fixing is best here says nothing of the solvers that gain by it.
            network.threshold = network.threshold if threshold in (None, 1) else threshold or 0.0
            save_model(path, network)


@dataclass
class Learner:
    """Trains `model`, one of a run's configs, once for each group of cells that `per` makes."""

    config: DictConfig
    model: DictConfig
    task: Task
    folder: Path

    def __post_init__(self) -> None:
        self.training = Training(**plain(self.model.training))
        self.groups = self._groups()
        self.group_of = {cell: self._nearest(cell) for cell in self.task.scored}

    def fit(self, goes_on: bool) -> Model:
        """If the run `goes_on`, what it has saved is not done again."""
        raise NotImplementedError

    def _model(self, scorers: dict[str, Any], **facts: Any) -> Model:
        by_cell = {cell: scorers[name] for cell, name in self.group_of.items()}
        return Model(self.model.name, by_cell, self.training.class_weights == "balanced", **facts)

    def _seed(self) -> None:
        seed_everything(self.config.seed % 2**32, verbose=False)  # Spawned processes take it too.

    def _groups(self) -> dict[str, list[Cell]]:
        def name_of(cell: Cell) -> str:
            depot = [re.sub(r"[^\w-]", "_", cell.depot.instance.name)[:40], cell.depot.mark]
            words = {"all": [], "instance": depot, "cell": [*depot, cell.scenario]}
            return "-".join([self.model.name, *words[self.model.per]])

        groups: dict[str, list[Cell]] = {name_of(cell): [] for cell in self.task.cells}
        for cell in (*self.task.cells, *self.task.extra):
            groups.get(name_of(cell), []).append(cell)
        if len(groups) == 1 and not self.task.is_part:
            return {self.model.name: groups.popitem()[1]}
        return groups

    def _nearest(self, cell: Cell) -> str:
        """The group that learned at its depot, and then under its scenario."""

        def likeness(name: str) -> tuple[bool, bool]:
            return max(
                (one.depot.mark == cell.depot.mark, one.scenario == cell.scenario)
                for one in self.groups[name]
            )

        best = max(map(likeness, self.groups))
        first, *others = (name for name in self.groups if likeness(name) == best)
        if others:
            raise InputError(
                f"{cell.depot.instance.name}, {cell.scenario}: could be scored by {first} or by "
                f"{others[0]}. Train one {self.model.name} on all cells, with per=all."
            )
        return first


class ClassifierLearner(Learner):
    """scikit-learn's, which have no stored form."""

    def fit(self, goes_on: bool) -> Model:
        fitted = {}
        for name, cells in self.groups.items():
            self._seed()
            fitted[name] = parts.new_network(self.model).fit(cells, self.training)
        return self._model(fitted)


@dataclass
class NetworkLearner(Learner):
    """`start` is a `.ckpt` to resume, or a model whose weights training begins with."""

    start: str | None = None
    callbacks: Sequence[Callback] = ()

    def fit(self, goes_on: bool) -> Model:
        if str(self.start).endswith(".ckpt") and len(self.groups) > 1:
            raise InputError(
                f"{self.start} resumes one model, and this run has {len(self.groups)}."
            )
        networks: dict[str, Network] = {}
        curves: list[Curve] = []
        for name, cells in self.groups.items():
            networks[name], own = self.saved(name, cells, goes_on)
            curves += own
        return self._of_networks(networks, curves)

    def saved(self, name: str, cells: list[Cell], goes_on: bool) -> tuple[Network, list[Curve]]:
        if goes_on and self.path(name).exists():
            return open_network(str(self.path(name)), self.model), []
        last = self.folder / "checkpoints" / name / "last.ckpt"
        start = str(last) if goes_on and last.exists() else self.start
        network, curves = self.fit_one(name, cells, start, goes_on)
        network.uses = None  # They were those of other weights.
        save_model(self.path(name), network)
        return network, curves

    def fit_one(
        self, name: str, cells: list[Cell], start: str | None, goes_on: bool
    ) -> tuple[Network, list[Curve]]:
        """The network, its Lightning module and its DataModule, and then Lightning's `fit`."""
        self._seed()
        resume = Path(start) if start and start.endswith(".ckpt") else None
        network = open_network(start, self.model) if start else parts.new_network(self.model)
        if not resume:
            network.adapt(cells)
        swapped = parts.training_parts(self.model), *parts.lightning_classes(self.model)
        module, data = on_labels(network, cells, self.training, *swapped)
        return network, [self._fit(name, module, data, self.training, resume)]

    def _fit(
        self,
        name: str,
        module: NetworkModule,
        data: LightningDataModule,
        training: Training,
        resume: Path | None,
    ) -> Curve:
        options, callbacks = parts.trainer_options(self.config)
        checkpoints, callbacks = self.folder / "checkpoints" / name, [*self.callbacks, *callbacks]
        with without_advice():
            loggers = logs.loggers(self.config, self.folder / "logs", name, resume)
        options["logger"] = loggers or False
        try:
            return fit(module, data, training, checkpoints, resume, callbacks, **options)
        finally:
            logs.close(loggers)

    def path(self, name: str) -> Path:
        return self.folder / "checkpoints" / f"{name}.safetensors"

    def _of_networks(self, networks: dict[str, Network], curves: list[Curve]) -> Model:
        files = {self.path(name): network for name, network in networks.items()}
        size = next(iter(networks.values())).num_parameters
        return self._model(networks, files=files, curves=[*filter(None, curves)], parameters=size)


@dataclass
class Loader:
    """In a learner's place: a stored network. It is copied to `path` if that is free."""

    name: str
    network: Network
    scored: Sequence[Cell]
    balanced: bool
    path: Path | None = None

    def fit(self, goes_on: bool) -> Model:
        files = {self.path: self.network} if self.path and not self.path.exists() else {}
        scorers: dict[Cell, Scorer] = dict.fromkeys(self.scored, self.network)
        return Model(self.name, scorers, self.balanced, files, [], self.network.num_parameters)


def open_network(path: str, model: DictConfig) -> Network:
    """A stored network of the kind that `model` describes."""
    own = parts.own_code(model)
    network = (load_lightning_model if path.endswith(".ckpt") else load_model)(path, own)
    if not own.network and type(network) is not parts.network_class(model):
        raise InputError(f"{path}: holds a {network.title}. Add model={network.title.lower()}.")
    return network


def open_stored(path: str, models: Sequence[DictConfig]) -> Network:
    """A stored network of any kind. The run's `models` bring what is one's own."""
    errors = []
    load = load_lightning_model if path.endswith(".ckpt") else load_model
    for own in (None, *map(parts.own_code, models)):
        try:
            return load(path, own)
        except InputError as error:
            errors.append(error)
    raise errors[0]
