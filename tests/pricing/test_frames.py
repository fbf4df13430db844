"""Frames, matrices and series are read by their labels, or refused."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

from pricing import InputError, InputWarning, Instance, revenue, winners

ITEMS, VALUES, WANTS = ["tea", "jam", "oil"], [2.1, 12.5, 7], [[1, 0, 0], [1, 1, 0], [0, 1, 1]]
LISTS = [["tea"], ["tea", "jam"], ["jam", "oil"]]
SHOP = Instance.from_customers(zip(LISTS, ["2.1", "12.5", 7], strict=True))
FLAGS = dict(zip(ITEMS, np.transpose(WANTS), strict=True))
LONG = {"item": ["tea", "tea", "jam", "jam", "oil"], "valuation": [2.1, 12.5, 12.5, 7.0, 7.0]}
both = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])


@both
@pytest.mark.parametrize(
    ("data", "columns"),
    [
        ({"bundle": LISTS}, None),
        ({"items": ["tea", "tea; jam", "jam; oil"], "count": [1, 1, 1]}, None),
        ({"bundle": [["tea", None], *LISTS[1:]]}, None),
        ({"item1": ["tea", "tea", "jam"], "item2": [None, "jam", "oil"]}, None),
        (FLAGS, None),
        ({item: flags.astype(bool) for item, flags in FLAGS.items()}, None),
        ({"customer": [1, 2, 2, 3, 3], **LONG}, None),
        ({"guest": list("abbcc"), **LONG}, {"customer": "guest"}),
        ({"what, then": LISTS}, {"bundle": "what, then"}),
    ],
)
@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_a_frame_is_read_as_its_csv_file_would_be(frame, data, columns, precision):
    valuations = np.array(data.get("valuation", VALUES), precision)
    assert Instance.from_frame(frame(data | {"valuation": valuations}), columns) == SHOP


@both
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"guest": list("abbcc"), **LONG}, "may name customers"),
        ({"bundle": ["tea", "Total"], "valuation": [3, 3]}, "the data frame, line 3: .* totals"),
        ({"bundle": ["tea", "jam"], "valuation": [3.0, math.nan]}, "line 3: the valuation is missing"),
        ({"x": ["tea"], "y": [3]}, "expected a header"),
    ],
)
def test_a_frame_is_refused_as_its_csv_file_would_be(frame, data, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_frame(frame(data))


@both
def test_names_in_lists_and_literal_names_stay_as_they_are(frame):
    names = ["NA", "a;b", 'x" ,y', "1-3"]
    assert Instance.from_frame(frame({"bundle": [names], "valuation": [3]})).items == tuple(names)
    assert Instance.from_frame(frame({"bundle": ["Total"], "valuation": [3]}), literal=True).items == (
        "Total",
    )


@both
def test_a_frame_without_rows_is_pointed_out(frame):
    with pytest.warns(InputWarning, match="no customers"):
        Instance.from_frame(frame({"bundle": [], "valuation": []}))


def test_the_index_and_the_labels_of_a_pandas_frame_count():
    frame = pd.DataFrame({"bundle": LISTS, "valuation": VALUES})
    assert Instance.from_frame(frame.explode("bundle")) == SHOP
    assert Instance.from_frame(frame.set_index("valuation")) == SHOP
    assert Instance.from_frame(frame.set_axis([0, 1], axis=1), {"bundle": 0, "valuation": 1}) == SHOP
    with pytest.raises(InputError, match="from_frame"):
        Instance.from_customers(frame)
    with pytest.raises(InputError, match="expected a data frame"):
        Instance.from_frame(LISTS)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.array,
        lambda rows: np.array(rows, bool),
        scipy.sparse.csc_array,
        scipy.sparse.lil_matrix,
        pd.DataFrame,
    ],
)
def test_a_matrix_is_dense_or_sparse(convert):
    assert Instance.from_matrix(convert(WANTS), np.array(VALUES), items=ITEMS) == SHOP
    assert Instance.from_matrix(convert(WANTS), VALUES, [1, 2, 3]).customer(2) == ((1, 2), 7, 3)


def test_a_stored_zero_is_no_item():
    matrix = scipy.sparse.coo_array(([1, 0], ([0, 0], [0, 1])), shape=(1, 2))
    assert Instance.from_matrix(matrix, [5]).customer(0).bundle == (0,)


def test_a_matrix_with_labels_is_read_by_them():
    matrix, valuations = pd.DataFrame(FLAGS, list("xyz")), pd.Series(VALUES, list("xyz"))
    assert Instance.from_matrix(matrix, valuations[::-1]) == SHOP
    assert Instance.from_matrix(matrix[["oil", "tea", "jam"]], VALUES, items=ITEMS) == SHOP
    assert Instance.from_matrix(pl.DataFrame(FLAGS), pl.Series(VALUES)) == SHOP


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[1, 2]], [5]), r"has 2 at \[0, 1\]"),
        (([[1, math.nan]], [5]), "has nan"),
        (([[1, 0], [1]], [5, 5]), "a row for each customer"),
        (([1, 0], [5]), "a row for each customer"),
        ((WANTS, [5]), "1 valuation for 3 rows"),
        ((WANTS, VALUES, [1, 1, 0.5]), "count must be a whole number"),
        ((WANTS, VALUES, None, "ab"), "2 items for 3 columns"),
        ((WANTS, pd.Series(VALUES, [2, 0, 1])), "the matrix has none"),
        ((pd.DataFrame(FLAGS), pd.Series(VALUES, list("xyz"))), "no valuation for row 0"),
        ((pd.DataFrame(FLAGS), VALUES, None, "abc"), "no item for column 'tea'"),
    ],
)
def test_a_bad_matrix_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_matrix(*arguments)


def test_a_series_of_prices_is_read_by_its_labels():
    prices = pd.Series({"oil": 0, "jam": 7, "tea": 2.1})
    assert (revenue(SHOP, prices), winners(SHOP, prices)) == (Fraction("18.2"), (0, 1, 2))
    assert revenue(SHOP, pd.Series([2.1, 7, 0])) == Fraction("18.2")
    numbered = Instance.from_customers([([1], 9), ([0], 2)])
    with pytest.warns(InputWarning, match="by their index"):
        assert revenue(numbered, pd.Series([2, 9])) == 11


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        (pd.Series([1, 2, 3], ["tea", "jam", "egg"]), "no price for item 'oil'"),
        (pd.Series([1, 2, 3, 4], [*ITEMS, "egg"]), "no item 'egg'"),
        (pd.Series([1, 2, 3, 4], [*ITEMS, "tea"]), "a label twice"),
        (pd.Series([3, 1, 2]).sort_values(), "no price for item 'tea'"),
        (pd.DataFrame([[5, 5, 5]]), "not a data frame"),
    ],
)
def test_prices_with_other_labels_are_refused(prices, cause):
    with pytest.raises(InputError, match=cause):
        revenue(SHOP, prices)


def test_the_marks_of_a_matrix_are_no_items():
    for rows in (WANTS, np.array(WANTS, bool), np.array(WANTS, float)):
        with pytest.raises(InputError, match="from_matrix"):
            Instance.from_customers(zip(rows, VALUES, strict=True))
    with pytest.warns(InputWarning, match="from_matrix"):
        Instance.from_customers(zip(np.eye(2), [1, 2], strict=True))
    with pytest.raises(InputError, match="marks some as 0"):
        Instance.from_customers([({"tea": 1, "jam": 0}, 5)])


@pytest.mark.parametrize("gap", [None, math.nan, np.float32("nan"), pd.NA])
def test_a_gap_is_no_item(gap):
    with pytest.warns(InputWarning, match="for a gap"):
        assert Instance.from_customers(zip([["tea", gap], *LISTS[1:]], VALUES, strict=True)) == SHOP


def test_none_is_an_item_if_the_user_says_so():
    assert Instance.from_customers([([None], 5)], items=[None]).customer(0).bundle == (None,)
