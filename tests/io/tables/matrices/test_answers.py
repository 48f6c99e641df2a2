import json

import numpy as np
import pytest

import reopt_gnn as rg
from tests.io.answers import SERVICES, WITH_POINTS, google_routes, osrm

pytestmark = pytest.mark.filterwarnings("error::reopt_gnn.problem.errors.InputWarning")

# In the order of the table: A, the depot and B, each a street from the next. Z is no stop today.
POINTS = [[11.0, 48.0], [11.0, 48.0005], [11.0007, 48.0], [11.0007, 48.0005]]
STOPS = "id,lon,lat,demand,due\nA,11,48,1,9:00\ndepot,11,48.0005,0\nB,11.0007,48,1\n"
METRES = np.array([[0, 80, np.nan, 9], [70, 0, 90, 9], [60, 100, 0, 9], [9, 9, 9, 0]])


@pytest.fixture
def read(save):
    def read(answer, stops=STOPS, encoding="utf-8", **options):
        text = answer if isinstance(answer, str) else json.dumps(answer, indent=1)
        path = save(text.encode(encoding), "roads.json")
        return rg.read_stops(save(stops), 5, matrix=path, **options)

    return read


def asked(service, order=(0, 1, 2)):
    metres = METRES[np.ix_(order, order)]
    return service([POINTS[index] for index in order], metres, metres * 0.6)


def assert_right(instance):
    legs = [0, 0, 1, 2, 2], [1, 2, 0, 0, 1]
    lengths = instance.distance(*legs)
    assert lengths / lengths[0] == pytest.approx(np.array([70, 90, 80, 100, 60]) / 70)
    assert instance.travel(*legs) == pytest.approx([0.7, 0.9, 0.8, 1, 0.6])
    assert np.argwhere(instance.closed).tolist() == [[1, 2]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("service", SERVICES)
def test_each_service_gives_distances_durations_and_closed_roads(read, service, encoding):
    assert_right(read(asked(service), encoding=encoding))


@pytest.mark.parametrize("service", SERVICES)
def test_each_service_states_the_unit_that_a_speed_needs(read, service):
    assert read(asked(service), speed="4.2 km/h").travel(0, 1) == pytest.approx(1)


@pytest.mark.parametrize("order", [(2, 0, 1), (3, 1, 2, 0)])
@pytest.mark.parametrize("service", WITH_POINTS)
def test_points_are_matched_by_position_in_any_order(read, service, order):
    assert_right(read(asked(service, order)))


@pytest.mark.parametrize("service", WITH_POINTS)
def test_a_stop_does_not_get_its_neighbours_point(read, service):
    with pytest.raises(rg.InputError, match="none of its points is where 'B' is"):
        read(asked(service, (0, 1)))


def test_stops_that_were_corrected_since_keep_their_order_but_swapped_degrees_do_not(read):
    with pytest.warns(rg.InputWarning, match="no point is quite where 'B' is"):
        assert_right(read(asked(osrm), STOPS.replace("11.0007", "11.002")))
    with pytest.raises(rg.InputError, match="order of longitude and latitude"):
        read(asked(osrm), STOPS.replace("lon,lat", "lat,lon"))


def test_an_answer_with_no_points_is_doubted_if_a_road_is_shorter_than_the_crow_flies(read):
    with pytest.warns(rg.InputWarning, match="in the order of the table"):
        read(asked(google_routes), STOPS.replace("11.0007", "11.1"))


def test_noise_below_zero_is_zero_and_either_table_closes_a_road(read):
    answer = asked(osrm)
    answer["distances"][0][2], answer["distances"][2][0] = 50, -0.05
    instance = read(answer, speed=5)
    assert instance.distance(2, 1) == 0 and instance.closed[1, 2]


def test_durations_alone_are_the_travel_times_whatever_the_speed(read):
    answer = asked(osrm)
    del answer["distances"]
    with pytest.warns(rg.InputWarning, match="in seconds.*--speed is not used"):
        instance = read(answer, speed=20)
    assert (instance.distance(0, 1), instance.travel(0, 1)) == (42, 0.7)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"code": "TooBig"}, "TooBig"),
        ({"error": {"code": 6004, "message": "Too many"}}, "Too many"),
        ({"error_code": 171, "error": "No suitable edges"}, "No suitable edges"),
        ({"status": "OVER_QUERY_LIMIT", "rows": []}, "OVER_QUERY_LIMIT"),
        ([{"status": {"code": 3, "message": "Bad origin"}}], "Bad origin"),
        (asked(google_routes)[:1] + asked(google_routes)[2:], "pairs of its points are missing"),
        ({"distances": [[0, 1], [1, 0]]}, "there are 3 stops"),
        ('{"distances": [[0, 1', "cut off"),
        ('{"distances": [[0, "a", {}]]}', "not the answer of OSRM"),
    ],
)
def test_a_faulty_answer_is_refused_with_its_cause(read, answer, message):
    with pytest.raises(rg.InputError, match=f"roads.json: .*{message}"):
        read(answer)
