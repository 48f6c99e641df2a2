"""Finding a config's mistakes before any work. A key's default says what kind of value it takes."""

import difflib
import inspect
from collections.abc import Callable, Iterable
from typing import Any

from hydra.utils import get_object
from omegaconf import BooleanNode, DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pytorch_lightning import Trainer

from reopt_gnn.data.corpus import Corpus
from reopt_gnn.experiments.run.config.defaults import Settings, option, usual
from reopt_gnn.models.networks.own import INPUTS
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.training.settings import Training

HYDRAS = {"_target_", "_partial_", "_args_", "_convert_", "_recursive_"}
FREE: Settings = {}  # Keys of any name, which are checked by what they are given to.
# The keys that only a group or the command line adds.
FURTHER: Settings = {
    "loggers": FREE,
    "callbacks": FREE,
    "tuning": FREE,
    "ablation": None,
    "hydra": FREE,
}
FURTHER_OF_A_MODEL = dict.fromkeys(
    ("features", "arc_features", "inputs", "loss", "optimizer", "scheduler"), FREE
)
OPEN = (
    "solver",
    "trainer",
    "logger",
    "scorers",
    "protocol",
    "network",
    "training",
    "module",
    "datamodule",
)


def validated(config: DictConfig) -> Settings:
    """Its resolved values, in which a word such as `no` has become what it means."""
    try:
        given: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0].rstrip(".")
        if "Missing mandatory" in cause:
            cause = "it needs a value"
        raise InputError(f"{getattr(error, 'full_key', None) or 'The config'}: {cause}.") from None
    text, model = OmegaConf.to_yaml(config), option("model", "gnn") | FURTHER_OF_A_MODEL
    known = usual() | FURTHER | {"model": model, "baseline": model, "solver": FREE}
    known |= {"paper": option("experiment", "paper")["paper"]}
    known["objective"] = option("objective", "cost") if given.get("objective") else FREE
    known["labels"]["solver"] = FREE
    if isinstance(given.get("models"), dict):
        known["models"] = dict.fromkeys(given["models"], model)
    # A key of one's own is in use if another refers to it.
    own = [key for key in given if f"${{{key}}}" in text or f"${{{key}." in text]
    given = _checked(given, dict.fromkeys(own) | known, "")

    models = {"model": given["model"], "baseline": given["baseline"]}
    for key, node in (models | {f"models.{k}": v for k, v in given["models"].items()}).items():
        for missing in {"name", "per", "network", "training"} - set(node or ()):
            raise InputError(f"{key}.{missing}: it needs a value.")
        _check_arguments(node["training"], Training, f"{key}.training")
        _part_inputs(node)
    _check_targets(given, "")
    _check_arguments(given["trainer"], Trainer, "trainer")
    _check_arguments(given["extra"]["corpus"] or {}, Corpus, "extra.corpus")
    check_count(given["seed"], "seed")
    check_count(given["parallel"]["threads"], "parallel.threads", least=1)
    return given


def unknown(what: str, key: str, known: Iterable[str], prefix: str = "") -> InputError:
    known = list(known)
    close = difflib.get_close_matches(key, known, n=1, cutoff=0.5)
    hint = f"Did you mean {prefix}{close[0]}?" if close else f"Use one of {', '.join(known)}."
    return InputError(f"Unknown {what} {prefix}{key}. {hint}")


def _checked(value: Any, default: Any, key: str) -> Any:
    def wrong(kind: str) -> InputError:
        return InputError(f"{key}: {value!r} is not a valid {kind}.")

    if isinstance(default, dict):
        if not isinstance(value, dict) and (value is not None or (default and key != "logger")):
            raise wrong("group of settings")
        if value is None or not default or key.rpartition(".")[2] in OPEN:
            return value
        prefix = f"{key}." * bool(key)
        for name in value.keys() - default.keys():
            raise unknown("setting", str(name), default, prefix)
        return {name: _checked(one, default[name], prefix + name) for name, one in value.items()}
    if isinstance(default, bool):
        try:
            return BooleanNode(value, is_optional=False)._value()
        except OmegaConfBaseException:
            raise wrong("bool") from None
    if isinstance(default, int | float) and not isinstance(value, int | float | None):
        raise wrong("number")
    if isinstance(default, list) and not isinstance(value, list):
        raise wrong("list, such as [a,b]")
    return value


def _part_inputs(model: Settings) -> None:
    """Ablations set the GNN's arguments. For a network that lacks them, they change its input."""
    network = model["network"]
    if isinstance(network.get("layer"), dict):
        network["layer"] = network["layer"].get("_target_")
    try:
        taken = inspect.signature(get_object(str(network.get("_target_")))).parameters
    except Exception:  # `_check_targets` says why.
        return
    if not any(one.kind is one.VAR_KEYWORD for one in taken.values()):
        for key in sorted(network.keys() & set(INPUTS) - taken.keys()):
            model.setdefault("inputs", {})[key] = network.pop(key)


def _check_targets(node: Any, path: str) -> None:
    if isinstance(node, dict) and "_target_" in node:
        try:
            target = get_object(str(node["_target_"]))
        except Exception as error:  # Importing a user's module can raise anything.
            cause = str(error.__cause__ or error).splitlines()[0].rstrip(".")
            raise InputError(
                f"{path}._target_: cannot load {node['_target_']} ({cause})."
            ) from None
        ours = {"interval"} if path.endswith(".scheduler") else set()
        _check_arguments({k: v for k, v in node.items() if k not in HYDRAS | ours}, target, path)
    if isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            _check_targets(value, f"{path}.{key}".lstrip("."))


def _check_arguments(given: dict[str, Any], target: Callable[..., Any], path: str) -> None:
    try:
        parameters = inspect.signature(target).parameters
    except (TypeError, ValueError):  # It is compiled, or no function. Calling it will tell.
        return
    takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
    for key, value in given.items():
        if key not in parameters and not takes_any:
            raise unknown("setting", str(key), parameters, f"{path}.")
        if key in parameters and _is_switch(parameters[key]) and value not in (True, False, None):
            raise InputError(f"{path}.{key} must be true or false, not {value!r}.")


def _is_switch(parameter: inspect.Parameter) -> bool:
    if parameter.annotation is parameter.empty:
        return isinstance(parameter.default, bool)
    return parameter.annotation in (bool, "bool", bool | None)
