"""Trained models as safetensors files: weights and a JSON header, and no pickle."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.features.extras import Extras, Feature
from reopt_gnn.models.header import FORMAT, VERSION, extras_of, uses_of
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.layers import LAYERS, Layer
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.models.networks.own import Own
from reopt_gnn.models.pretrained import WEIGHTS
from reopt_gnn.problem.errors import InputError

KINDS: dict[str, type[Network]] = {"GNN": GNN, "MLP": MLP}
DAMAGE = SafetensorError, OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError

Weights = dict[str, torch.Tensor]


@dataclass(frozen=True)
class OwnCode:
    """A file never causes an import, so whoever opens it brings the parts that are their own."""

    network: Callable[..., Any] | None = None  # It is called with the stored arguments.
    features: Mapping[str, Feature] = field(default_factory=dict)
    layer: Layer | None = None


def header_of(network: Network) -> str:
    header = {
        "version": VERSION,
        "kind": type(network).__name__ if type(network) in KINDS.values() else "own",
        "class": network.title,  # Only ever compared and shown.
        "features": network.columns,
        "settings": network.settings,
        "inputs": network.inputs,
        "threshold": network.threshold,
        "uses": None if network.uses is None else [asdict(use) for use in network.uses],
    }
    return json.dumps(header)


def save_model(path: str | Path, network: Network) -> None:
    # Copies, as safetensors refuses tensors that share memory.
    weights = {name: tensor.clone().contiguous() for name, tensor in network.state_dict().items()}
    write_atomically(path, save(weights, {FORMAT: header_of(network)}))


def load_model(path: str | Path, own: OwnCode | None = None) -> Network:
    """A model from a file, or the package's for "pretrained"."""
    path = WEIGHTS if path == "pretrained" else Path(path)
    return _load(path, _read, ".safetensors", own or OwnCode())


def load_lightning_model(path: str | Path, own: OwnCode | None = None) -> Network:
    """The model in a `.ckpt` of ours. Torch reads only tensors and plain values from it."""
    return _load(Path(path), _read_lightning, ".ckpt", own or OwnCode())


def _read(path: Path) -> tuple[str, Weights]:
    with safe_open(path, "pt") as file:
        weights = {name: file.get_tensor(name) for name in list(file.keys())}
        return (file.metadata() or {})[FORMAT], weights


def _read_lightning(path: Path) -> tuple[str, Weights]:
    try:
        content = torch.load(path, "cpu", weights_only=True)
    except UnpicklingError:  # Its own text advises loading the file unsafely.
        raise ValueError("it holds more than tensors and plain values") from None
    weights = [item for item in content["state_dict"].items() if item[0].startswith("network.")]
    return content[FORMAT], {name.removeprefix("network."): tensor for name, tensor in weights}


def _load(
    path: Path,
    read: Callable[[Path], tuple[str, Weights]],
    suffix: str,
    own: OwnCode,
) -> Network:
    if not path.is_file():
        raise InputError(f"{path}: no such model. Give 'pretrained' or a {suffix} file.")
    try:
        text, weights = read(path)
        if (header := json.loads(text))["version"] in range(1, VERSION + 1):
            build = _own if header["kind"] == "own" else _ours
            network = build(header, weights, extras_of(header, own.features), own)
            network.threshold, network.uses = float(header["threshold"]), uses_of(header)
            return network.eval()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except DAMAGE as error:
        cause = (str(error) or "it ends early").splitlines()[0].rstrip(".:")
        raise InputError(
            f"{path}: not a model of reopt-gnn, or a damaged one ({cause}). "
            f"Give the {suffix} file that training wrote."
        ) from None
    raise InputError(f"{path}: model format {header['version']!r} needs a later reopt-gnn.")


def _ours(header: dict[str, Any], weights: Weights, extras: Extras, own: OwnCode) -> Network:
    kind, settings = KINDS[header["kind"]], dict(header["settings"])
    if own.network not in (None, kind):
        name = header["kind"]
        raise InputError(f"holds the package's {name}, not your own. Use model={name.lower()}.")
    settings |= {"extras": extras} if extras else {}
    weights = {k: (v.float() if v.is_floating_point() else v).clone() for k, v in weights.items()}
    if (layer := settings.get("layer", "gated")) not in LAYERS:
        if own.layer is None or own.layer.__name__ != str(layer).rpartition(".")[2]:
            raise InputError(
                f"has a layer of your own, {layer!r}. Name its class: "
                "load_model(path, layer=...), or model.network.layer=..."
            )
        network = kind(**settings | {"layer": own.layer})
        network.load_state_dict(weights)
        return network
    with torch.device("meta"):  # Allocates nothing, whatever sizes the header states.
        network = kind(**settings)
    network.load_state_dict(weights, assign=True)
    return network


def _own(header: dict[str, Any], weights: Weights, extras: Extras, own: OwnCode) -> Network:
    if own.network is None:
        raise InputError(
            f"holds a network of your own, {header['class']!r}. Name its class: "
            "load_model(path, network=...), --network, or model=own model.network._target_=..."
        )
    settings = header["settings"]
    network = Own(own.network(**settings), settings, extras, header.get("inputs"))
    if network.title != header["class"]:
        raise InputError(f"holds a {header['class']!r}, not a {network.title!r}.")
    try:
        network.load_state_dict(weights)
    except RuntimeError as error:
        cause = " ".join(str(error).splitlines()[-1].split())
        raise InputError(f"its weights do not fit {network.title} as it is now: {cause}") from None
    return network
