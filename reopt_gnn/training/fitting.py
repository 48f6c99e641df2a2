"""Lightning's trainer as every training here uses it."""

import logging
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pytorch_lightning import Callback, LightningDataModule, Trainer
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint, ProgressBar
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import MisconfigurationException, SIGTERMException
from torch.multiprocessing.spawn import ProcessRaisedException

from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.callbacks import Curve, EpochBar, FirstCheckpoint, StopAtNaN
from reopt_gnn.training.checkpoints import AtomicCheckpoints, read_checkpoint
from reopt_gnn.training.module import NetworkModule
from reopt_gnn.training.settings import Training

TERMINATED = 128 + signal.SIGTERM
# Advice that does not apply: batches are cheap to make, and metrics are logged by epoch.
ADVICE = (
    "many workers",
    "number of training batches",
    "LeafSpec",
    "is not empty",
    "on_after_batch_transfer",
    "across ranks is zero",
)


def fit(
    module: NetworkModule,
    data: LightningDataModule,
    training: Training,
    checkpoints: Path | None = None,
    resume: Path | None = None,
    callbacks: Sequence[Callback] = (),
    **trainer_options: Any,
) -> list[dict[str, float]]:
    """Train the module's network in place, and return the metrics of each epoch.

    Given a folder for `checkpoints`, keep the best and the last there, and end with the best
    weights. `resume` is such a checkpoint.
    """
    every, last = min(training.validate_every, training.epochs), None
    monitor = module.monitor if data.val_dataloader() else None
    when: Any = {"every_n_epochs": every, "save_on_train_epoch_end": True}
    when |= {"enable_version_counter": False}
    best, curve, savers = ModelCheckpoint(checkpoints, "best", monitor, **when), Curve(), []
    if checkpoints:
        last = checkpoints / "last.ckpt"
        savers = [*([best] if monitor else []), ModelCheckpoint(checkpoints, "last", **when)]
    has_bar = any(isinstance(one, ProgressBar) for one in callbacks)
    has_bar = has_bar or trainer_options.get("enable_progress_bar", False)
    callbacks = [StopAtNaN(last), curve, *([] if has_bar else [EpochBar()]), *callbacks, *savers]
    if last and not resume:
        callbacks.append(FirstCheckpoint(last))
    if monitor and training.patience:
        callbacks.append(EarlyStopping(monitor, patience=training.patience))
    options = {
        "max_epochs": training.epochs,
        "check_val_every_n_epoch": every,
        "enable_checkpointing": bool(checkpoints),
        "enable_progress_bar": has_bar,
    }
    with without_advice():
        trainer = new_trainer(callbacks=callbacks, **options | trainer_options)
        with _plain_stops(trainer, last):
            trainer.fit(module, datamodule=data, ckpt_path=resume, weights_only=True)
    if Path(best.best_model_path).is_file():  # A resumed run may name one that has moved.
        module.load_state_dict(read_checkpoint(best.best_model_path)["state_dict"])
    module.network.eval().cpu().float()
    if not curve.epochs and last and last.exists():  # Other processes trained.
        return read_checkpoint(last)["callbacks"].get(curve.state_key, {}).get("epochs", [])
    return curve.epochs


def new_trainer(**options: Any) -> Trainer:
    """Making one checks that its devices are there."""
    logging.getLogger("pytorch_lightning").setLevel(logging.WARNING)
    usual: dict[str, Any] = {
        "logger": False,
        "accelerator": "cpu",
        "num_sanity_val_steps": 0,
        "enable_checkpointing": False,
        "enable_progress_bar": False,
        "enable_model_summary": False,
        # A run is one task even under SLURM, whose signals and requeueing are the launcher's.
        "plugins": [LightningEnvironment(), AtomicCheckpoints()],
    }
    try:
        return Trainer(**usual | options)
    except (MisconfigurationException, ValueError, TypeError) as error:
        raise InputError(f"trainer: {' '.join(str(error).split())}") from None


@contextmanager
def without_advice() -> Iterator[None]:
    with warnings.catch_warnings():
        for advice in ADVICE:
            warnings.filterwarnings("ignore", f".*{advice}")
        yield


@contextmanager
def _plain_stops(trainer: Trainer, last: Path | None) -> Iterator[None]:
    """Processes that train for us end as we would: with our message, and when we are told to."""
    try:
        yield
    except ProcessRaisedException as error:
        _, is_ours, cause = str(error).rpartition(f"{InputError.__name__}: ")
        if not is_ours:
            raise
        raise InputError(cause.strip()) from None
    except SystemExit as stop:
        is_told = trainer.received_sigterm or stop.code == TERMINATED
        if not is_told and not isinstance(stop, SIGTERMException):
            raise
        if last and last.exists():
            print(f"Stopped. To resume, add ckpt_path={last}", file=sys.stderr)
        raise SystemExit(TERMINATED) from None  # Lightning's own code is 0.
    finally:
        # Asked more gently, they can wait for each other for ever.
        for process in getattr(trainer.strategy.launcher, "procs", ()):
            process.kill()
