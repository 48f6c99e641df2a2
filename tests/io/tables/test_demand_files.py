import pytest

from reopt_gnn.io.tables.demands import read_demands
from reopt_gnn.problem.errors import InputError, InputWarning


@pytest.mark.parametrize(
    "text",
    [
        "client,demand\n1,1200\n2,20\n3,900\n",
        "client,demand\n2,20",
        "node,demand\n1,0\n3,20\n",
        "client,node,demand\n2,3,20\n",
        "sep=;\nClient demands for Monday\n;;\n Demand (kg) ;Name;Client ID\n20,0;Zoë;2\n",
        'note,client,old_demand,new_demand\n"two\nlines, one cell",2,15,20\n',
        "name\tclient\tdemand\n\t2\t20\tunnamed column\n",
        "# client demand\n2.0e+00   2.0e+01\n",
        "client,demand\n# checked\n2,20\nclient,demand\n3,900\nTotal,920\n",
        'client;demand\n1;"1.200,00"\n2;20\n',
        "```csv\nclient,demand\n\x1b[31m2\x1b[0m,20\n```\n",
        "| client | demand |\n| --- | --- |\n| 2 | 20 |\n",
    ],
)
def test_csv_dialects_give_the_same_demands(save, small, text):
    assert read_demands(save(text), small).tolist() == [0, 1200, 20, 900]


def test_client_and_node_columns_count_differently_around_a_moved_depot(save, moved_depot):
    assert read_demands(save("client,demand\n3,7"), moved_depot).tolist() == [0, 15, 1200, 7]
    assert read_demands(save("node,demand\n1,7"), moved_depot).tolist() == [0, 7, 1200, 900]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2,20\n", "line 1: expected a header"),
        ("id,demand\n2,20\n", "line 1: expected a header"),
        ("client,demand,new demand\n2,1,2\n", "2 columns could be the demand"),
        ("client,demand\n4,20\n", "line 2: unknown client 4"),
        ("client,demand\n2,20\n\n2,21\n", "line 4: client 2 is listed twice, first on line 2"),
        ("client,demand\n2,-1\n", "line 2: client 2 wants -1"),
        ("client,demand\n2,2001\n", "line 2: .*more than the capacity of 2000"),
        ("client,demand\n2,\n", "line 2: the demand of client 2 is missing"),
        ("client,demand\n2,n/a\n", "line 2: .*not a number"),
        ("client,demand\n#N/A,20\n", "line 2: the client is '#N/A'"),
        ("client,demand\n2,1,200\n", "line 2: the row has 3 cells"),
        ("client;demand\n2;1.200\n", "line 2: .*could mean 1.2 or 1200"),
        ('client,demand\n2,"20\n', "line 2: .*quotes"),
        ("node,demand\n1,20\n", "line 2: node 1 is the depot"),
        ("client,node,demand\n2,2,20\n", "line 2: client 2 is not node 2"),
        ("client,demand\n2,20\nnode,demand\n2,5\n", "line 3: a second header"),
    ],
)
def test_a_faulty_csv_is_refused_with_its_cause(save, small, text, message):
    with pytest.raises(InputError, match=f"monday.csv.*{message}"):
        read_demands(save(text, "monday.csv"), small)


def test_a_csv_without_rows_changes_nothing_and_says_so(save, small):
    with pytest.warns(InputWarning, match="lists no clients"):
        assert read_demands(save("client,demand\n"), small).tolist() == [0, 1200, 15, 900]


def test_a_day_may_be_an_instance_file(save, small, small_text):
    day = save(small_text.replace("3 15", "3 20"))
    assert read_demands(day, small).tolist() == [0, 1200, 20, 900]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("30 40", "30 41", "node 4 is in another place"), ("2000", "3000", "capacity is 3000")],
)
def test_a_day_of_another_instance_is_refused(save, small, small_text, old, new, message):
    with pytest.raises(InputError, match=f"not a day of small: .*{message}"):
        read_demands(save(small_text.replace(old, new)), small)
