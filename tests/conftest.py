import gc
import os
import tempfile
from pathlib import Path

import numpy as np
import pytest

gc.set_threshold(200_000)  # With torch and Numba loaded, frequent collections slow everything.

# Before the package is imported: tests stay out of the user's cache, but share compiled kernels.
_cache = tempfile.TemporaryDirectory(prefix="reopt-gnn-tests-")
os.environ["REOPT_GNN_CACHE"] = _cache.name
KERNELS = Path(__file__).parents[1] / ".pytest_cache" / "kernels"
KERNELS.mkdir(parents=True, exist_ok=True)
Path(_cache.name, "kernels").symlink_to(KERNELS)

import reopt_gnn as rg  # noqa: E402
from reopt_gnn.data.cells import LabelPlan  # noqa: E402
from reopt_gnn.data.depots import Depot  # noqa: E402
from reopt_gnn.data.labeller import Labeller  # noqa: E402
from reopt_gnn.solvers.sisr.solver import compile_all  # noqa: E402


def pytest_sessionstart(session):
    """Compile once, before the workers would each do it."""
    if (
        getattr(session.config.option, "numprocesses", None)
        and "PYTEST_XDIST_WORKER" not in os.environ
    ):
        compile_all()


def pytest_collection_finish():
    gc.freeze()


def _data(name=None):
    if not os.environ.get("REOPT_GNN_DATA"):
        pytest.skip("REOPT_GNN_DATA does not name a folder of benchmark instances")
    folder = Path(os.environ["REOPT_GNN_DATA"]).resolve()
    if name and not (folder := folder.parent / name).is_dir():
        pytest.skip(f"there is no folder {name} beside REOPT_GNN_DATA")
    return folder


@pytest.fixture(scope="session")
def cvrplib():
    return _data()


@pytest.fixture(scope="session")
def formats():
    return _data("formats")


@pytest.fixture(scope="session")
def solomon():
    return _data("windows")


@pytest.fixture(scope="session")
def fleets():
    return _data("fleets")


@pytest.fixture(scope="session")
def cases():
    return _data("cases")


@pytest.fixture(scope="session")
def real():
    return _data("real")


@pytest.fixture(scope="session")
def samples():
    """Files in each stored format's every version. They are never edited."""
    return Path(__file__).with_name("samples")


@pytest.fixture(scope="session")
def depot():
    instance = rg.generate_instance(40, route_size=6, seed=3)
    return Depot(instance, Labeller(1, 1000).solve(instance, instance.demands, None, [0]))


@pytest.fixture(scope="session")
def cell(depot):
    plan = LabelPlan(30, 6, 3, labeller=Labeller(2, 150), reference=Labeller(2, 400), polish=0)
    return plan.cells([depot], [rg.Scenario.named("20M")], workers=1)[0]


@pytest.fixture
def today(depot):
    """Demands that overload some old routes."""
    demands = rg.Scenario.named("30L").draw(depot.instance, np.random.default_rng(1))
    route = max(depot.old.routes, key=len)
    demands[route] = depot.instance.capacity // len(route) + 1
    return demands


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache, but for the compiled kernels."""
    folder = tmp_path / "cache"
    folder.mkdir()
    (folder / "kernels").symlink_to(KERNELS)
    monkeypatch.setenv("REOPT_GNN_CACHE", str(folder))
    return folder
