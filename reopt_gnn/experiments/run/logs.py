"""A model's loggers."""

import inspect
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import DictConfig
from pytorch_lightning.loggers import CSVLogger, Logger, WandbLogger

from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.config.saved import run_of
from reopt_gnn.experiments.run.parts import as_partial
from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.adapting import require
from reopt_gnn.training.checkpoints import read_checkpoint

EXTRAS = {"WandbLogger": "wandb", "TensorBoardLogger": "tensorboard"}


def logger_makers(config: DictConfig) -> list["partial[Logger]"]:
    nodes = [config.get("logger"), *(config.get("loggers") or {}).values()]
    makers = [as_partial(node, "A logger") for node in nodes if node]
    for make in makers:
        if extra := EXTRAS.get(make.func.__name__):
            require(extra, extra=extra)
    return makers


def loggers(config: DictConfig, folder: Path, name: str, resume: Path | None) -> list[Logger]:
    """Each has the run's settings as its hyperparameters. A resumed run's CSV begins with the
    metrics up to its checkpoint.
    """
    earlier = _earlier_metrics(resume) if resume else []
    place, made = {"save_dir": str(folder), "name": name, "version": ""}, []
    for make in logger_makers(config):
        folder.mkdir(exist_ok=True)
        taken = inspect.signature(make).parameters.keys() - make.keywords.keys()
        try:
            made.append(make(**{key: value for key, value in place.items() if key in taken}))
        except ImportError as error:
            raise InputError(f"{make.func.__name__}: {str(error).splitlines()[0]}") from None
    for logger in made:
        logger.log_hyperparams(plain(config))
        if isinstance(logger, CSVLogger) and earlier:
            for row in earlier:
                logger.log_metrics(row, int(row["step"]))
            logger.save()
    return made


def close(made: Sequence[Logger]) -> None:
    """Weights & Biases would log the next model into the run that is open."""
    for logger in made:
        if isinstance(logger, WandbLogger):
            logger.experiment.finish()


def _earlier_metrics(checkpoint: Path) -> list[dict[str, Any]]:
    if not (run := run_of(str(checkpoint))):
        return []
    # An earlier release gave each resumption a file of its own.
    logs = run / "logs" / checkpoint.resolve().parent.name
    paths = [logs / "metrics.csv", *sorted(logs.glob("version_*/metrics.csv"))]
    tables = [pd.read_csv(path) for path in paths if path.exists() and path.stat().st_size]
    steps = read_checkpoint(checkpoint)["global_step"]
    return [
        {
            key: int(value) if key in ("epoch", "step") else value
            for key, value in row.dropna().items()
        }
        for table in tables
        for _, row in table[table.step < steps].iterrows()
    ]
