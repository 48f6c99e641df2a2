import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def cvrplib():
    """The folder of benchmark instances; the folder `formats` is beside it."""
    if not os.environ.get("REOPT_GNN_DATA"):
        pytest.skip("REOPT_GNN_DATA does not name a folder of benchmark instances")
    return Path(os.environ["REOPT_GNN_DATA"])
