"""From a model's config to what a user swaps in: network, features, module, loss and callbacks."""

import inspect
from functools import partial
from typing import Any

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf
from pytorch_lightning import Callback

from reopt_gnn.experiments.run.config.building import build, plain
from reopt_gnn.models.features.extras import Extras, Feature
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import KINDS, OwnCode
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.layers import Layer
from reopt_gnn.models.networks.own import Own
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.classifiers import Classifier
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.module import EdgeClassifier
from reopt_gnn.training.parts import Parts

FEATURE_KEYS = ("features", "arc_features")


def network_class(model: DictConfig) -> Any:
    if "_target_" not in model.network:
        raise InputError("model.network needs a _target_.")
    return get_object(model.network["_target_"])


def is_classifier(model: DictConfig) -> bool:
    return inspect.isclass(kind := network_class(model)) and issubclass(kind, Classifier)


def takes_features(model: DictConfig) -> bool:
    kind = network_class(model)
    return kind is GNN or not (inspect.isclass(kind) and issubclass(kind, Network | Classifier))


def new_network(model: DictConfig) -> Any:
    kind, names = network_class(model), [model.get(key) or () for key in FEATURE_KEYS]
    extras, inputs = Extras.named(names[0], names[1], _features(model)), model.get("inputs")
    if (extras or inputs) and not takes_features(model):
        raise InputError(
            f"{model.name} has features of its own. It takes no further ones, and hides none."
        )
    if kind is GNN:
        layer = _layer(model)
        return build(model.network, _partial_=True)(
            extras=extras, **({"layer": layer} if layer else {})
        )
    made = build(model.network)
    if kind in KINDS.values() or isinstance(made, Classifier):
        return made
    return Own(made, _storable(model.network), extras, plain(inputs) if inputs else None)


def own_code(model: DictConfig) -> OwnCode:
    """What a stored model may need. Its arguments come from the file, and cannot name code."""

    def make(**stored: Any) -> Any:
        if "'_target_'" in repr(stored) or "${" in repr(stored):
            raise InputError("its settings name code, which a stored model never may.")
        return build(model.network, _partial_=True)(**stored)

    is_ours = network_class(model) in KINDS.values()
    return OwnCode(None if is_ours else make, _features(model), _layer(model) if is_ours else None)


def _layer(model: DictConfig) -> Layer | None:
    """One's own is named as module.Class."""
    if "." not in (name := str(model.network.get("layer"))):
        return None
    try:
        return get_object(name)
    except Exception as error:  # Importing a user's module can raise anything.
        cause = str(error.__cause__ or error).splitlines()[0].rstrip(".")
        raise InputError(f"model.network.layer: cannot load {name} ({cause}).") from None


def _storable(network: DictConfig) -> dict[str, Any]:
    """An argument that is an object stays in the config."""
    arguments = plain(network).items()
    return {k: v for k, v in arguments if not k.startswith("_") and "'_target_'" not in repr(v)}


def _features(model: DictConfig) -> dict[str, Feature]:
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
        as_partial(optimizer, "model.optimizer") if optimizer else None,
        as_partial(scheduler, "model.scheduler") if scheduler else None,
        **timing,
    )


def lightning_classes(model: DictConfig) -> tuple[Any, Any]:
    """What makes the module and the DataModule."""
    found = []
    for key, usual in (("module", EdgeClassifier), ("datamodule", DayModule)):
        make = as_partial(model[key], f"model.{key}") if model.get(key) else partial(usual)
        if inspect.isclass(make.func) and not issubclass(make.func, usual):
            raise InputError(
                f"model.{key} must be a subclass of {usual.__module__}.{usual.__name__}."
            )
        found.append(make)
    return found[0], found[1]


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


def as_partial(node: Any, what: str) -> Any:
    if not isinstance(node, DictConfig) or "_target_" not in node:
        raise InputError(f"{what} needs a _target_, not {node!r}.")
    return build(node, _partial_=True)


def _callable(node: Any, what: str) -> Any:
    """A function as it is, with any further keys as its arguments; an instance of a class."""
    made = as_partial(node, what)
    return build(node, _partial_=False) if inspect.isclass(made.func) else made
