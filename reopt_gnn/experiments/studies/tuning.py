"""An Optuna study of the validation gap, which resumes after a kill."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import optuna
from omegaconf import DictConfig
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import TrialState
from pytorch_lightning import Callback, LightningModule, Trainer
from sqlalchemy import URL

from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.config.defaults import Settings, flattened
from reopt_gnn.experiments.run.config.saved import as_begun, require_same
from reopt_gnn.experiments.run.launch import compose
from reopt_gnn.experiments.run.train import train
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.errors import InputError, check_count

DONE = (TrialState.COMPLETE, TrialState.PRUNED)


class Pruning(Callback):
    """Ends a trial whose validation loss lags behind the others' at the same epoch."""

    def __init__(self, trial: optuna.Trial) -> None:
        self.trial = trial

    def on_validation_end(self, trainer: Trainer, module: LightningModule) -> None:
        self.trial.report(float(trainer.callback_metrics["val/loss"]), trainer.current_epoch)
        if self.trial.should_prune():
            raise optuna.TrialPruned


def tune(overrides: Sequence[str], space_name: str, trials: int, folder: Path) -> optuna.Study:
    """Go on until the study in `folder` has `trials` finished or pruned trials."""
    check_count(trials, "The number of trials", least=1)
    overrides = ["experiment=tune", *overrides]
    config = compose([*overrides, f"+tuning={space_name}"])
    if config.evaluation.days != "validation" or config.labels.validation_days == 0:
        raise InputError("Tuning runs on validation days, never on test days.")
    space = {key: _distribution(key, spec) for key, spec in plain(config.tuning).items()}
    with only_user(folder):
        study = _open(folder, config, space)
        while len(study.get_trials(states=DONE)) < trials:
            trial = study.ask(space)
            # Seeded by the trial, or a resumed study would draw its first points again.
            study.sampler = _sampler(config.seed + trial.number + 1)
            chosen = compose([*overrides, *as_overrides(trial.params)])
            chosen = _as_begun(chosen, study.user_attrs["config"], *space)
            try:
                rows = train(chosen, folder / f"trial-{trial.number}", [Pruning(trial)])
            except optuna.TrialPruned:
                study.tell(trial, state=TrialState.PRUNED)
            else:
                rows = rows[rows.method == chosen.model.name]
                trial.set_user_attr("auc", float(rows.auc.mean()))
                study.tell(trial, float(rows.gap_percent.mean()))
            write_atomically(folder / "trials.csv", study.trials_dataframe().to_csv(index=False))
    return study


def as_overrides(params: Mapping[str, Any]) -> list[str]:
    return [f"{key}={'null' if value is None else value}" for key, value in params.items()]


def _open(folder: Path, config: DictConfig, space: dict[str, BaseDistribution]) -> optuna.Study:
    study = optuna.create_study(
        storage=URL.create("sqlite", database=str(folder / "study.db")).render_as_string(),
        study_name="reopt-gnn",
        direction="minimize",
        pruner=optuna.pruners.MedianPruner(
            n_startup_trials=5, n_warmup_steps=config.model.training.get("epochs", 0) // 2
        ),
        load_if_exists=True,
    )
    study.sampler = _sampler(config.seed + len(study.trials))
    if study.get_trials(states=DONE):
        begun = study.user_attrs["config"]
        require_same(begun, _as_begun(config, begun), folder, "parallel")
    else:
        study.set_user_attr("config", plain(config))
    if not study.trials:  # The present settings go first, as the ones to beat.
        now = flattened(plain(config))
        study.enqueue_trial({key: now[key] for key in space if _allows(space[key], now.get(key))})
    for trial in study.get_trials(states=[TrialState.RUNNING]):  # The lock shows it was killed.
        study.tell(trial.number, state=TrialState.FAIL)
        study.enqueue_trial(trial.params)
    return study


def _as_begun(config: DictConfig, begun: Settings, *free: str) -> DictConfig:
    return as_begun(config, begun, plain(compose(["experiment=tune"])), *free)


def _allows(values: Any, value: Any) -> bool:
    if isinstance(values, CategoricalDistribution):
        return value is not None and value in values.choices
    return isinstance(value, int | float) and values.low <= value <= values.high


def _sampler(seed: int) -> optuna.samplers.BaseSampler:
    return optuna.samplers.TPESampler(seed=seed % 2**32)


def _distribution(key: str, spec: Any) -> BaseDistribution:
    try:
        if "choices" in spec:
            return CategoricalDistribution(**spec)
        is_whole = isinstance(spec["low"], int) and isinstance(spec["high"], int)
        return (IntDistribution if is_whole else FloatDistribution)(**spec)
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(
            f"The search space of {key} needs `choices`, or `low` and `high` ({error})."
        ) from None
