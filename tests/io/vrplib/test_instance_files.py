import re

import numpy as np
import pytest

from reopt_gnn.io.vrplib.instances import read_instance, write_instance
from reopt_gnn.problem.errors import InputError, InputWarning

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def explicit(layout, numbers, tail="DEMAND_SECTION\n1 0\n2 0\n3 1\n4 1\nEOF\n"):
    return (
        f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\n{tail}"
    )


def pair(kind, first, second):
    return (
        f"CAPACITY: 9\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"
        "DEMAND_SECTION\n1 0\n2 1\nEOF\n"
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252"]
)
def test_encoding_and_line_end_do_not_change_an_instance(
    save, small, small_text, encoding, line_end
):
    text = small_text.replace("small", "Zürich").replace("\n", line_end)
    instance = read_instance(save(text.encode(encoding)))
    assert (instance.name, instance.fingerprint) == ("Zürich", small.fingerprint)


RESAVED = {
    "lower case": str.lower,
    "tabs": lambda t: t.replace(" ", "\t"),
    "no-break spaces": lambda t: t.replace(" ", "\u00a0"),
    "commas": lambda t: t.replace(" ", ",").replace("\n", ",,\n"),
    "commas and spaces": lambda t: t.replace(" : ", ": ").replace(" ", ", "),
    "decimal commas": lambda t: t.replace(".", ","),
    "semicolons": lambda t: t.replace(".", ",").replace(" ", ";"),
    "quoted cells": lambda t: re.sub(r"(\S+)", r'"\1"', t.replace(".", ",")).replace(" ", ","),
    "quoted lines": lambda t: re.sub(r"(.+)", r'"\1"', t),
    "no colons": lambda t: t.replace(" : ", " "),
    "equals signs": lambda t: t.replace(" : ", "="),
    "section colons": lambda t: t.replace("_SECTION", " Section:"),
    "blank rows": lambda t: t.replace("\n", "\n\n ;;\n"),
    "titles": lambda t: "Capacity plan for Monday\n2024-01-01\n" + t,
    "column names": lambda t: t.replace("DEMAND_SECTION\n", "DEMAND_SECTION\nnode demand\n"),
    "comments": lambda t: t.replace("3 15\n", "3 15 # bakery\n# checked\n"),
    "row order": lambda t: t.replace("2 1200\n3 15", "3 15\n2 1200"),
    "section order": lambda t: re.sub(r"(?s)(.*)(DEMAND.*)EOF", r"\2\1EOF", t),
    "no EOF": lambda t: t.removesuffix("\nEOF\n"),
    "no depot section": lambda t: t.replace("DEPOT_SECTION\n1\n-1\n", ""),
    "float demands": lambda t: t.replace("1200", "1.2E+03").replace("900", "900.0"),
    "no length limit": lambda t: "DISTANCE : 0\nSERVICE_TIME : 10\n" + t,
}


@pytest.mark.parametrize("change", RESAVED)
def test_a_resaved_instance_reads_like_the_clean_one(save, small, small_text, change):
    assert read_instance(save(RESAVED[change](small_text))).fingerprint == small.fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 15", "3 -15", "line 14: node 3 wants -15, a negative"),
        ("3 15", "3 2001", "line 14: node 3 wants 2001, more than the capacity of 2000"),
        ("3 15", "3 many", "line 14: .*'many', not a number"),
        ("3 15", "2 15", "line 14: node 2 is in DEMAND_SECTION twice"),
        ("3 15", "9 15", "line 14: node 9 is missing from NODE_COORD_SECTION"),
        ("3 15\n", "", "Node 3 is missing"),
        ("1200", "1,200", "line 13: .*could mean 1.2 or 1200"),
        ("1200", "1 200", "line 13: a row of DEMAND_SECTION"),
        ("1.5 2\n3 -6 8.25", "1,500 2\n3 -6 8", "line 8: .*could mean 1.5 or 1500"),
        ("30 40", "30 nan", "line 10: .*not a number"),
        ("1 0\n2", "1 5\n2", "line 12: node 1 is the depot"),
        ("1\n-1", "1\n2\n-1", "node 2 is the depot and must have demand 0"),
        ("1\n-1", "7\n-1", "the depot is node 7"),
        ("CAPACITY : 2000\n", "", "CAPACITY is missing"),
        ("EOF", "CAPACITY : 5", "CAPACITY contradicts the one on line 5"),
        ("EOF", "TIME_WINDOW_SECTION", "missing from TIME_WINDOW_SECTION"),
        ("EOF", "PICKUP_AND_DELIVERY_SECTION", "pickups"),
        ("EOF", "COLOUR_SECTION", "COLOUR_SECTION"),
        ("CVRP", "TSP", "other than the CVRP"),
        ("EUC_2D", "XRAY1", "'XRAY1' is not supported"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_cause(save, small_text, old, new, message):
    with pytest.raises(InputError, match=f"bad.vrp.*{message}"):
        read_instance(save(small_text.replace(old, new), "bad.vrp"))


def test_an_unknown_numeric_entry_gives_a_warning(save, small_text):
    with pytest.warns(InputWarning, match="MAX_STOPS"):
        read_instance(save(small_text.replace("CAPACITY", "MAX_STOPS : 3\nCAPACITY")))


@pytest.mark.parametrize("order", [r"\1\2\3", r"\1\3\2"])
def test_no_truncation_of_an_instance_reads_as_another(save, small, small_text, order):
    text = re.sub(r"(?s)(.*)(DEMAND.*)(DEPOT.*-1\n)", order, small_text)
    for length in range(len(text)):
        try:
            instance = read_instance(save(text[:length]))
        except InputError:
            continue
        assert instance.fingerprint == small.fingerprint


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "binary data"),
        (b"PK\x03\x04", "workbook"),
        ("NAME".encode("utf-16")[:-1], "cut off"),
        (b"Route #1: 1 2\n", "not a VRPLIB instance"),
    ],
)
def test_a_file_of_another_kind_is_named_as_such(save, content, message):
    with pytest.raises(InputError, match=message):
        read_instance(save(content))


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_instance(tmp_path / "absent.vrp")
    with pytest.raises(InputError, match="folder"):
        read_instance(tmp_path)


@pytest.mark.parametrize(
    ("size", "kind", "limit"),
    [(10**9, "EUC_2D", "100,000"), (5002, "EXPLICIT", "5,000"), (5002, "GEO", "5,000")],
)
def test_size_limits_are_enforced_before_the_body_is_read(save, size, kind, limit):
    text = f"DIMENSION : {size}\nEDGE_WEIGHT_TYPE : {kind}\n\x01"
    with pytest.raises(InputError, match=f"line 1: .*limit of {limit}"):
        read_instance(save(text))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999\n4 5 2 4 9999 6 3 5 6 9999"),
        ("LOWER_ROW", "1\n2,4\n3,5,6"),
        ("UPPER_COL", "1,0 2 4\n3 5 6"),
        ("UPPER_ROW", "1 2\n3 4\n5 6"),
        ("LOWER_COL", "1\n2\n3\n4\n5\n6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_matrix_layout_gives_the_same_distances(save, layout, numbers):
    assert read_instance(save(explicit(layout, numbers))).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("layout", "numbers", "message"),
    [
        ("LOWER_ROW", "1 2 4 3 5", "holds 5 numbers"),
        ("LOWER_ROW", "1 2 4\n3 5 -", "line 7: a distance"),
        ("LOWER_ROW", "1 2 4 3 5 -6", "negative"),
        ("SPIRAL", "1", "unknown EDGE_WEIGHT_FORMAT"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cause(save, layout, numbers, message):
    with pytest.raises(InputError, match=message):
        read_instance(save(explicit(layout, numbers)))


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("MAN_2D", "0 0", "3 -4.4", 7),
        ("MAX_2D", "0 0", "3 -4.6", 5),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_3D", "0 0 0", "2 3 6", 11),
        ("MAX_3D", "0 0 0", "2 3 6", 6),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 0", "0 -1.30", 167),  # A degree and a half of the equator: 166.99 km.
    ],
)
@pytest.mark.filterwarnings("ignore:.*the rounding")
def test_each_weight_type_follows_its_definition(save, kind, first, second, distance):
    assert read_instance(save(pair(kind, first, second))).distance(0, 1) == distance


@pytest.mark.parametrize("kind", ["EUC_2D", "MAN_2D"])
def test_the_rounding_option_overrides_the_file(save, kind):
    assert read_instance(save(pair(kind, "0 0", "0 2.5")), "none").distance(0, 1) == 2.5


def test_a_moved_depot_takes_its_matrix_row_and_display_point_along(save, tmp_path):
    tail = (
        "DISPLAY_DATA_SECTION\n1 1 1\n2 2 2\n3 3 3\n4 4 4\n"
        "DEMAND_SECTION\n1 7\n2 8\n3 0\n4 9\nDEPOT_SECTION\n3\n-1\n"
    )
    original = read_instance(save(explicit("LOWER_ROW", "1 2 4 3 5 6", tail)))
    write_instance(tmp_path / "copy.vrp", original)
    for instance in (original, read_instance(tmp_path / "copy.vrp")):
        assert instance.node_ids.tolist() == [3, 1, 2, 4]
        assert instance.demands.tolist() == [0, 7, 8, 9]
        assert instance.matrix[0].tolist() == [0, 2, 4, 6]
        assert np.array_equal(instance.coords[:, 0], instance.node_ids)
