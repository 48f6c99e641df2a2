"""A run's folder: who may write there, and what it says of how it came about."""

import json
import logging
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

from omegaconf import DictConfig, OmegaConf

from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.config.saved import difference, read_config, require_same, run_of
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.errors import InputError, InputWarning

log = logging.getLogger(__name__)

FORMAT, VERSION = "reopt-gnn run", 1
EARLIER = ".earlier"
PICTURES = ("regret.png", "learning.png", "scores.png", "day.png")
REPORTS = ("results.csv", "regret.csv", "scores.csv", "summary.md", *PICTURES)
OUTPUTS = ("checkpoints", "logs", *REPORTS)
# They change how a run is evaluated, or where it runs, and not what is learned.
BESIDE_TRAINING = (
    *(
        "ckpt_path",
        "train",
        "evaluation",
        "regret",
        "uses",
        "solver",
        "fixing",
        "stored",
        "parallel",
    ),
    *("trainer", "logger", "loggers", "callbacks", "pictures", "notes"),
)
FREE_ON_RESUMING = (
    *("model.training.epochs", "model.training.patience", "objective.epochs", "baseline", "models"),
    *BESIDE_TRAINING,
)
LIBRARIES = (
    *("reopt-gnn", "torch", "torch-geometric", "pytorch-lightning", "hydra-core"),
    *("numpy", "numba", "scipy", "scikit-learn", "pyvrp", "hygese", "VRPSolverEasy"),
)


@contextmanager
def recorded_run(config: DictConfig, folder: Path) -> Iterator[None]:
    """Write `run.json` and `config.yaml`. A run that is stopped from outside stays "running"."""
    versions = {"python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    facts = {"format": FORMAT, "version": VERSION, **_commit(), "seed": config.seed}
    settings = plain(config)
    if config.train and (first := run_of(config.ckpt_path)) and (first / "config.yaml").exists():
        # The saved config is of the whole run, and not of the part that is left.
        facts["resumed_from"] = str(config.ckpt_path)
        settings["ckpt_path"] = read_config(first / "config.yaml").get("ckpt_path")

    def record(state: str) -> None:
        content = facts | {"state": state, "versions": versions}
        write_atomically(folder / "run.json", json.dumps(content, indent=2))

    record("running")
    write_atomically(folder / "config.yaml", OmegaConf.to_yaml(settings))
    try:
        yield
    except Exception:
        with suppress(InputError):  # The disk may be the cause.
            record("failed")
        raise
    record("finished")


@contextmanager
def own_folder(config: DictConfig, folder: Path) -> Iterator[bool]:
    """A folder holds one run. Unless that is resumed, it moves to `.earlier` for the next.

    It yields whether the same run was stopped here, as a requeued job was, and so goes on.
    """
    with only_user(folder):
        start = Path(str(config.ckpt_path)).resolve()
        is_inside = start.is_relative_to(folder.resolve()) and start.is_file()
        is_resumed = is_inside and config.train and start.suffix == ".ckpt"
        goes_on = not is_resumed and _was_stopped(config, folder)
        if is_resumed and (folder / "config.yaml").exists():
            require_same(read_config(folder / "config.yaml"), config, folder, *FREE_ON_RESUMING)
        if goes_on:
            log.info("The same run was stopped in %s, and goes on from its checkpoints.", folder)
        elif is_resumed or (is_inside and not config.train):
            _set_aside(folder, REPORTS)
        elif (earlier := _set_aside(folder, OUTPUTS)) and is_inside and not start.exists():
            start.parent.mkdir(parents=True, exist_ok=True)  # Training begins with these weights.
            shutil.copy(earlier / start.relative_to(folder.resolve()), start)
        with recorded_run(config, folder):
            yield goes_on


def _was_stopped(config: DictConfig, folder: Path) -> bool:
    with suppress(InputError):
        if read_record(folder).get("state") == "running" and config.train:
            saved = read_config(folder / "config.yaml")
            is_resumed = str(config.ckpt_path).endswith(".ckpt")  # Then it saved the first start.
            return not difference(saved, config, "parallel", *["ckpt_path"] * is_resumed)
    return False


def _set_aside(folder: Path, names: Iterable[str]) -> Path | None:
    found = [folder / name for name in names if (folder / name).exists()]
    if not found or not (folder / "run.json").exists():  # Else they are not a run's.
        return None
    places = (folder / EARLIER / str(number) for number in count(1))
    (place := next(place for place in places if not place.exists())).mkdir(parents=True)
    for path in (folder / "run.json", folder / "config.yaml"):
        if path.exists():  # A resumed run still reads them, before it writes its own.
            shutil.copy(path, place)
    for path in found:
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


def read_record(folder: Path) -> dict[str, Any]:
    """Its `run.json`, if it has one."""
    if not (path := folder / "run.json").exists():
        return {}
    try:
        if (facts := json.loads(path.read_bytes()))["version"] == VERSION:
            return facts | {"commit": facts["commit"]}
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: not the record of a run ({error}).") from None
    raise InputError(f"{path}: its format needs a later release of reopt-gnn.")
