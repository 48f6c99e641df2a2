import sys

import pytest

from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.hgs import HGS, _fleet
from tests.solvers.cases import contracted, random_instance, random_problem


def test_fixed_edges_are_refused():
    pytest.importorskip("hygese")
    with pytest.raises(InputError, match="model=None"):
        HGS().solve(contracted(random_instance(0), [[1, 2], [3]]), [], Budget(seconds=1), 0)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "hygese", None)
    with pytest.raises(InputError, match=r"extra \[hgs\]"):
        HGS().solve(random_problem(0), [], Budget(seconds=1), 0)


def test_the_fleet_suffices_when_no_two_clients_share_a_vehicle():
    assert _fleet([51] * 100, capacity=100) >= 100
