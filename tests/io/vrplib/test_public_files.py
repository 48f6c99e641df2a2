import hashlib

import numpy as np
import pytest
import vrplib

from reopt_gnn.io.benchmarks import PAPER_INSTANCES, checksums, find_instance
from reopt_gnn.io.vrplib.instances import read_instance, write_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("A-n32-k5", 784),
        ("B-n31-k5", 672),
        ("M-n101-k10", 820),
        ("P-n16-k8", 450),
        ("F-n72-k4", 237),
        ("E-n13-k4", 247),
        ("ORTEC-n242-k12", 123750),
    ],
)
def test_public_solutions_have_their_published_cost(formats, name, cost):
    instance = read_instance(formats / f"{name}.vrp")
    assert read_solution(formats / f"{name}.sol", instance).cost == cost


def test_only_its_solution_shows_that_tai75a_is_unrounded(formats):
    vrp, sol = formats / "tai75a.vrp", formats / "tai75a.sol"
    with pytest.warns(InputWarning, match="rounding option to 'none'"):
        assert read_solution(sol, read_instance(vrp)).cost == 1616
    assert read_solution(sol, read_instance(vrp, "none")).cost == pytest.approx(1618.36, abs=0.005)


@pytest.mark.parametrize(
    ("name", "clients", "rounding"),
    [("CMT1", 50, "none"), ("Bre-1", 100, "nearest"), ("att-n48-k4", 47, "nearest")],
)
def test_public_instances_without_a_solution_are_read(formats, name, clients, rounding):
    instance = read_instance(formats / f"{name}.vrp")
    assert (instance.num_clients, instance.rounding) == (clients, rounding)


def test_the_lkh_solution_dialect_is_read(cvrplib, formats):
    instance = read_instance(cvrplib / "X-n524-k153.vrp")
    assert read_solution(formats / "X-n524-k153.154593.sol", instance).cost == 154593


@pytest.mark.parametrize("name", PAPER_INSTANCES)
def test_vrplib_sees_the_same_instance_in_our_copy(cvrplib, tmp_path, name):
    path = find_instance(name, base_url=tmp_path.as_uri())
    instance = read_instance(path)
    write_instance(tmp_path / "copy.vrp", instance)
    original, copy = vrplib.read_instance(path), vrplib.read_instance(tmp_path / "copy.vrp")
    for key in ("capacity", "demand", "node_coord", "depot"):
        assert np.array_equal(original[key], copy[key])
    stated = vrplib.read_solution(path.with_suffix(".sol"))["cost"]
    assert read_solution(path.with_suffix(".sol"), instance).cost == stated


def test_thirty_thousand_clients_are_read(cvrplib, tmp_path):
    path = find_instance("Flanders2", base_url=tmp_path.as_uri())
    instance = read_instance(path)
    assert read_solution(path.with_suffix(".sol"), instance).cost == 4373244


def test_the_shipped_checksums_match_the_benchmark_files(cvrplib):
    assert len(checksums()) == 2 * 104
    for remote, digest in checksums().items():
        path = next(cvrplib.rglob(remote.rpartition("/")[2]))
        assert hashlib.sha256(path.read_bytes()).hexdigest() == digest
