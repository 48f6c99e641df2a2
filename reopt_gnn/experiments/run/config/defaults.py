"""The files in `configs/`, which alone declare the settings, read without Hydra."""

from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

Settings = dict[str, Any]

# A wheel carries the configs inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[3]
CONFIGS = next(p for p in (_PACKAGE / "configs", _PACKAGE.parent / "configs") if p.is_dir())


def options(group: str) -> list[str]:
    return sorted(path.stem for path in (CONFIGS / group).glob("*.yaml"))


def option(group: str, name: str) -> Settings:
    return deepcopy(_parsed((CONFIGS / group / f"{name}.yaml").read_text(encoding="utf-8")))


@cache
def _parsed(text: str) -> Any:
    return OmegaConf.to_container(OmegaConf.create(text))


def usual() -> Settings:
    """`train.yaml` with its default groups, unresolved."""
    found = option("", "train")
    del found["hydra"]
    for entry in found.pop("defaults")[1:]:
        ((place, name),) = entry.items()
        group, _, key = place.partition("@")
        if isinstance(name, str) and "." not in key:
            found[key or group] = option(group, name)
    return found


def flattened(settings: Settings, prefix: str = "") -> Settings:
    flat: Settings = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = tuple(value) if isinstance(value, list) else value
    return flat


def is_under(key: str, *parents: str) -> bool:
    return any(f"{key}.".startswith(f"{parent}.") for parent in parents)
