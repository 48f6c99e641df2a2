"""Trained models as safetensors files: weights and a JSON header, and no pickle."""

import json
from pathlib import Path

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.gnn import GNN
from reopt_gnn.models.mlp import MLP
from reopt_gnn.models.network import Network
from reopt_gnn.problem.errors import InputError

FORMAT, VERSION = "reopt-gnn model", 1
PRETRAINED = Path(__file__).with_name("pretrained.safetensors")
KINDS: dict[str, type[Network]] = {"GNN": GNN, "MLP": MLP}


def save_model(path: str | Path, network: Network) -> None:
    header = {
        "version": VERSION,
        "kind": type(network).__name__,
        "settings": network.settings,
        "threshold": network.threshold,
    }
    write_atomically(path, save(network.state_dict(), {FORMAT: json.dumps(header)}))


def load_model(path: str | Path) -> Network:
    """A model from a file, or the package's for "pretrained"."""
    path = PRETRAINED if path == "pretrained" else Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such model. Give 'pretrained' or a .safetensors file.")
    try:
        with safe_open(path, "pt") as file:
            header = json.loads((file.metadata() or {})[FORMAT])
            weights = {name: file.get_tensor(name).float().clone() for name in list(file.keys())}
        if header["version"] == VERSION:
            with torch.device("meta"):  # Allocates nothing, whatever sizes the header states.
                network = KINDS[header["kind"]](**header["settings"])
            network.load_state_dict(weights, assign=True)
            network.threshold = float(header["threshold"])
            return network.eval()
    except (SafetensorError, OSError, LookupError, TypeError, ValueError, RuntimeError) as error:
        cause = str(error).splitlines()[0].rstrip(".:")
        raise InputError(
            f"{path}: not a model of reopt-gnn, or a damaged one ({cause}). "
            "Give the .safetensors file that training wrote."
        ) from None
    raise InputError(f"{path}: model format {header['version']!r} needs a later reopt-gnn.")
