import pytest

from reopt_gnn.io.vrplib.instances import read_instance

SMALL = """\
NAME : small
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2000
NODE_COORD_SECTION
1 0 0
2 1.5 2
3 -6 8.25
4 30 40
DEMAND_SECTION
1 0
2 1200
3 15
4 900
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file and return its path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def small_text():
    return SMALL


@pytest.fixture
def small(save):
    return read_instance(save(SMALL, "small.vrp"))


@pytest.fixture
def moved_depot(save):
    """The small instance with node 3 as its depot."""
    text = SMALL.replace("1 0\n2 1200\n3 15", "1 15\n2 1200\n3 0").replace("1\n-1", "3\n-1")
    return read_instance(save(text, "moved.vrp"))
