import random

import numpy as np
import pytest

from reopt_gnn.io.tables.demands import read_demands
from reopt_gnn.io.vrplib.instances import read_instance, write_instance
from reopt_gnn.io.vrplib.solutions import read_solution, write_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance

JUNK = [
    *(bytes([byte]) for byte in b'\0\xff\n\r\t ,;:.-"#0'),
    *b"nan inf 1e999 -1 99999999999999999999 EOF DEMAND_SECTION GEO Route Cost client".split(),
    "²".encode(),
    b"9" * 5000,
]


def random_instance(rng):
    size = int(rng.integers(2, 12))
    coords = rng.normal(0, 10.0 ** rng.integers(-6, 7), (size, 2)).round(rng.integers(0, 12))
    matrix = (rng.random((size, size)) * 1000).round(rng.integers(0, 5))
    geometry = [(coords, None), (None, matrix + matrix.T), (coords, matrix + matrix.T)]
    ids = list(range(1, size + 1))
    return Instance(
        [0, *rng.integers(0, 5000, size - 1)],
        5000,
        *geometry[rng.integers(3)],
        rounding=str(rng.choice(["nearest", "up", "down", "none"])),
        name="depot 7: north",
        vehicles=[None, 3][rng.integers(2)],
        node_ids=[ids.pop(rng.integers(size)), *ids],
    )


def mangled(content, rng):
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.3:
            lines = content.split(b"\n")
            lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
            content = b"\n".join(lines)
        else:
            at = rng.randint(0, len(content))
            content = content[:at] + rng.choice(JUNK) + content[at + rng.choice([0, 1, 4, 999]) :]
    return content


def write_all(folder, rng):
    instance = random_instance(rng)
    clients = rng.permutation(np.arange(1, instance.num_nodes))
    solution = check_solution(instance, np.array_split(clients, 3), allow_overload=True)
    demands = [0, *rng.integers(0, 5000, instance.num_clients).tolist()]
    write_instance(folder / "a.vrp", instance)
    write_solution(folder / "a.sol", solution)
    rows = [f"{client},{demand}\n" for client, demand in enumerate(demands) if client]
    (folder / "a.csv").write_text("client,demand\n" + "".join(rows))
    return instance, solution, demands


@pytest.mark.filterwarnings("error", "ignore:.*the rounding")
@pytest.mark.parametrize("seed", range(40))
def test_what_is_written_reads_back_unchanged(tmp_path, seed):
    instance, solution, demands = write_all(tmp_path, np.random.default_rng(seed))
    copy = read_instance(tmp_path / "a.vrp")
    for field in ("fingerprint", "name", "vehicles", "node_ids", "coords"):
        assert np.array_equal(getattr(copy, field), getattr(instance, field))
    assert read_solution(tmp_path / "a.sol", copy) == solution
    assert read_demands(tmp_path / "a.csv", copy).tolist() == demands
    assert np.array_equal(read_demands(tmp_path / "a.vrp", instance), instance.demands)


@pytest.mark.filterwarnings("ignore::reopt_gnn.problem.errors.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_mangled_files_raise_only_one_line_input_errors(tmp_path, save, seed):
    instance, _, _ = write_all(tmp_path, np.random.default_rng(seed))
    rng = random.Random(seed)
    for name, read in (
        ("a.vrp", lambda path, _: read_instance(path)),
        ("a.vrp", read_demands),
        ("a.sol", read_solution),
        ("a.csv", read_demands),
    ):
        for _ in range(50):
            path = save(mangled((tmp_path / name).read_bytes(), rng))
            try:
                read(path, instance)
            except InputError as error:
                assert str(error).startswith(str(path))
                assert len(str(error).splitlines()) == 1
                assert len(str(error)) < len(str(path)) + 300
