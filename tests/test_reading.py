"""What holds for every reader: a stated dialect is obeyed, and each rule of the lint is in the manual."""

import json
import random
import re
import subprocess
import sys
import warnings
from fractions import Fraction

import pytest

from pricing import InputError, InputWarning, Instance, read_instance, read_prices
from pricing.formats.bundle_rules import BUNDLE_RULES
from pricing.formats.customer_rules import CUSTOMER_RULES
from pricing.formats.instance_text import TEXT_RULES
from pricing.formats.name_rules import NAME_RULES
from reductions import read_graph
from reductions.readers.adjacency_matrix import MATRIX_RULES
from reductions.readers.column_rules import COLUMN_RULES, LAYOUT_RULES
from reductions.readers.counted_lists import vertex_rows
from reductions.readers.list_rules import LIST_RULES
from reductions.readers.row_rules import COMMENT_RULES, ROW_RULES
from tests.files import written
from tests.public_data import ROOT, expected, needs_data

# Each rule, with the format in which its example is read.
RULES = [
    *((rule, None) for rule in NAME_RULES + LAYOUT_RULES + ROW_RULES + COLUMN_RULES + COMMENT_RULES),
    (vertex_rows, "sized"),
    *((rule, "adjlist") for rule in LIST_RULES),
    *((rule, "matrix") for rule in MATRIX_RULES),
    *((rule, "csv") for rule in CUSTOMER_RULES + BUNDLE_RULES),
    *((rule, "txt") for rule in TEXT_RULES),
]
OPTIONS = {"ends": "--columns source,target", "literal": "--literal", "header": "--[no-]header"}
each_rule = pytest.mark.parametrize(("rule", "format"), RULES, ids=[rule.name for rule, _ in RULES])


def complaints(path, format, **options):
    read = read_instance if format in ("csv", "txt") else read_graph
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            read(path, format, **options)
        except InputError as error:
            return f"refused: {error}"
    return " ".join(str(warning.message) for warning in caught)


@each_rule
def test_a_rule_finds_its_example_unless_it_is_settled(tmp_path, rule, format):
    path = written(tmp_path, "a.edges", rule.example)
    found = complaints(path, format)
    assert (f"[{rule.name}]" in found, found.startswith("refused")) == (True, rule.is_refusal)
    for stated in rule.unless:
        options = {"literal": {"literal": True}, "header": {"header": False}}.get(stated)
        columns = {"ends": "source=1,target=2", "valuation": "valuation=1"}.get(stated, f"{stated}=2")
        assert f"[{rule.name}]" not in complaints(path, format, **options or {"columns": columns})


def manual_row(rule):
    example = " ⏎ ".join(f"`{line}`" for line in rule.example.split("\n"))
    options = ", ".join(f"`{OPTIONS.get(stated, f'--columns {stated}')}`" for stated in rule.unless)
    outcome = "refuses" if rule.is_refusal else "warns"
    return f"| `{rule.name}` {outcome} | {rule.find.__doc__} | {example} | {options} |"


def test_the_manual_lists_the_rules():
    listed = re.findall(
        r"(?m)^\| `[a-z-]+` (?:refuses|warns) .*", (ROOT / "docs/reference/formats.md").read_text("utf-8")
    )
    assert listed == [manual_row(rule) for rule, _ in RULES]


MISLEADING = [
    ["source", "target", "weight", "from", "to", "id"],
    ["valuation", "bundle", "count", "price", "customer", "item"],
    ["0", "1", "2", "3", "4", "5"],
    ["0", "1", "1.0", "01", "-1", "1e+00"],
    ["NA", "None", "Total", "all", "-", "?"],
    ["a", "b", "a+b", "a/b", "a:2", "A"],
    ["1-3", "2-3", "1", "3", "1..2", "..."],
    ["p", "edge", "c", "e", "*Vertices", "<graphml>"],
    ["(a", "b)", "[1]", "{}", "->", "{'weight':"],
    ["actin", "myosin", "TP53", "MDM2", "gene1", "gene2"],
    ["010", "110", "001", "yes", "no", "x"],
    ["#a", "%b", "New York", "Doe, J.", "a;b", "tea x2"],
    ["goods", "bids", "nodes", "4", "sep=;", "graph"],
]


def table_text(rows, separator):
    """A name is in quotes only where it holds a separator or opens a tuple, or starts like a comment."""

    def cell(name):
        return '"' + name.replace('"', '""') + '"' if re.search(r'[\s,;|"(]|^[#%]', name) else name

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def shuffled_columns(rng, rows):
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return [[row[k] for k in order] for row in rows], [order.index(k) + 1 for k in range(len(order))]


@pytest.mark.parametrize("names", MISLEADING, ids=lambda names: names[2])
def test_an_edge_list_in_a_stated_dialect_is_read_back_without_a_word(tmp_path, names):
    rng = random.Random(names[2])
    for _ in range(60):
        ends = {frozenset(pair): pair for pair in (rng.sample(names, 2) for _ in range(rng.randint(1, 7)))}
        edges = {edge: rng.randint(-1, 2) for edge in ends}
        has_header, is_weighted, extra = rng.random() < 0.5, rng.random() < 0.5, rng.randint(0, 2)
        rows = [
            [*ends[edge], *[str(edges[edge])] * is_weighted, *rng.choices(names, k=extra)] for edge in edges
        ]
        if has_header:
            rows.insert(0, rng.choices(names, k=len(rows[0])))
        rows, places = shuffled_columns(rng, rows)
        columns = dict(zip(["source", "target", "weight"][: 2 + is_weighted], places, strict=False))
        text = table_text(rows, rng.choice(" \t,;|"))
        path = written(tmp_path, rng.choice(["a.txt", "a.csv", "a.clq"]), text)
        options = {"columns": columns, "header": has_header, "literal": True, "edge_weights": is_weighted}
        graph = read_graph(path, "edgelist", **options)
        found = {frozenset([str(u), str(v)]): weight for u, v, weight in graph.edges(data="weight")}
        assert found == (edges if is_weighted else dict.fromkeys(edges)), text
        assert set(map(str, graph)) == set().union(*edges), text


def bundle_cells(rng, notation, bundles, names):
    """Return the headings and the cells of the columns that hold some bundles."""
    if notation == "flags":
        return names, [[str(int(name in bundle)) for name in names] for bundle in bundles]
    if notation == "columns":
        return ["item1", "item2", "item3"], [bundle + [""] * (3 - len(bundle)) for bundle in bundles]
    if notation == "json":
        return [rng.choice(names)], [[json.dumps(bundle)] for bundle in bundles]
    # A name that holds a separator or a bracket is in single quotes, and a lone item ends in the separator.
    listed = ([repr(name) if re.search(r"[;,|(){}\[\]]", name) else name for name in row] for row in bundles)
    return [rng.choice(names)], [
        [notation.join(row) if len(row) > 1 else row[0] + notation] for row in listed
    ]


@pytest.mark.parametrize("names", MISLEADING, ids=lambda names: names[2])
def test_customers_in_a_stated_dialect_are_read_back_without_a_word(tmp_path, names):
    rng = random.Random(names[2])
    names = [name.replace("'", "") for name in names]
    for _ in range(60):
        pool = names[: rng.choice([2, 6])]
        bundles = [rng.sample(pool, rng.randint(1, min(3, len(pool)))) for _ in range(rng.randint(1, 6))]
        numbers = [(rng.randint(1, 4), rng.randint(1, 2)) for _ in bundles]
        notation = rng.choice([";", "|", ",", "json", "columns", "flags", "long"])
        has_header = notation == "flags" or rng.random() < 0.5
        headings, cells = bundle_cells(rng, ";" if notation == "long" else notation, bundles, names)
        rows = [[str(value), str(count), *row] for (value, count), row in zip(numbers, cells, strict=True)]
        columns = {"valuation": 1, "count": 2, "bundle": f"3..{len(rows[0])}"}
        if notation == "long":
            rows = [
                [*row[:2], bundle_cells(rng, ";", [[item]], names)[1][0][0], names[k]]
                for k, row in enumerate(rows)
                for item in bundles[k]
            ]
            headings, columns = [*headings, "who"], columns | {"customer": 4}
        if has_header:
            rows.insert(0, [*rng.choices(names, k=2), *headings])
        text = table_text(rows, rng.choice("\t,;|"))
        path = written(tmp_path, rng.choice(["a.txt", "a.csv"]), text)
        found = read_instance(path, "csv", columns=columns, header=has_header, literal=True)
        meant = Instance.from_customers(
            (set(bundle), *pair) for bundle, pair in zip(bundles, numbers, strict=True)
        )
        assert customers(found) == customers(meant), text


def customers(instance):
    return {(frozenset(map(str, c.bundle)), c.valuation): c.count for c in instance.customers()}


@pytest.mark.parametrize(
    ("text", "format", "with_header", "without"),
    [
        ("source,target\na,b\n", None, ["a", "b"], ["source", "target", "a", "b"]),
        ("1 2\n2 3\n", None, [2, 3], [1, 2, 3]),
        ("x y\n1 2\n", None, [1, 2], ["x", "y", "1", "2"]),
        ("a b\nb c\n", "adjlist", ["b", "c"], ["a", "b", "c"]),
    ],
)
def test_the_user_says_whether_a_graph_has_a_header(tmp_path, text, format, with_header, without):
    path = written(tmp_path, "a.txt", text)
    assert list(read_graph(path, format, header=True)) == with_header
    assert list(read_graph(path, format, header=False)) == without


@pytest.mark.parametrize("format", [None, "adjlist"])
@pytest.mark.parametrize(
    "text", ["# from to\n1 2\n2 3\n", "% from,to\n\n1,2\n2,3\n", "# my graph\nfrom to\n1 2\n2 3\n"]
)
def test_a_stated_header_may_be_a_comment(tmp_path, text, format):
    assert list(read_graph(written(tmp_path, "a.txt", text), format, header=True).edges) == [(1, 2), (2, 3)]


def test_a_comment_of_unknown_words_is_the_header_only_above_an_edge(tmp_path):
    edges = [("ann", "bob"), ("bob", "cy")]
    path = written(tmp_path, "a.txt", "# giver taker\nann bob\nbob cy\n")
    with pytest.warns(InputWarning, match="took the comment on line 1 for the header"):
        assert list(read_graph(path, header=True).edges) == edges
    assert list(read_graph(path, columns="source=giver,target=taker").edges) == edges
    path = written(tmp_path, "a.txt", "# my graph\ngiver taker\nann bob\nbob cy\n")
    assert list(read_graph(path, header=True).edges) == edges


def test_the_user_says_whether_customers_or_prices_have_a_header(tmp_path):
    path = written(tmp_path, "a.csv", "1,2\n5,7\n")
    assert read_instance(path, header=False).items == (2, 7)
    assert read_instance(path, header=True, columns="valuation=1,bundle=2").items == (7,)
    assert read_prices(path, Instance.from_customers([([5], 9)]), header=True) == (7,)
    assert read_prices(path, Instance.from_customers([([5, 1], 9)]), header=False) == (7, 2)
    with pytest.raises(InputError, match="header is True, False or None"):
        read_instance(path, header=0)


def test_a_first_row_of_words_is_an_edge_where_the_columns_are_stated(tmp_path):
    path = written(tmp_path, "a.txt", "keratin tubulin\nBRCA1 ATM\nATM CHEK2\n")
    with pytest.warns(InputWarning, match="read line 1 as an edge"):
        assert len(read_graph(path, "edgelist", columns="source=1,target=2", literal=True)) == 5


def test_commas_may_separate_the_items_of_the_text_format(tmp_path):
    found = read_instance(written(tmp_path, "a.txt", "3 2\n6 0,2\n4 1, 2\n"))
    assert found == Instance.from_customers([([0, 2], 6), ([1, 2], 4)], items=range(3))


@pytest.mark.parametrize("weights", ["7 2 5", "7\n2\n5"])
def test_weights_may_stand_between_a_size_and_a_matrix(tmp_path, weights):
    graph = read_graph(written(tmp_path, "a.txt", f"3\n{weights}\n0 1 0\n1 0 1\n0 1 0\n"))
    assert (list(graph.edges), dict(graph.nodes(data="weight"))) == ([(0, 1), (1, 2)], {0: 7, 1: 2, 2: 5})


def test_zero_and_one_are_items_where_no_row_repeats_one(tmp_path):
    with pytest.warns(InputWarning, match="read 0 and 1 as items"):
        found = read_instance(written(tmp_path, "a.csv", "valuation,bundle\n3,0;1\n4,1;0\n"))
    assert found == Instance.from_customers([([0, 1], 3), ([0, 1], 4)])


# These two measure time and memory, which benchmarks do, and tests do not.
MEASURING_SCRIPTS = ("many_denominators.py", "repeated_solves.py")
PUBLIC = [row for name in ("awkward", "misread", "reports") for row in expected(name)]


@needs_data
@pytest.mark.parametrize(
    "row", [row for row in PUBLIC if row["command"] != "python"], ids=lambda row: row["file"]
)
def test_awkward_public_files_are_read_rightly_or_refused(hardprice, row):
    command, *more = row["command"].split()
    arguments = [row["path"].with_name(word) if "." in word else word for word in more]
    ran = hardprice(command, *arguments, row["path"], "--json")
    if ran.status:
        assert (ran.status, " or " in row["must"] or row["must"] == "refuse") == (2, True)
        return
    found = [Fraction(ran.record["revenue"])]
    if command == "verify":
        found = [ran.record["vertices"], ran.record["edges"], found[0] - int(ran.record["base_revenue"])]
    is_warned = row["must"] == "read or warn" and "warning" in ran.err
    assert found == list(map(Fraction, row["right"].split())) or is_warned
    assert row["must"] != "warn" or "warning" in ran.err


@needs_data
@pytest.mark.parametrize(
    "row",
    [row for row in PUBLIC if row["command"] == "python" and row["file"] not in MEASURING_SCRIPTS],
    ids=lambda row: row["file"],
)
def test_public_reports_that_are_scripts_hold(row, tmp_path):
    ran = subprocess.run([sys.executable, row["path"]], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
