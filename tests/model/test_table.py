from math import nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screener_core.model.column import Notation
from screener_core.model.faults import InputError
from screener_core.model.labels import missing_codes
from screener_core.model.numbers import parse_with_mark
from screener_core.model.table import Column, Table, looks_headed, with_headings

MISSING = missing_codes(["-200"])


def column_of(texts):
    return Column(texts, np.arange(len(texts), dtype=np.int32))


def table_of(text):
    rows = [line.split(",") for line in text.split("/")]
    return Table("t.csv", tuple(map(column_of, zip(*rows, strict=True))), np.arange(len(rows)) + 1)


@pytest.mark.parametrize(
    ("texts", "numbers", "unreadable"),
    [
        (["1,250", "0,5"], [1.25, 0.5], []),
        (["1,250", "0.5"], [1250, 0.5], []),
        (["1.250", "0,5"], [1250, 0.5], []),
        (["1.250", "2.500.000"], [1250, 2.5e6], []),
        (["1.250", "3"], [1.25, 3], []),
        (["1,250", "980"], [1250, 980], []),
        (["1,250", "2,375"], [nan, nan], [0, 1]),
        (["1,250", "0,5", "0.5"], [nan, 0.5, 0.5], [0]),
        (["", "NA", "-200,0", "5%"], [nan, nan, nan, 0.05], []),
        (["inf", "nan", "1e999", "x", "2"], [nan, nan, nan, nan, 2], [0, 1, 2, 3]),
        ([], [], []),
    ],
)
def test_a_column_settles_its_decimal_mark_as_a_whole(texts, numbers, unreadable):
    values, mask = column_of(texts).numbers(MISSING)
    np.testing.assert_array_equal(values, numbers)
    assert np.flatnonzero(mask).tolist() == unreadable


@given(st.lists(st.lists(st.sampled_from([*"10.,-%e_ ", "250"]), max_size=5).map("".join), max_size=3))
def test_the_quick_ways_agree_with_reading_each_cell_alone(texts):
    for mark in ".,":
        values, _ = column_of(texts).written_in(Notation(stated=mark)).numbers(missing_codes([]))
        np.testing.assert_array_equal(values, np.array([parse_with_mark(t, mark) for t in texts], float))


@pytest.mark.parametrize(
    ("text", "headed"),
    [
        ("age,sex/30,m/40,f", True),
        ("A,B/yes,no/no,no", True),
        (",x/1,2/2,3", True),
        ("30,m/40,f/50,m", False),
        ("yes,no/no,no/yes,yes", False),
        ("?,1/2,3/4,5", False),
    ],
)
def test_headings_are_told_from_data(text, headed):
    assert looks_headed(table_of(text)) == headed


def test_names_of_groups_above_the_headings_are_a_title():
    assert with_headings(table_of("Bag,,Trip,Day,/a,b,c,d,e/1,2,3,4,5")).headings == tuple("abcde")


def test_columns_are_found_by_heading_or_position():
    table = with_headings(table_of("Route ,x,x/1,2,3"))
    assert (table.find("route"), table.find(3), table.find("gone", 4)) == (0, 2, None)
    with pytest.raises(InputError, match="Columns 2 and 3 are both"):
        table.find("x")
    with pytest.raises(InputError, match='Did you mean "Route"'):
        table.require("rout", purpose="a test")
