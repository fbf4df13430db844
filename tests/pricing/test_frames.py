"""Frames, matrices and series are read by their labels, or refused."""

import math
from collections import namedtuple
from datetime import datetime
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

from pricing import InputError, InputWarning, Instance, read_instance, revenue, winners
from reductions.graphs.simple import SimpleGraph
from tests.files import written
from tests.public_data import ROOT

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
        ((WANTS, VALUES, None, set(ITEMS)), "a set has no order"),
        ((WANTS, VALUES, None, {1: "tea", 2: "jam", 3: "oil"}), "no item for column 0"),
        ((WANTS, np.ma.masked_equal(VALUES, 7)), "not masked"),
        (([pd.Series({"a": 1, "b": 0}), pd.Series({"b": 1, "a": 0})], [1, 2]), "have labels"),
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


def bundles(instance):
    return [set(customer.bundle) for customer in instance.customers()]


TABLE = pd.DataFrame({"valuation": VALUES, "bundle": LISTS})
SINGLES = pd.DataFrame({"item": ["tea", "jam"], "valuation": [5, 5]})


@pytest.mark.parametrize(
    "frame", [TABLE, TABLE.set_axis([0, 1], axis=1), TABLE.set_axis([("a", 0), ("a", 1), ("b", 0)])]
)
def test_neighbouring_rows_that_share_an_index_make_a_bundle_with_a_warning(frame):
    exploded = frame.explode(frame.columns[1])
    with pytest.warns(InputWarning, match="share an index make one bundle"):
        assert Instance.from_frame(exploded) == SHOP
    assert Instance.from_frame(exploded, {"customer": "index"}) == SHOP


@pytest.mark.parametrize(
    ("parts", "cause"),
    [([SINGLES, SINGLES.assign(item=["oil", "egg"])], "lie apart"), ([SINGLES[:1]] * 2, "repeat an item")],
)
def test_the_index_of_joined_frames_merges_no_customers(parts, cause):
    frame = pd.concat(parts)
    with pytest.raises(InputError, match=f"{cause}.*ignore=index"):
        Instance.from_frame(frame)
    assert Instance.from_frame(frame, {"ignore": "index"}).num_customers == len(frame)


def test_joined_frames_are_read_where_the_index_cannot_matter():
    assert Instance.from_frame(pd.concat([TABLE, TABLE])).num_customers == 6
    frame = pd.concat([SINGLES.assign(customer="ann"), SINGLES.assign(customer="bob")])
    assert list(Instance.from_frame(frame).customers()) == [(("tea", "jam"), 5, 2)]


def in_columns(rows):
    return pd.DataFrame(rows).add_prefix("item").assign(valuation=VALUES)


PADDED_READERS = {
    "customers": lambda rows, _: Instance.from_customers(zip(rows, VALUES, strict=True)),
    "array": lambda rows, _: Instance.from_customers(zip(np.array(rows), VALUES, strict=True)),
    "lists": lambda rows, _: Instance.from_frame(
        pl.DataFrame({"valuation": VALUES, "bundle": rows, "count": 1})
    ),
    "file": lambda rows, folder: read_instance(
        written(folder, "a.csv", TABLE.assign(bundle=rows).to_csv(index=False))
    ),
}


@pytest.mark.parametrize("reader", PADDED_READERS)
@pytest.mark.parametrize(("names", "mark"), [((1, 2, 3), -1), ((1, 2, 3), 0), ("abc", "")])
def test_padding_is_dropped_with_a_warning(tmp_path, reader, names, mark):
    a, b, c = names
    with pytest.warns(InputWarning, match="for padding"):
        found = PADDED_READERS[reader]([[a, b, mark], [b, mark, mark], [a, b, c]], tmp_path)
    assert bundles(found) == [{a, b}, {b}, {a, b, c}]


def test_a_set_is_never_padded():
    assert bundles(Instance.from_customers([({"a", -1}, 2), ({"a", "b"}, 3)])) == [{"a", -1}, {"a", "b"}]
    assert bundles(Instance.from_customers([({(0, 1), -1}, 2), ({-1, "b"}, 3)])) == [{(0, 1), -1}, {-1, "b"}]


def test_padding_is_dropped_from_columns_of_items():
    with pytest.warns(InputWarning, match="took -1 .* for padding"):
        assert bundles(Instance.from_frame(in_columns([[1, -1], [1, 2], [2, 3]]))) == [{1}, {1, 2}, {2, 3}]


@pytest.mark.parametrize("reader", PADDED_READERS)
def test_a_last_zero_that_is_never_repeated_stays_an_item_with_a_warning(tmp_path, reader):
    with pytest.warns(InputWarning, match="may be padding"):
        assert bundles(PADDED_READERS[reader]([[2, 0], [3, 0], [3, 2]], tmp_path)) == [{0, 2}, {0, 3}, {2, 3}]


@pytest.mark.parametrize(
    ("rows", "items"),
    [
        ([[2, 0], [0, 3], [3, 2]], None),
        ([[1, 0], [2, 0], [3, 0]], None),
        ([[1, -1], [2, -2], [1, 2]], None),
        ([[1, -1], [2], [1, 2]], None),
        ([[1, -1], [2, -1], [1, 2]], [-1, 1, 2]),
    ],
)
def test_what_cannot_be_padding_is_an_item(rows, items):
    assert bundles(Instance.from_customers(zip(rows, VALUES, strict=True), items)) == list(map(set, rows))


@both
@pytest.mark.parametrize("literal", [False, True])
def test_a_gap_does_not_split_a_whole_number_from_its_float(frame, literal):
    data = {"item1": [1, 2], "item2": [2.0, math.nan], "valuation": [3, 4]}
    assert bundles(Instance.from_frame(frame(data), literal=literal)) == [{1, 2}, {2}]


@both
@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("bundle", ["New York", "New Delhi", "Bern"]),
        ("item", ["green tea", "tea", "tea cake"]),
        ("item", ["2024-01-01 10:00", "2024-01-01 11:00", "2024-01-02 10:00"]),
        ("bundle", [datetime(2024, 1, day) for day in (1, 2, 3)]),
    ],
)
def test_a_cell_that_is_one_item_is_not_split(frame, heading, names):
    found = Instance.from_frame(frame({heading: names, "valuation": [1, 2, 3]}))
    assert bundles(found) == [{str(name)} for name in names]


def test_spaces_in_a_frame_separate_numbers_and_words_that_recur():
    assert bundles(Instance.from_frame(TABLE.assign(bundle=["4", "4 5", "6 7"]))) == [{4}, {4, 5}, {6, 7}]
    path = ROOT / "docs/examples/shop.csv"
    assert Instance.from_frame(pd.read_csv(path)) == read_instance(path)
    with pytest.warns(InputWarning, match="at spaces"):
        assert Instance.from_frame(TABLE.assign(bundle=list(map(" ".join, LISTS)))) == SHOP


@pytest.mark.parametrize("collect", [pd.array, pd.Index, pd.Series, pd.Categorical, pl.Series])
def test_a_cell_may_hold_any_collection(collect):
    cells = np.fromiter(map(collect, LISTS), object)
    assert Instance.from_frame(TABLE.assign(bundle=cells)) == SHOP


def test_columns_may_be_chosen_by_an_index_or_have_no_names():
    flags = pd.DataFrame(FLAGS)
    assert Instance.from_frame(flags.assign(valuation=VALUES), {"bundle": flags.columns}) == SHOP
    assert Instance.from_frame(pl.DataFrame([pl.Series(VALUES), pl.Series(LISTS)])) == SHOP


@pytest.mark.parametrize(
    "rows",
    [
        lambda frame: frame.itertuples(),
        lambda frame: frame.itertuples(index=False),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_records(index=False),
        lambda frame: (row for _, row in frame.iterrows()),
    ],
)
def test_a_customer_with_labels_is_read_by_them(rows):
    frame = pd.DataFrame({"bundle": [["tea"]], "count": [2], "valuation": [5]})
    assert list(Instance.from_customers(rows(frame)).customers()) == [(("tea",), 5, 2)]


def test_fields_of_other_names_are_read_by_position():
    assert Instance.from_customers([namedtuple("Bid", "goods worth")(["tea"], 5)]).customer(0) == (
        ("tea",),
        5,
        1,
    )
    with pytest.warns(InputWarning, match="'worth' as the valuation and 'n' as the count"):
        found = Instance.from_customers([namedtuple("Bid", "goods worth n")(["tea"], 5, 2)])
    assert found.customer(0) == (("tea",), 5, 2)
    with pytest.raises(InputError, match="has the fields bundle, valuation"):
        Instance.from_customers([{"bundle": ["tea"], "count": 2}])


@pytest.mark.parametrize(
    "valuations",
    [
        pl.Series(VALUES, dtype=pl.Float32),
        pd.Index(VALUES, dtype="float32"),
        pd.Series(VALUES, dtype="float16"),
        pd.Series(VALUES, dtype="Float32"),
        np.array(VALUES, np.float32).reshape(-1, 1),
    ],
)
def test_a_short_float_is_the_decimal_that_it_prints_as(valuations):
    assert Instance.from_matrix(WANTS, valuations, items=ITEMS) == SHOP


def test_a_masked_entry_is_not_wanted():
    assert Instance.from_matrix(np.ma.masked_equal(WANTS, 0), VALUES, items=ITEMS) == SHOP
    matrix = np.ma.masked_array(np.ones((3, 3)), np.equal(WANTS, 0))
    with pytest.warns(InputWarning, match="masked entries"):
        assert Instance.from_matrix(matrix, VALUES, items=ITEMS) == SHOP
    rows = np.ma.masked_equal([[4, 9], [4, 5]], 9)
    with pytest.warns(InputWarning, match="for a gap"):
        assert bundles(Instance.from_customers(zip(rows, [1, 2], strict=True))) == [{4}, {4, 5}]
    with pytest.raises(InputError, match="no masked entries"):
        Instance.from_arrays(1, [0, 1], [0], np.ma.masked_equal([5], 5))


@pytest.mark.parametrize(
    ("matrix", "items"),
    [
        (WANTS, {2: "oil", 0: "tea", 1: "jam"}),
        (WANTS, {"oil": 2, "tea": 0, "jam": 1}),
        (WANTS, pd.Series({2: "oil", 0: "tea", 1: "jam"})),
        (pd.DataFrame(WANTS, columns=list("abc")), {"c": "oil", "a": "tea", "b": "jam"}),
    ],
)
def test_a_mapping_names_the_columns_of_a_matrix(matrix, items):
    assert Instance.from_matrix(matrix, VALUES, items=items) == SHOP


def test_a_series_of_weights_is_read_by_its_labels():
    graph = nx.path_graph([1, 0, 2])
    assert SimpleGraph.from_networkx(graph, pd.Series([5, 6, 7])).weights == (6, 5, 7)
    with pytest.raises(InputError, match="a label twice"):
        SimpleGraph.from_networkx(graph, pd.Series([5, 6, 7, 8], [0, 1, 2, 2]))
    with pytest.raises(InputError, match="vertex 0 has no weight"):
        SimpleGraph.from_networkx(graph, pd.Series([5, 6, 7], [1, 2, 3]))
