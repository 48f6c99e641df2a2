"""What a run folder says of how it came about, and many folders as one table."""

import json
import platform
import shutil
import subprocess
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from omegaconf import DictConfig, OmegaConf

from reopt_gnn.evaluation.results import read_results
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.moved import MOVED
from reopt_gnn.problem.errors import InputError, InputWarning

FORMAT, VERSION = "reopt-gnn run", 1
EARLIER = ".earlier"
REPORTS = ("results.csv", "summary.md", "day.png")
OUTPUTS = ("checkpoints", "logs", *REPORTS)
FREE_ON_RESUMING = (
    *("ckpt_path", "model.training.epochs", "model.training.patience", "baseline", "evaluation"),
    *("solver", "fixing", "parallel", "trainer", "logger", "loggers", "callbacks", "notes"),
    "train",
)
LIBRARIES = (
    *("reopt-gnn", "torch", "torch-geometric", "pytorch-lightning", "hydra-core"),
    *("numpy", "numba", "scipy", "scikit-learn", "pyvrp", "hygese", "VRPSolverEasy"),
)


def begin_run(config: DictConfig, folder: Path) -> None:
    versions = {"python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    facts = {"format": FORMAT, "version": VERSION, **_commit(), "seed": config.seed}
    write_atomically(folder / "run.json", json.dumps(facts | {"versions": versions}, indent=2))
    write_atomically(folder / "config.yaml", OmegaConf.to_yaml(config, resolve=True))


@contextmanager
def own_folder(config: DictConfig, folder: Path) -> Iterator[None]:
    """A folder holds one run. Unless that is resumed, it moves to `.earlier` for the next."""
    with only_user(folder):
        start = Path(str(config.ckpt_path)).resolve()
        is_inside = start.is_relative_to(folder.resolve()) and start.is_file()
        if is_inside and config.train and start.suffix == ".ckpt":
            if (folder / "config.yaml").exists():
                require_same(read_config(folder / "config.yaml"), config, folder, *FREE_ON_RESUMING)
            _set_aside(folder, REPORTS)
        elif is_inside and not config.train:
            _set_aside(folder, REPORTS)
        elif (earlier := _set_aside(folder, OUTPUTS)) and is_inside and not start.exists():
            start.parent.mkdir(parents=True, exist_ok=True)  # Training begins with these weights.
            shutil.copy(earlier / start.relative_to(folder.resolve()), start)
        begin_run(config, folder)
        yield


def _set_aside(folder: Path, names: Iterable[str]) -> Path | None:
    found = [folder / name for name in names if (folder / name).exists()]
    if not found or not (folder / "run.json").exists():  # Else they are not a run's.
        return None
    places = (folder / EARLIER / str(number) for number in count(1))
    (place := next(place for place in places if not place.exists())).mkdir(parents=True)
    for path in (*found, folder / "run.json", folder / "config.yaml"):
        if path.exists():
            path.rename(place / path.name)
    warnings.warn(f"{folder} held an earlier run's files. They are in {place}.", InputWarning, 2)
    return place


def _commit() -> dict[str, Any]:
    """The checkout's commit and whether it has been edited since, or the commit pip installed."""
    root = Path(__file__).parents[3]
    if (root / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            commit, edits = (
                subprocess.check_output(["git", *words], cwd=root, stderr=subprocess.DEVNULL)
                for words in (["rev-parse", "HEAD"], ["status", "--porcelain", "-uno"])
            )
            return {"commit": commit.decode().strip(), "edited": bool(edits)}
    with suppress(metadata.PackageNotFoundError, LookupError):
        origin = json.loads(metadata.distribution("reopt-gnn").read_text("direct_url.json") or "{}")
        return {"commit": origin["vcs_info"]["commit_id"], "edited": False}
    return {"commit": None, "edited": None}


def load_runs(*folders: str | Path) -> pd.DataFrame:
    """The results of every run in or below `folders`.

    Each row also has its folder as `run`, its `commit`, and its settings as `config.seed`,
    `config.model.network.width` and so on. Lists become tuples, so that they can be grouped by.
    """
    paths: dict[Path, Path] = {}
    for folder in folders:
        runs = [path.parent for path in sorted(Path(folder).rglob("results.csv"))]
        runs = [run for run in runs if EARLIER not in run.relative_to(folder).parts]
        if not (runs := [run for run in runs if (run / "config.yaml").exists()]):
            raise InputError(f"{folder}: holds no run with a results.csv and a config.yaml.")
        paths |= {run.resolve(): run for run in runs}
    if not paths:
        raise InputError("Name at least one folder of runs.")
    tables = []
    for run in paths.values():
        rows = read_results(run / "results.csv")
        facts = {"run": str(run), "commit": _read_commit(run / "run.json")}
        facts |= flattened(read_config(run / "config.yaml"), "config.")
        tables.append(rows.join(pd.DataFrame([facts] * len(rows))))
    return pd.concat(tables, ignore_index=True)


def read_config(path: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(path.read_bytes()))
    except (OSError, yaml.YAMLError, TypeError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{path}: not the settings of a run ({cause}).") from None


def flattened(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = tuple(value) if isinstance(value, list) else value
    return flat


def require_same(saved: dict[str, Any], config: DictConfig, where: Path, *free: str) -> None:
    """Refuse to add to work that was begun with other settings, but for the `free` keys.

    A key that `saved` lacks came with a later release, whose default keeps the old behaviour.
    """
    now: Any = OmegaConf.to_container(config, resolve=True)
    now = flattened(now)
    for key, value in flattened(saved).items():
        if _present(now.get(key)) != _present(value) and not any(
            f"{key}.".startswith(f"{one}.") for one in free
        ):
            raise InputError(
                f"{where}: was begun with {key}={value!r}, not {now.get(key)!r}. "
                "Use another folder."
            )


def _present(value: Any) -> Any:
    """A class under today's name."""
    module, dot, name = value.rpartition(".") if isinstance(value, str) else ("", "", "")
    return MOVED[module] + dot + name if module in MOVED else value


def _read_commit(path: Path) -> str | None:
    if not path.exists():
        return None
    try:
        if (facts := json.loads(path.read_bytes()))["version"] == VERSION:
            return facts["commit"]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: not the record of a run ({error}).") from None
    raise InputError(f"{path}: its format needs a later release of reopt-gnn.")
