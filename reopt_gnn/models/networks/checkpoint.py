"""Trained models as safetensors files: weights and a JSON header, and no pickle."""

import json
from collections.abc import Callable
from pathlib import Path
from pickle import UnpicklingError

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.problem.errors import InputError

FORMAT, VERSION = "reopt-gnn model", 1
PRETRAINED = Path(__file__).parents[1] / "pretrained.safetensors"
KINDS: dict[str, type[Network]] = {"GNN": GNN, "MLP": MLP}
DAMAGE = SafetensorError, OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError

Weights = dict[str, torch.Tensor]


def header_of(network: Network) -> str:
    header = {
        "version": VERSION,
        "kind": type(network).__name__,
        "settings": network.settings,
        "threshold": network.threshold,
    }
    return json.dumps(header)


def save_model(path: str | Path, network: Network) -> None:
    write_atomically(path, save(network.state_dict(), {FORMAT: header_of(network)}))


def load_model(path: str | Path) -> Network:
    """A model from a file, or the package's for "pretrained"."""
    return _load(PRETRAINED if path == "pretrained" else Path(path), _read, ".safetensors")


def load_lightning_model(path: str | Path) -> Network:
    """The model in a `.ckpt` of ours. Torch reads only tensors and plain values from it."""
    return _load(Path(path), _read_lightning, ".ckpt")


def _read(path: Path) -> tuple[str, Weights]:
    with safe_open(path, "pt") as file:
        weights = {name: file.get_tensor(name) for name in list(file.keys())}
        return (file.metadata() or {})[FORMAT], weights


def _read_lightning(path: Path) -> tuple[str, Weights]:
    try:
        content = torch.load(path, "cpu", weights_only=True)
    except UnpicklingError:  # Its own text advises loading the file unsafely.
        raise ValueError("it holds more than tensors and plain values") from None
    weights = content["state_dict"].items()
    return content[FORMAT], {name.removeprefix("network."): tensor for name, tensor in weights}


def _load(path: Path, read: Callable[[Path], tuple[str, Weights]], suffix: str) -> Network:
    if not path.is_file():
        raise InputError(f"{path}: no such model. Give 'pretrained' or a {suffix} file.")
    try:
        text, weights = read(path)
        if (header := json.loads(text))["version"] == VERSION:
            with torch.device("meta"):  # Allocates nothing, whatever sizes the header states.
                network = KINDS[header["kind"]](**header["settings"])
            weights = {name: tensor.float().clone() for name, tensor in weights.items()}
            network.load_state_dict(weights, assign=True)
            network.threshold = float(header["threshold"])
            return network.eval()
    except DAMAGE as error:
        cause = (str(error) or "it ends early").splitlines()[0].rstrip(".:")
        raise InputError(
            f"{path}: not a model of reopt-gnn, or a damaged one ({cause}). "
            f"Give the {suffix} file that training wrote."
        ) from None
    raise InputError(f"{path}: model format {header['version']!r} needs a later reopt-gnn.")
