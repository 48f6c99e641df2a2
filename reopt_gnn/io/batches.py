"""Batches of instances in `.npz` files, as rl4co and its kin save them."""

import math
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from reopt_gnn.io.text import located
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance

MAX_BYTES = 2**29  # Unpacked.
MAX_UNNAMED = 8  # Of a larger batch, one must say which are wanted.
MAX_DENOMINATOR = 10_000
NAMES = {
    "locs": ("locs", "loc", "locations", "node_xy", "coords"),
    "depot": ("depot", "depots", "depot_xy"),
    "demand": ("demand", "demands", "node_demand", "demand_linehaul"),
    "capacity": ("capacity", "capacities", "vehicle_capacity"),
}


def read_batch(path: Path, chosen: Sequence[int] | None = None) -> list[Instance]:
    """The `chosen` instances, counted from 0. Without a `depot`, it is the first of the `locs`.

    Demands that are all at most 1 are shares of a vehicle, and get their whole numbers back.
    """
    arrays = _arrays(path)
    if arrays["locs"].ndim == 2:  # A single instance.
        arrays = {name: values[None] for name, values in arrays.items()}
    count = len(arrays["locs"]) if arrays["locs"].ndim else 0
    if chosen is None and count > MAX_UNNAMED:
        raise InputError(f"{path}: holds {count:,} instances. Choose some: {path}:0 or {path}:0-7.")
    chosen = range(count) if chosen is None else chosen
    if not chosen or chosen[-1] >= count:
        raise InputError(f"{path}: holds {count:,} instances, numbered from 0.")
    if "capacity" in arrays and arrays["capacity"].size == 1:
        arrays["capacity"] = np.full(count, arrays["capacity"].item())
    for name, values in arrays.items():
        if not values.ndim or len(values) != count:
            raise InputError(f"{path}: has {count:,} instances, but not as many of {name}.")
    found = []
    for index in chosen:
        with located(f"{path}, instance {index}"):
            one = {name: values[index] for name, values in arrays.items()}
            found.append(_instance(one, f"{path.stem}-{index}"))
    return found


def _arrays(path: Path) -> dict[str, FloatArray]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: unpacks to more than {MAX_BYTES // 2**20} MB.")
        with np.load(path, allow_pickle=False) as file:
            ours = {name: key for key, names in NAMES.items() for name in names}
            if others := [name for name in file if name not in ours]:
                raise InputError(
                    f"{path}: holds {others[0]!r}, which is not read. Save only {', '.join(NAMES)}."
                )
            arrays = {ours[name]: file[name].astype(np.float64) for name in file}
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except (OSError, ValueError, TypeError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: not an .npz file of plain numbers, or a damaged one.") from None
    for name in {"locs", "demand"} - set(arrays):
        raise InputError(f"{path}: has no array {name!r}.")
    return arrays


def _instance(arrays: dict[str, FloatArray], name: str) -> Instance:
    coords, demands = arrays["locs"], arrays["demand"].ravel()
    if coords.ndim != 2 or coords.shape[1] != 2 or arrays.get("depot", coords[0]).size != 2:
        raise InputError("locs must have the shape [nodes, 2], and there must be one depot.")
    if "depot" in arrays:
        coords = np.vstack([arrays["depot"].ravel(), coords])
    if len(demands) == len(coords) - 1:
        demands = np.append(0.0, demands)
    are_shares = bool((demands % 1).any() and demands.max() <= 1)
    if "capacity" not in arrays and not are_shares:
        raise InputError("it has no capacity, and its demands are not shares of 1.")
    capacity = float(arrays["capacity"].ravel()[0]) if "capacity" in arrays else 1.0
    if are_shares:  # A capacity above 1 is then the one that they were divided by.
        demands, capacity = _whole_shares(demands, capacity)
    return Instance(demands, capacity, coords, name=name)


def _whole_shares(shares: FloatArray, capacity: float) -> tuple[FloatArray, float]:
    """In 32 bits, thirty thirtieths may not fit a vehicle."""
    stated = [capacity] if capacity > 1 else range(1, MAX_DENOMINATOR + 1)
    for parts in stated:
        if np.allclose(shares * parts, whole := np.rint(shares * parts), rtol=3e-7, atol=0):
            return whole, parts
    if not math.isclose(capacity, 1):
        raise InputError(
            f"its demands are at most 1, but no whole shares of the capacity of {capacity:g}. Save "
            "them as shares with a capacity of 1, or in the capacity's unit."
        )
    return shares, 1.0
