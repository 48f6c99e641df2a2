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


def generate_city(num_clients: int, route_size: float, seed: int) -> Instance:
    """Parcels of 1 to 3 units along streets, which are dense in a centre and in its suburbs."""
    rng = np.random.default_rng([seed, 2])
    spreads = rng.uniform(40, 200, size=int(rng.integers(3, 10)))
    centres = rng.normal(0, 350, size=(len(spreads), 2))
    count = max(1, num_clients // int(rng.integers(4, 12)))
    district = rng.choice(len(spreads), size=count, p=spreads / spreads.sum())
    middles = centres[district] + rng.laplace(size=(count, 2)) * spreads[district, None]
    directions = np.exp(1j * rng.uniform(0, np.pi, count)) * rng.uniform(10, 60, count)
    street = rng.integers(count, size=num_clients)
    along = directions[street] * rng.uniform(-1, 1, num_clients)
    clients = middles[street] + np.column_stack([along.real, along.imag])
    depot = np.median(clients, axis=0) if rng.random() < 0.6 else clients.min(axis=0) / 2
    wanted = rng.choice([1, 2, 3], size=num_clients, p=[0.5, 0.3, 0.2])
    return Instance(
        demands=np.append(0, wanted),
        capacity=max(math.ceil(route_size * wanted.mean()), 3),
        coords=np.rint(np.vstack([depot, clients + rng.normal(0, 1, clients.shape)])),
        rounding="nearest",
        name=f"city-n{num_clients + 1}-s{seed}",
    )
