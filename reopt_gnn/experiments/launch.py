"""Hydra's side of a training run."""

from collections.abc import Sequence
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from reopt_gnn.experiments.scripting import script

# A wheel carries the configs inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[1]
CONFIGS = next(p for p in (_PACKAGE / "configs", _PACKAGE.parent / "configs") if p.is_dir())


def compose(overrides: Sequence[str] = ()) -> DictConfig:
    """The config that `train.py` would use with these arguments."""
    with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
        return hydra.compose("train", list(overrides))


@hydra.main(str(CONFIGS), "train", version_base="1.3")
@script
def main(config: DictConfig) -> None:
    from reopt_gnn.experiments.train import train  # Slow to import, and --help needs none of it.

    train(config, Path(HydraConfig.get().runtime.output_dir))
