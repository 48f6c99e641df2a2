"""The configs that runs have saved, this release's and earlier ones'."""

from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf, open_dict

from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.config.defaults import Settings, flattened, is_under, option, usual
from reopt_gnn.moved import MOVED
from reopt_gnn.problem.errors import InputError

# Keys that earlier releases did not have. All but one do by default what those did.
NEW_KEYS = (
    *(
        "days",
        "recorded",
        "models",
        "stored",
        "regret",
        "uses",
        "pictures",
        "protocol",
        "labels.quick_effort",
    ),
    *("evaluation.instance", "evaluation.scenario", "evaluation.history", "evaluation.threads"),
)
AS_BEFORE = {"labels.thorough_days": None}


def read_config(path: Path) -> Settings:
    try:
        return dict(yaml.safe_load(path.read_bytes()))
    except (OSError, yaml.YAMLError, TypeError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{path}: not the settings of a run ({cause}).") from None


def run_of(checkpoint: str | None) -> Path | None:
    """The folder of the run that wrote a `.ckpt`, if it is still in there."""
    if not str(checkpoint).endswith(".ckpt"):
        return None
    folders = Path(str(checkpoint)).resolve().parents[:4]
    return next((one for one in folders if (one / "run.json").is_file()), None)


def is_earlier(settings: Settings | DictConfig) -> bool:
    return "regret" not in settings


def upgraded(config: DictConfig) -> DictConfig:
    """An earlier release's config with the keys that came later."""
    if not is_earlier(config):
        return config
    found, today = OmegaConf.create(plain(config)), OmegaConf.create(usual())
    if "paper" in found:
        today.protocol = option("experiment", "paper")["protocol"]
    for key, value in ({key: OmegaConf.select(today, key) for key in NEW_KEYS} | AS_BEFORE).items():
        if OmegaConf.select(found, key) is None:
            OmegaConf.update(found, key, value)
    return found


def as_begun(config: DictConfig, saved: Settings, defaults: Settings, *free: str) -> DictConfig:
    """Work that an earlier release began goes on under that release's defaults.

    Each setting that is at today's `defaults` takes its `saved` value, but for the `free` keys.
    """
    if not is_earlier(saved):
        return config
    found, now, usually = config.copy(), flattened(plain(config)), flattened(defaults)
    for key, value in (flattened(saved) | AS_BEFORE).items():
        is_unset = key in now and key in usually and now[key] == usually[key]
        # A file never names the code that is imported.
        is_plain = not key.endswith("_target_") and key != "model.network.layer"
        if is_unset and is_plain and "${" not in repr(value) and not is_under(key, *free):
            with open_dict(found):
                OmegaConf.update(found, key, list(value) if isinstance(value, tuple) else value)
    return found


def difference(saved: Settings, config: DictConfig, *free: str) -> str | None:
    """The first setting that is not as it was saved, but for the `free` keys.

    A key that `saved` lacks came with a later release.
    """
    now = flattened(plain(config))
    for key, value in flattened(saved).items():
        if _present(now.get(key)) != _present(value) and not is_under(key, *free):
            return f"{key}={value!r}, not {now.get(key)!r}"
    return None


def require_same(saved: Settings, config: DictConfig, where: Path, *free: str) -> None:
    """Refuse to add to work that was begun with other settings."""
    if differs := difference(saved, config, *free):
        raise InputError(f"{where}: was begun with {differs}. Use another folder.")


def _present(value: Any) -> Any:
    """A class under today's name."""
    module, dot, name = value.rpartition(".") if isinstance(value, str) else ("", "", "")
    return MOVED[module] + dot + name if module in MOVED else value
