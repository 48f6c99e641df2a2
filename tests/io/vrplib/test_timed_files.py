import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.cli import main

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      10        10         4         20        30          5
    2      0         10         4          0        15          5
"""


def test_solomons_format_is_read_with_distances_cut_to_a_decimal(save):
    instance = rg.read_instance(save(SOLOMON))
    assert (instance.name, instance.vehicles, instance.distance(0, 1)) == ("tiny", 2, 14.1)
    assert instance.windows.tolist() == [[0, 100], [20, 30], [0, 15]]
    assert rg.Reoptimizer(instance, None).solve(instance.demands, iterations=20).routes == [[2, 1]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20        30", "40        30", "line 11: customer 1 closes at 30, before it opens"),
        ("15          5", "15", "line 12: a row of the table of customers holds"),
        ("  2         10", "  10", "number of vehicles and their capacity"),
    ],
)
def test_a_faulty_solomon_file_is_refused(save, old, new, message):
    with pytest.raises(rg.InputError, match=message):
        rg.read_instance(save(SOLOMON.replace(old, new, 1)))


def test_times_directions_and_decimals_survive_writing(save, tmp_path):
    roads = [[0, 1, None], [2, 0, 3], [4, 5, 0]]
    directed = rg.Instance([0, 1.125, 1], 2.125, distances=roads, max_distance=30)
    for instance in (rg.read_instance(save(SOLOMON)), directed):
        rg.write_instance(tmp_path / "a.vrp", instance)
        assert rg.read_instance(tmp_path / "a.vrp").fingerprint == instance.fingerprint


def test_distance_counts_service_times_if_there_are_any(save, small_text):
    plain = rg.read_instance(save("DISTANCE : 200\n" + small_text)).times
    served = rg.read_instance(save("DISTANCE : 200\nSERVICE_TIME : 10\n" + small_text)).times
    assert (plain.max_distance, plain.max_duration) == (200, np.inf)
    assert (served.max_distance, served.max_duration) == (np.inf, 200)


def test_public_solutions_pass_at_their_cost_and_fail_once_late(solomon, formats, tmp_path, capsys):
    paths = [*solomon.glob("*.txt"), *solomon.glob("*.vrp")]
    paths += [formats / "CMT6.vrp", formats / "Golden_1.vrp"]
    assert len(paths) == 13
    for path in paths:
        rounding, stated = "none" if path.parent == formats else "dimacs", path.with_suffix(".sol")
        assert main(["check", str(path), str(stated), "--rounding", rounding]) == 0
        out, err = capsys.readouterr()
        assert float(out.split("cost ")[1].split(",")[0]) == pytest.approx(
            float(stated.read_text().split()[-1]), abs=0.01
        )
        assert not err
        old = rg.read_solution(stated, rg.read_instance(path, rounding))
        rng = np.random.default_rng(0)
        late = [rng.permutation(route).tolist() for route in old.routes]
        rg.write_solution(tmp_path / "late.sol", rg.Solution(late, 0))
        assert main(["check", str(path), str(tmp_path / "late.sol"), "--rounding", rounding]) == 1
        fault = capsys.readouterr().err
        assert "closes at" in fault or ", above " in fault
