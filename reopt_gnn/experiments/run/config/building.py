"""From a part of a config to plain values and objects."""

from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf

from reopt_gnn.problem.errors import InputError


def build(config: DictConfig, **arguments: Any) -> Any:
    """Instantiate a `_target_`, letting its own complaint about bad input through."""
    try:
        return instantiate(config, **arguments, _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        if isinstance(error.__cause__, ImportError | TypeError):  # A wrong name or argument.
            raise InputError(" ".join(str(error).split())) from None
        raise


def plain(config: DictConfig) -> Any:
    return OmegaConf.to_container(config, resolve=True)
