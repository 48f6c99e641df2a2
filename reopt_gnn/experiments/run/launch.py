"""Hydra's side of a training run."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig

from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.problem.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

# A wheel carries the configs inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[2]
CONFIGS = next(p for p in (_PACKAGE / "configs", _PACKAGE.parent / "configs") if p.is_dir())


def compose(overrides: Sequence[str] = ()) -> DictConfig:
    """The config that `train.py` would use with these arguments."""
    try:
        with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
            return hydra.compose("train", list(overrides))
    except HydraException as error:
        raise InputError(f"In {' '.join(overrides)}: {str(error).splitlines()[0]}") from None


def run(config: DictConfig, folder: str | Path) -> "DataFrame":
    """Do the config's job in `folder`, and return the rows of its `results.csv`."""
    # These are slow to import, and --help needs none of them.
    from reopt_gnn.experiments.paper.job import reproduce
    from reopt_gnn.experiments.run.train import train

    return (reproduce if "paper" in config else train)(config, Path(folder))


@hydra.main(str(CONFIGS), "train", version_base="1.3")
@script
def main(config: DictConfig) -> None:
    run(config, Path(HydraConfig.get().runtime.output_dir))
