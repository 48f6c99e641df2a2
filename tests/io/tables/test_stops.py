import pytest

import reopt_gnn as rg

PLAIN = "id,x,y,demand\ndepot,0,0,0\nA,3,4,1.5\n007,6,8,2\n"
NAMES = "id,demand\ndepot,0\nA,1\nB,2\n"


def facts(instance):
    return instance.ids, instance.demands.tolist(), instance.coords.tolist()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Tuesday\n\nQty (kg);Y;X;Stop ID;Notes\n1,5;4;3;A;ring\n;0;0;depot\n2;8;6;007\nTotal;;;\n",
        "name\tx\ty\tweight\ndepot\t0\t0\t\n A \t3\t4\t1.500\n'007\t6.0\t8\t2\n",
        PLAIN.encode("utf-16"),
        PLAIN + "Total,9,12,3.5\n",
    ],
)
def test_dialects_give_the_same_stops(save, text):
    expected = ("depot", "A", "007"), [0, 1.5, 2], [[0, 0], [3, 4], [6, 8]]
    assert facts(rg.read_stops(save(text), 5)) == expected


def test_degrees_give_great_circle_kilometres(save):
    instance = rg.read_stops(save("id,lng,lat,size\nH,0,60.000,0\nA,1,60,1\nB,0,61,1\n"), 5)
    assert instance.distance(0, [1, 2]).tolist() == pytest.approx([55.597, 111.195], abs=1e-3)


def test_the_depot_is_the_named_row_then_the_one_so_called_then_an_idle_first(save):
    path = save("id,x,y,demand\nfirst,0,0,0\nDepot,1,1,0\nyard,2,2,0\n")
    assert [rg.read_stops(path, 5, depot=d).ids[0] for d in ("yard", None)] == ["yard", "Depot"]
    assert rg.read_stops(save("id,x,y,demand\nfirst,0,0,0\nA,1,1,0\n"), 5).ids[0] == "first"


def test_orders_at_one_place_are_summed_without_rounding_into_overload(save):
    with pytest.warns(rg.InputWarning, match="orders of 'A' are summed"):
        instance = rg.read_stops(save("id,x,y,demand\nH,0,0,0\nA,1,1,0.1\nA,1,1,0.2\n"), 0.3)
    assert rg.Reoptimizer(instance, None).solve(instance.demands, iterations=0).routes == [[1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "A,9,9,1\n", "line 5: stop 'A' is also on line 3, at another place"),
        (PLAIN + "A,3,4,4\n", "line 5: .*wants 5.5 in all"),
        (PLAIN + "B,3,4,\n", "line 5: the demand of stop 'B' is missing"),
        (PLAIN + "B,3,,1\n", "line 5: the y of stop 'B' is missing"),
        (PLAIN + ",3,4,1\n", "line 5: the row has nothing under 'id'"),
        (PLAIN + "B,3,4,1,5\n", "line 5: the row has 5 cells"),
        (PLAIN.replace("depot,0,0,0", "H,0,0,1"), "no row is called depot.*--depot-at"),
        (PLAIN.replace("depot,0,0,0", "depot,0,0,1"), "line 2: 'depot' is the depot"),
        ("id,lat,lon,demand\nH,148.1,11,0\n", "line 2: the latitude of stop 'H' is 148.1"),
        ("id,lat,demand\nH,1,0\n", "a column lat, but no lon"),
        ("id,x,y,demand,qty\nH,1,1,0,0\n", "could be the demand: 'demand' and 'qty'"),
        ("id;x;y;demand\nH;0;0;0\nA;1;1;1.200\n", "could mean 1.2 or 1200"),
        ("day,id,x,y,demand\n1,H,0,0,0\n2,A,1,1,1\n", "several days"),
        (NAMES, "neither lat and lon nor x and y"),
        ("id,x,y,demand\n", "lists no stops"),
        ("id,x,y,demand,due\nH,0,0,0,\nA,1,1,1,9:00\n", "--speed or --durations"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,9:00,5:00\n", "line 3: .*closes at 5:00"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,9:00,12.30\n", "among clock times"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,0.375,0.5\n", "plain numbers are minutes"),
        ("id,x,y,demand,open,close\nH,0,0,0\nA,1,1,1,0900,1200\n", "Write 09:00"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(save, text, message):
    with pytest.raises(rg.InputError, match=f"day.csv.*{message}"):
        rg.read_stops(save(text, "day.csv"), 5)


def test_what_is_not_used_or_looks_wrong_is_named(save):
    text = "id,lat,lon,demand,pickup,address\nH,48,11,0\nA,48.1,11,1\nB,48,11.1,1\nC,0,0,1\n"
    with pytest.warns(rg.InputWarning) as caught:
        rg.read_stops(save(text), 5)
    unused, stray = (str(one.message) for one in caught)
    assert unused.endswith("honours them: 'pickup'.") and "line 5: stop 'C' is 5," in stray


def test_a_depot_may_be_given_by_its_position(save):
    stops = "id,lat,lon,demand,due\nA,48.1,11,0,\nB,48.2,11,1,\n"
    instance = rg.read_stops(save(stops), 5, depot_at=(48, 11.5))
    assert (instance.ids, instance.coords[0].tolist()) == (("depot", "A", "B"), [11.5, 48])
    path = save(stops + "Yard,,,,17:00\n")
    instance = rg.read_stops(path, 5, depot="yard", depot_at=(48, 11.5), speed=30)
    assert (instance.ids[0], instance.windows[0, 1], instance.coords[0, 0]) == ("Yard", 1020, 11.5)
    with pytest.raises(rg.InputError, match="another from --depot-at"):
        rg.read_stops(save(PLAIN), 5, depot_at=(1, 1))
