import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.generator import DEMANDS, DEPOTS, POSITIONS

LINE = [[0, 0], [2.5, 0], [6, 0]]


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [("nearest", [3, 4]), ("none", [2.5, 3.5]), ("up", [3, 4]), ("down", [2, 3])],
)
def test_halves_round_up_as_in_tsplib(rounding, expected):
    instance = rg.Instance([0, 1, 1], 5, LINE, rounding=rounding)
    assert instance.distance([0, 1], [1, 2]).tolist() == expected


def test_the_matrix_counts_where_there_are_coordinates_too():
    instance = rg.Instance([0, 1, 1], 5, LINE, [[0, 7, 8], [7, 0, 9], [8, 9, 0]])
    assert rg.check_solution(instance, [[1, 2]]).cost == 24


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 6, 1]}, "Client 1 wants 6, more than the capacity of 5"),
        ({"demands": [0, 1, -1]}, "Client 2 wants -1"),
        ({"demands": [0, "x", 1]}, "numeric"),
        ({"demands": [1, 1, 1]}, "depot"),
        ({"demands": [0, np.nan, 1]}, "finite"),
        ({"capacity": 0}, "capacity"),
        ({"coords": None}, "coordinates, a distance matrix or both"),
        ({"coords": LINE[:2]}, "shape"),
        ({"distances": [[0, 1, 2], [1, 0, 3], [2, -4, 0]]}, "index 2 to 1 .* negative"),
        ({"ids": ["depot", "a", "a"]}, "3 different ids"),
        ({"windows": [[0, 9], [5, 4], [0, 9]]}, "client 1 closes at 4, before it opens at 5"),
        ({"service": [0, -1, 0]}, "client 1 is negative"),
        ({"speed": 0}, "speed must be a number above 0"),
        ({"service": [1, 1, 1], "max_duration": 9}, "depot cannot have a service time"),
        ({"demands": np.zeros(100_002)}, "limit of 100,000"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(changes, message):
    with pytest.raises(rg.InputError, match=message):
        rg.Instance(**{"demands": [0, 1, 1], "capacity": 5, "coords": LINE} | changes)


def test_a_client_is_never_its_own_neighbour_even_at_a_shared_address():
    instance = rg.Instance([0, 1, 1, 1], 5, [[0, 0], [1, 1], [1, 1], [1, 1]])
    assert [sorted(row) for row in instance.neighbours[1:].tolist()] == [[2, 3], [1, 3], [1, 2]]


def test_the_fingerprint_follows_the_content_and_not_the_name():
    one, same = (rg.Instance([0, 1, 1], 5, LINE, name=name) for name in "ab")
    assert one.fingerprint == same.fingerprint != rg.Instance([0, 1, 2], 5, LINE).fingerprint


@pytest.mark.parametrize("number", range(len(DEMANDS)))
def test_generated_instances_have_the_asked_size_and_repeat(number):
    attributes = DEPOTS[number % 3], POSITIONS[number % 3], DEMANDS[number]
    one, same, other = (rg.generate_instance(200, *attributes, 12, seed) for seed in (0, 0, 1))
    assert one.num_clients == 200
    assert one.capacity / one.demands[1:].mean() == pytest.approx(12, rel=0.05)
    assert one.fingerprint == same.fingerprint != other.fingerprint


def test_clustered_clients_stand_closer_than_random_ones():
    clustered, scattered = (rg.generate_instance(positions=p) for p in ("clustered", "random"))
    assert clustered.spacing < 0.7 * scattered.spacing


def test_decimal_loads_fit_exactly_and_never_round_into_overload():
    def routes(demands):
        instance = rg.Instance(demands, 0.3, LINE)
        return len(rg.Reoptimizer(instance, None).solve(demands, iterations=100).routes)

    assert (routes([0, 0.1, 0.2]), routes([0, 0.1, 0.2000001])) == (1, 2)
    with pytest.raises(rg.InputError, match=r"carries 0\.31, more than the capacity of 0\.3"):
        rg.check_solution(rg.Instance([0, 0.11, 0.2], 0.3, LINE), [[1, 2]])
