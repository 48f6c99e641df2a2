"""What is too large is refused before it is read. scripts/reading.py times that."""

import os

import pytest

import reopt_gnn as rg
from reopt_gnn.data.records import read_history


@pytest.mark.parametrize(
    ("name", "megabytes", "read"),
    [
        ("a.vrp", 512, lambda path, _: rg.read_instance(path)),
        ("a.csv", 256, lambda path, _: rg.read_stops(path, 5)),
        ("a.csv", 256, rg.read_demands),
        ("a.csv", 256, rg.read_plan),
        ("a.sol", 16, rg.read_plan),
        ("a.json", 32, lambda path, instance: read_history(path.parent, instance)),
    ],
)
def test_each_kind_of_file_has_a_size_limit(save, small, name, megabytes, read):
    os.truncate(path := save("text " * 300, name), megabytes * 2**20 + 1)
    with pytest.raises(rg.InputError, match=f"{name}: is larger than the limit of {megabytes} MB"):
        read(path, small)


def test_too_many_lines_or_stops_are_refused_before_a_later_fault_shows(save, small):
    with pytest.raises(rg.InputError, match="limit of 1,048,576 lines"):
        rg.read_stops(save("\x01" + "\n" * (2**20 + 1)), 5)
    rows = "".join(f"{stop},1,1,1\n" for stop in range(5002))
    with pytest.raises(rg.InputError, match=r"line 5003: .*limit of 5,000 clients"):
        rg.read_stops(save(f"id,lat,lon,demand\n{rows}\x01"), 5)
    with pytest.raises(rg.InputError, match="limit of 100,000 clients"):
        rg.read_solution(save("Route 1:" + " 1" * 300_001), small)
    with pytest.raises(rg.InputError, match="far more numbers than DIMENSION"):
        rg.read_instance(save("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n" + "1 " * 2**20 + "\n\x01"))
