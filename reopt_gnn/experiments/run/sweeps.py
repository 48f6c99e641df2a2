"""The jobs of a sweep: each fails alone and shares the cores, and together they get a report."""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra.experimental.callback import Callback
from joblib import cpu_count
from omegaconf import DictConfig

from reopt_gnn.io.console import say, show
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.problem.errors import InputError

log = logging.getLogger(__name__)

ERROR = "error.txt"


@contextmanager
def failing_alone(folder: Path) -> Iterator[None]:
    """A job's error goes to a file in its folder, whose last line names the cause."""
    (folder / ERROR).unlink(missing_ok=True)
    try:
        yield
    except Exception as error:
        text = f"{error}\n" if isinstance(error, InputError) else traceback.format_exc()
        log.error("This job failed, and the others go on: %s", text.splitlines()[-1])
        write_atomically(folder / ERROR, text)


def with_its_cores(config: DictConfig, launcher: DictConfig) -> DictConfig:
    """Where joblib runs jobs side by side, "all cores" are each one's share of them."""
    if not str(launcher.get("_target_")).endswith("JoblibLauncher") or config.parallel.address:
        return config
    cores, config = cpu_count(), config.copy()
    jobs = launcher.n_jobs if launcher.n_jobs > 0 else max(cores + 1 + launcher.n_jobs, 1)
    for key in ("workers", "evaluation_workers"):
        if isinstance(config.parallel[key], int) and config.parallel[key] < 0:
            config.parallel[key] = max(cores // jobs, 1)
    return config


class SweepReport(Callback):
    """Ends the program with code 1 if a job has failed."""

    def on_multirun_end(self, config: DictConfig, **_: Any) -> None:
        from reopt_gnn.experiments.run.sweep_report import write_report  # Pandas is slow to import.

        folder = Path(config.hydra.sweep.dir)
        failed = sorted(folder.glob(f"*/{ERROR}"))
        jobs = {path.parent for path in folder.glob("*/summary.md")} - {
            one.parent for one in failed
        }
        if jobs:
            show(f"\n{write_report(sorted(jobs), folder)}")
        for path in failed:
            say("error", f"{path.parent}: {path.read_text().splitlines()[-1]}")
        if failed:
            raise SystemExit(1)
