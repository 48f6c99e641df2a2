"""From a model's config to a trained scorer for each cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, open_dict
from pytorch_lightning import Callback, seed_everything

from reopt_gnn.data.cells import Cell
from reopt_gnn.experiments.run import parts, settings
from reopt_gnn.models.features.times import TIME_FEATURES
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import load_lightning_model, load_model, save_model
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.classifiers import Classifier
from reopt_gnn.training.fitting import fit
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import Training
from reopt_gnn.training.stacking import fit_each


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
        if not re.fullmatch(r"\w[\w.-]*", self.model.name):
            raise InputError(f"A model's name names its files, and {self.model.name!r} cannot.")
        if self.model.get("scheduler"):
            with open_dict(self.model):
                self.model.training.one_cycle = False
        self.parts = parts.training_parts(self.model)
        self.training = Training(**settings.plain(self.model.training))
        self.resume = Path(str(self.start)) if str(self.start).endswith(".ckpt") else None
        self.networks: dict[str, Network] = {}
        network, (_, callbacks) = self._new(), parts.trainer_options(self.config)
        self._is_plain = self.parts == Parts() and not callbacks
        parts.logger_makers(self.config)
        if isinstance(network, Classifier) and self.parts != Parts():
            raise InputError(f"{self.model.name} takes no loss, optimizer or scheduler.")
        if self.training.epoch_size and not isinstance(getattr(network, "module", network), MLP):
            raise InputError(
                "model.training.epoch_size draws single edges, which only an MLP takes."
            )
        if self.start is not None and isinstance(network, Network):
            self._adopt(network)

    def _adopt(self, network: Network) -> None:
        """A checkpoint brings its own settings. The config is made to show them."""
        extras = network.extras
        with open_dict(self.model):
            for key, value in network.settings.items():
                if key.startswith("_") or "${" in repr(value):  # Hydra would act on these.
                    raise InputError(f"{self.start}: its setting {key!r} is not a plain one.")
                self.model.network[key] = value
            for key, names in zip(parts.FEATURE_KEYS, (extras.nodes, extras.arcs), strict=True):
                given = self.model.get(key) or {}
                for name in set(given) - set(names):
                    raise InputError(f"{self.start}: was trained without the feature {name!r}.")
                if names:
                    self.model[key] = {name: given.get(name) for name in names}

    def heed_times(self) -> None:
        """A new network for days with times sees how much time there is to spare."""
        if self.start is None and parts.takes_features(self.model):
            with open_dict(self.model):
                own = settings.plain(self.model.features) if self.model.get("features") else {}
                self.model.features = own | dict.fromkeys(n for n in TIME_FEATURES if n not in own)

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
            name: load_model(self._path(name), *self._own())
            for name in groups
            if reuse and self._path(name).exists()
        }
        due = {name: group for name, group in groups.items() if name not in scorers}
        first = self._new()
        is_stackable = self.model.per == "cell" and self.training.epoch_size and not self.resume
        is_stackable = is_stackable and self._is_plain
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
            if self.config.train or not self._path(name).exists():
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
            return parts.new_network(self.model)
        load = load_lightning_model if self.resume else load_model
        network = load(str(self.start), *self._own())
        if not parts.maker(self.model) and type(network) is not parts.network_class(self.model):
            kind = network.title
            raise InputError(f"{self.start}: holds a {kind}. Add model={kind.lower()}.")
        return network

    def _own(self) -> tuple[Any, Any]:
        return parts.maker(self.model), parts.features(self.model)

    def _fit(self, name: str, cells: list[Cell]) -> Scorer:
        network = self._new()
        if isinstance(network, Classifier):
            return network.fit(cells, self.training)
        options, callbacks = parts.trainer_options(self.config)
        self.networks[name] = fit(
            network,
            cells,
            self.training,
            checkpoints=str(self.folder / "checkpoints" / name),
            resume=self.resume,
            callbacks=[*self.callbacks, *callbacks],
            parts=self.parts,
            logger=parts.loggers(self.config, self.folder / "logs", name) or False,
            **options,
        )
        save_model(self._path(name), network)
        return network
