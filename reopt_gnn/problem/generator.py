"""Random instances with the attributes of the X set (Uchoa et al. 2017)."""

import math

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance, IntArray, check_size

GRID = 1000
DEPOTS = ("central", "eccentric", "random")
POSITIONS = ("random", "clustered", "random-clustered")
DEMANDS = ("unit", "1-10", "5-10", "1-100", "50-100", "quadrant", "many-small")
CLUSTER_DECAY = 40


def generate_instance(
    num_clients: int = 100,
    depot: str = "random",
    positions: str = "random-clustered",
    demands: str = "1-100",
    route_size: float = 8.0,
    seed: int = 0,
) -> Instance:
    """An instance on a 1000 x 1000 grid whose routes hold about `route_size` clients."""
    check_size(num_clients, matrix=False)
    for what, value, known in (
        ("depot", depot, DEPOTS),
        ("positions", positions, POSITIONS),
        ("demands", demands, DEMANDS),
    ):
        if value not in known:
            raise InputError(f"Unknown {what} {value!r}. Use one of {', '.join(known)}.")
    if not route_size >= 1:
        raise InputError(f"The route size must be at least 1, not {route_size}.")

    rng = np.random.default_rng(seed)
    origin = {"central": (GRID // 2,) * 2, "eccentric": (0, 0), "random": _points(1, rng)[0]}[depot]
    scattered = {"random": num_clients, "clustered": 0}.get(positions, num_clients // 2)
    clients = np.vstack([_points(scattered, rng), _clusters(num_clients - scattered, rng)])
    clients = rng.permutation(clients)
    wanted = _demands(demands, clients, rng)
    return Instance(
        demands=np.append(0, wanted),
        capacity=max(math.ceil(route_size * wanted.mean()), int(wanted.max())),
        coords=np.vstack([np.asarray(origin), clients]),
        rounding="nearest",
        name=f"generated-n{num_clients + 1}-s{seed}",
    )


def _points(count: int, rng: np.random.Generator) -> IntArray:
    return rng.integers(0, GRID, size=(count, 2), endpoint=True)


def _clusters(count: int, rng: np.random.Generator) -> IntArray:
    """Three to eight seeds attract the other clients, with an exponential decay."""
    points = seeds = _points(int(rng.integers(3, 9)), rng)
    while len(points) < count:
        candidates = _points(4096, rng)
        distances = np.linalg.norm(candidates[:, None] - seeds, axis=2)
        accepted = rng.random(len(candidates)) < np.exp(-distances / CLUSTER_DECAY).sum(axis=1)
        points = np.vstack([points, candidates[accepted]])
    return points[:count]


def _demands(kind: str, clients: IntArray, rng: np.random.Generator) -> IntArray:
    def uniform(low: int, high: int) -> IntArray:
        return rng.integers(low, high, size=len(clients), endpoint=True)

    if kind == "unit":
        return uniform(1, 1)
    if kind == "quadrant":
        even = (clients[:, 0] < GRID / 2) == (clients[:, 1] < GRID / 2)
        return np.where(even, uniform(1, 50), uniform(51, 100))
    if kind == "many-small":
        small = rng.random(len(clients)) < rng.uniform(0.7, 0.95)
        return np.where(small, uniform(1, 10), uniform(50, 100))
    low, high = kind.split("-")
    return uniform(int(low), int(high))
