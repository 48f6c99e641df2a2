"""From a config to what a user swaps in: network, features, loss, callbacks and loggers."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf
from pytorch_lightning import Callback
from pytorch_lightning.loggers import Logger

from reopt_gnn.experiments.run.settings import build, plain
from reopt_gnn.models.features.extras import Extras, Feature
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import KINDS
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.own import Own
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.classifiers import Classifier
from reopt_gnn.training.parts import Parts

FEATURE_KEYS = ("features", "arc_features")


def network_class(model: DictConfig) -> Any:
    if "_target_" not in model.network:
        raise InputError("model.network needs a _target_.")
    return get_object(model.network["_target_"])


def takes_features(model: DictConfig) -> bool:
    kind = network_class(model)
    return kind is GNN or not (inspect.isclass(kind) and issubclass(kind, Network | Classifier))


def new_network(model: DictConfig) -> Network | Classifier:
    kind, names = network_class(model), [model.get(key) or () for key in FEATURE_KEYS]
    extras = Extras.named(names[0], names[1], features(model))
    if extras and not takes_features(model):
        raise InputError(f"{model.name} has features of its own, and takes no further ones.")
    if kind is GNN:
        return build(model.network, _partial_=True)(extras=extras)
    made = build(model.network)
    if kind in KINDS.values() or isinstance(made, Classifier):
        return made
    return Own(made, _storable(model.network), extras)


def maker(model: DictConfig) -> Callable[..., Any] | None:
    """Makes the config's own network with a file's arguments, none of which can name code."""
    if network_class(model) in KINDS.values():
        return None

    def make(**stored: Any) -> Any:
        if "'_target_'" in repr(stored) or "${" in repr(stored):
            raise InputError("its settings name code, which a stored model never may.")
        return build(model.network, _partial_=True)(**stored)

    return make


def _storable(network: DictConfig) -> dict[str, Any]:
    """An argument that is an object stays in the config."""
    arguments = plain(network).items()
    return {k: v for k, v in arguments if not k.startswith("_") and "'_target_'" not in repr(v)}


def features(model: DictConfig) -> dict[str, Feature]:
    """One that is null is the package's of that name."""
    named = [item for key in FEATURE_KEYS for item in (model.get(key) or {}).items()]
    return {
        name: _callable(node, f"The feature {name}") for name, node in named if node is not None
    }


def training_parts(model: DictConfig) -> Parts:
    loss, optimizer, scheduler = (model.get(key) for key in ("loss", "optimizer", "scheduler"))
    timing = {}
    if scheduler:
        scheduler = plain(scheduler)
        timing = {"interval": scheduler.pop("interval", "epoch")}
        scheduler = OmegaConf.create(scheduler)
    return Parts(
        _callable(loss, "model.loss") if loss else None,
        _partial(optimizer, "model.optimizer") if optimizer else None,
        _partial(scheduler, "model.scheduler") if scheduler else None,
        **timing,
    )


def trainer_options(config: DictConfig) -> tuple[dict[str, Any], list[Callback]]:
    options = build(config.trainer)
    if "logger" in options:
        raise InputError("trainer.logger: give loggers in the groups logger and loggers.")
    more = options.pop("callbacks", None) or []
    more = more.values() if isinstance(more, dict) else more if isinstance(more, list) else [more]
    named = build(config.callbacks).values() if config.get("callbacks") else []
    callbacks = [one for one in (*named, *more) if one is not None]
    for one in callbacks:
        if not isinstance(one, Callback):
            raise InputError(f"A callback needs the _target_ of a Lightning Callback, not {one!r}.")
    return options, callbacks


def logger_makers(config: DictConfig) -> list["partial[Logger]"]:
    nodes = [config.get("logger"), *(config.get("loggers") or {}).values()]
    return [_partial(node, "A logger") for node in nodes if node]


def loggers(config: DictConfig, folder: Path, name: str) -> list[Logger]:
    """Each has the run's settings as its hyperparameters."""
    # A logger would delete the metrics of the run that this one resumes.
    place = {"save_dir": str(folder), "name": name}
    place |= {} if (folder / name).exists() else {"version": ""}
    made = []
    for make in logger_makers(config):
        taken = inspect.signature(make).parameters.keys() - make.keywords.keys()
        try:
            made.append(make(**{key: value for key, value in place.items() if key in taken}))
        except ImportError as error:
            raise InputError(f"{make.func.__name__}: {str(error).splitlines()[0]}") from None
    for logger in made:
        logger.log_hyperparams(plain(config))
    return made


def _partial(node: Any, what: str) -> Any:
    if not isinstance(node, DictConfig) or "_target_" not in node:
        raise InputError(f"{what} needs a _target_, not {node!r}.")
    return build(node, _partial_=True)


def _callable(node: Any, what: str) -> Any:
    """A function as it is, with any further keys as its arguments; an instance of a class."""
    made = _partial(node, what)
    return build(node, _partial_=False) if inspect.isclass(made.func) else made
