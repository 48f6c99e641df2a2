"""Finding a config's mistakes before any work."""

import difflib
import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from typing import Any, get_type_hints

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pytorch_lightning import Trainer

from reopt_gnn.data.corpus import Corpus
from reopt_gnn.experiments.run.schema import Run
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.training.settings import Training

HYDRAS = {"_target_", "_partial_", "_args_", "_convert_", "_recursive_"}


def validated(config: DictConfig) -> DictConfig:
    """A resolved copy, in which a word such as `no` has become what it means."""
    try:
        given: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        text = OmegaConf.to_yaml(config)
        # A key of one's own is in use if another refers to it.
        own = {key for key in given if f"${{{key}}}" in text or f"${{{key}." in text}
        own -= {field.name for field in fields(Run)}
        known = {key: value for key, value in given.items() if key not in {*own, "hydra"}}
        _check_keys(known, Run, "")
        typed = OmegaConf.to_container(OmegaConf.merge(OmegaConf.structured(Run), known))
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0].rstrip(".")
        if "Missing mandatory" in cause:
            cause = "it needs a value"
        raise InputError(f"{getattr(error, 'full_key', None) or 'The config'}: {cause}.") from None
    given |= _coerced(known, typed)
    _check_targets(given, "")
    _check_arguments(given["trainer"], Trainer, "trainer")
    _check_arguments(given["extra"]["corpus"] or {}, Corpus, "extra.corpus")
    for key in ("model", "baseline"):
        _check_arguments(given[key]["training"], Training, f"{key}.training")
    check_count(given["seed"], "seed")
    check_count(given["parallel"]["threads"], "parallel.threads", least=1)
    check_count(given["evaluation"]["threshold_days"], "evaluation.threshold_days")
    if not all(0 <= value <= 1 for value in given["evaluation"]["thresholds"]):
        raise InputError("evaluation.thresholds must be from 0 to 1.")
    found = OmegaConf.create(given)
    OmegaConf.set_struct(found, True)
    return found


def unknown(what: str, key: str, known: Iterable[str], prefix: str = "") -> InputError:
    known = list(known)
    close = difflib.get_close_matches(key, known, n=1, cutoff=0.5)
    hint = f"Did you mean {prefix}{close[0]}?" if close else f"Use one of {', '.join(known)}."
    return InputError(f"Unknown {what} {prefix}{key}. {hint}")


def _check_keys(given: Any, schema: Any, prefix: str) -> None:
    if is_dataclass(schema) and isinstance(given, dict):
        types = get_type_hints(schema)
        for key, value in given.items():
            if key not in types:
                raise unknown("setting", str(key), types, prefix)
            _check_keys(value, types[key], f"{prefix}{key}.")


def _coerced(given: Any, typed: Any) -> Any:
    """Only what was given, and as it was written unless that was a word for something else."""
    if isinstance(given, dict):
        return {key: _coerced(value, typed[key]) for key, value in given.items()}
    return given if given == typed and not isinstance(typed, bool) else typed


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
