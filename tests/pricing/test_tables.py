"""A table of customers is read as it was meant, or refused with its cause."""

import random
import re
import shutil
import warnings
from itertools import count

import numpy as np
import pandas as pd
import pytest

from pricing import InputError, InputWarning, Instance, read_instance, read_prices, write_instance
from tests.files import written
from tests.public_data import ROOT

ITEMS = ["egg", "jam", "oil", "tea"]
BUNDLES = [[3], [1, 2], [0, 1, 2], [2], [2, 3], [1, 2, 3]]
VALUES = [9, 12, 22, 7, 26, 15]


def customers(instance):
    """A list with a gap in it prints its numbers as floats."""
    rows = instance.customers()
    return sorted(
        (sorted(str(item).removesuffix(".0") for item in c.bundle), c.valuation, c.count) for c in rows
    )


def meant(names=ITEMS, bundles=BUNDLES, values=VALUES):
    return customers(
        Instance.from_customers(([names[k] for k in b], v) for b, v in zip(bundles, values, strict=True))
    )


def sheet(header, row, names=ITEMS):
    rows = (row([names[k] for k in b], v, c) for c, (b, v) in enumerate(zip(BUNDLES, VALUES, strict=True), 1))
    return "\n".join([header, *rows, ""])


def cells(show, names=ITEMS):
    return sheet("valuation,bundle", lambda bundle, value, _: f'{value},"{show(bundle)}"', names)


def long(header, row="{c},{item},{v}"):
    return sheet(header, lambda b, v, c: "\n".join(row.format(c=c, item=item, v=v) for item in b))


def bits(bundle, separator):
    return separator.join(str(int(item in bundle)) for item in ITEMS)


def padded(bundle, mark):
    return bundle + [mark] * (3 - len(bundle))


PHRASES, FROM_0, FROM_1, PLAIN = [f"red {item}" for item in ITEMS], range(4), range(1, 5), cells(";".join)


@pytest.mark.filterwarnings("ignore:ignored the column")
@pytest.mark.parametrize(
    ("text", "names"),
    [
        (long("order_id,product,budget"), ITEMS),
        (cells("+".join), ITEMS),
        (cells(" && ".join), ITEMS),
        (cells(" and ".join), ITEMS),
        (cells(np.array, PHRASES).replace("bundle", "items"), PHRASES),
        (cells(lambda b: list(np.array(b))).replace("bundle", "items"), ITEMS),
        (cells(lambda b: padded(b, None)), ITEMS),
        (cells(lambda b: f"{b[0]}..{b[-1]}", FROM_1), FROM_1),
        (cells(lambda b: bits(b, "")), FROM_0),
        (cells(lambda b: bits(b, " ")), FROM_0),
        (sheet("price," + ",".join(ITEMS), lambda b, v, _: f"{v},{bits(b, ',')}"), ITEMS),
        (sheet("wtp,items[0],items[1],items[2]", lambda b, v, _: f"{v},{','.join(padded(b, 'NA'))}"), ITEMS),
        (sheet("bid,price,items", lambda b, v, c: f"{c},{v},{';'.join(b)}"), ITEMS),
        (sheet("bundle,items,value", lambda b, v, c: f"B{c},{';'.join(b)},{v}"), ITEMS),
        (sheet("4 6", lambda b, v, _: " ".join(map(str, [v, *b])), FROM_1), FROM_1),
        (sheet("4 6", lambda b, v, _: " ".join(map(str, [v, len(b), *b])), FROM_0), FROM_0),
        (sheet("4 6", lambda b, v, _: f"{v} {bits(b, ' ')}"), FROM_0),
    ],
    ids=count(),
)
def test_what_has_one_meaning_is_read_and_told(tmp_path, caplog, text, names):
    with caplog.at_level("INFO", "hardprice.reading"):
        assert customers(read_instance(written(tmp_path, "a", text))) == meant(names)
    [line] = caplog.messages
    assert "line 2 is 1 customer with the bundle" in line


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "91,Total (6 customers)\n", "line 8: .* a row of totals.*--literal"),
        (PLAIN + "91,Razem\n", "line 8: .* sum of the others"),
        (PLAIN.replace("egg;jam;oil", "egg;ja..."), "line 4: .* left out"),
        (cells(lambda b: ";".join(padded(b, "NULL"))), "'NULL' may mark a missing value, in '9,"),
        (cells("/".join), "may be several"),
        (cells(lambda b: "".join(map(str, b)), FROM_1), "may be several items"),
        (cells(lambda b: " ".join(map(str, [*b, 0])), FROM_1), "a mark for their end"),
        (cells(", and ".join), "'and oil' may be part of some notation|'and jam'"),
        (long("item,valuation", "{item},{v}"), "neighbouring rows"),
        (PLAIN.replace("egg;jam;oil", "jam:2"), "a weight or a quantity"),
        *(
            (cells(lambda b, form=form: ";".join(form.format(item, len(b)) for item in b)), "a quantity")
            for form in ("{}:{}", "{} x{}", "{} ({})", "{}={}", "{1}x {0}", "{1} {0}")
        ),
        (cells(lambda b: f"{b[-1]}-{b[0]}", FROM_1), "may be a range, a pair of numbers, or a name"),
        (cells(lambda b: int(bits(b, ""))), "may have a 0 or 1 for each item"),
        (long("customer,item,valuation").replace("\n2,oil", "\n,oil"), "line 4: this row names no customer"),
        (long("order,item,value,quantity", "{c},{item},{v},2"), "not units of an item"),
        (long("user,order,item,value", "ann,{c},{item},{v}"), "--columns customer=user or"),
        (
            sheet("value,egg,jam,oil,tea,n_items", lambda b, v, _: f"{v},{bits(b, ',')},{len(b)}"),
            "more than 0",
        ),
        (long("customer,item,valuation").replace("1,tea", "2,tea"), "another valuation"),
        (sheet("bundle,valuation,quantity", lambda b, v, _: f"{';'.join(b)},{v},{len(b)}"), "bundles' sizes"),
    ],
    ids=count(),
)
def test_a_refusal_names_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(written(tmp_path, "a.csv", text))


@pytest.mark.filterwarnings("ignore:ignored the column")
@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (long("guest,item,valuation"), "customer=guest"),
        (sheet("bid,amount,items", lambda b, v, c: f"{c},{v},{';'.join(b)}"), "valuation=amount"),
        (sheet("value,items,people", lambda b, v, _: f"{v},{';'.join(b)},1"), "count=people"),
        (long("", "{c},{item},{v}"), "customer=1,bundle=2,valuation=3"),
        (sheet("price,bid,items", lambda b, v, c: f"{40 - c * c},{v},{';'.join(b)}"), "valuation=bid"),
        (sheet("items,contents,value", lambda b, v, _: f"{len(b)},{';'.join(b)},{v}"), "bundle=contents"),
    ],
    ids=count(),
)
def test_the_option_that_a_refusal_gives_reads_the_file(tmp_path, text, columns):
    path = written(tmp_path, "a.csv", text)
    with pytest.raises(InputError, match=f"--columns {columns}"):
        read_instance(path)
    assert customers(read_instance(path, columns=columns)) == meant()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("worth=1", "ROLE=COLUMN, not 'worth=1'"),
        ("valuation=cost", "no single column 'cost'"),
        ("valuation=1..2", "several columns as the valuation"),
        ("valuation=1,bundle=1", "one column two roles"),
        (["valuation"], "columns is a mapping"),
    ],
)
def test_bad_columns_are_refused(tmp_path, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(written(tmp_path, "a.csv", PLAIN), columns=columns)


@pytest.mark.parametrize("rest", ["", "cat,tea,7\n"], ids=["no name repeats", "another name repeats"])
def test_a_customer_who_is_spelled_in_two_ways_is_pointed_out(tmp_path, rest):
    text = f"customer,item,valuation\nBOB,tea,12\nbob,jam,12\ncat,jam,7\n{rest}"
    with pytest.warns(InputWarning, match="'BOB' and 'bob' apart, though they may be one customer"):
        assert read_instance(written(tmp_path, "a.csv", text)).num_rows == 3


def test_the_index_that_a_data_frame_wrote_makes_bundles_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="share an index make one bundle"):
        assert customers(read_instance(written(tmp_path, "a.csv", long(",item,value")))) == meant()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("tea 5\njam;tea 7\n", {}),
        ("tea 5\njam,tea 7\n", {"header": False, "literal": True}),
        ("goods worth\ntea    5\njam,tea\t7\n", {"columns": "valuation=worth,bundle=goods"}),
        ("# bundle valuation\ntea 5\njam|tea 7\n", {"header": True}),
        ("5 tea\n7 jam tea\n", {"columns": "valuation=1,bundle=2..3"}),
    ],
)
def test_stated_columns_may_be_separated_by_white_space(tmp_path, text, options):
    found = read_instance(written(tmp_path, "a.txt", text), **{"columns": "valuation=2,bundle=1"} | options)
    assert found == Instance.from_customers([(["tea"], 5), (["tea", "jam"], 7)])


def test_stated_columns_leave_the_text_format_alone_only_if_it_counts_its_customers(tmp_path):
    columns = "valuation=1,bundle=2"
    assert (
        read_instance(written(tmp_path, "a.txt", "3 2\n5 0 1\n7 2\n"), columns=columns).total_valuation == 12
    )
    assert read_instance(written(tmp_path, "a.txt", "3 4\n5 6\n7 2\n"), columns=columns).total_valuation == 15


def test_what_may_be_a_length_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="what may be its length"):
        read_instance(written(tmp_path, "a.txt", "5 3\n7 1 0\n8 2 3 4\n9 1 4\n"))


@pytest.mark.parametrize(
    "names",
    [
        ["R&D", "C++", "AT&T", "wi-fi"],
        ["salt & pepper", "fish and chips", "Total War", "tea"],
        ["bay:1", "lot:1", "lot:2", "bay:2"],
        ["7 Up", "2 by 4", "1 Main St", "4 x4"],
    ],
)
def test_names_with_signs_in_them_stay_names(tmp_path, caplog, names):
    with caplog.at_level("INFO", "hardprice.reading"):
        assert customers(read_instance(written(tmp_path, "a.csv", cells(";".join, names)))) == meant(names)
    assert not caplog.messages


def test_literal_names_are_no_notation(tmp_path):
    names = ["1-3", "NA", "a+b", "Total"]
    path = written(tmp_path, "a.csv", cells(";".join, names))
    assert customers(read_instance(path, literal=True)) == meant(names)
    instance = Instance.from_customers([([name], 5) for name in names])
    write_instance(instance, path)
    assert read_instance(path) == instance


@pytest.mark.parametrize(
    ("rows", "bundles"),
    [
        ('5,NA,1\n7,Total,1\n12,"NA; None",1\n', [["NA"], ["Total"], ["NA", "None"]]),
        ('5,"[""1-3""]",1\n7,"[""1-3"", ""a+b""]",1\n12,"[""NA""]",1\n', [["1-3"], ["1-3", "a+b"], ["NA"]]),
        ("5,1 0,1\n7,0 1,1\n12,10,1\n", [[0, 1], [0, 1], [10]]),
    ],
)
def test_what_earlier_releases_wrote_is_literal(tmp_path, rows, bundles):
    found = read_instance(written(tmp_path, "a.csv", "valuation,bundle,count\n" + rows))
    assert customers(found) == customers(Instance.from_customers(zip(bundles, [5, 7, 12], strict=True)))


def test_columns_of_prices_can_be_named(tmp_path):
    instance = Instance.from_customers([(["tea"], 5), (["jam"], 5)])
    path = written(tmp_path, "a.csv", "item,old,new\njam,1,2\ntea,3,4\n")
    assert read_prices(path, instance, columns={"price": "new"}) == (4, 2)


@pytest.mark.parametrize(
    "command",
    [
        "solve a.csv --method uniform",
        "inspect a.csv",
        "check a.csv prices.json",
        "stress a.csv",
        "replay market.jsonl --instance a.csv",
        "verify b.csv",
        "reduce b.csv -o b.json",
        "replay graph.jsonl --graph b.csv",
        "sweep a.csv -o sweep.jsonl --workers 1",
    ],
)
def test_every_command_takes_the_advice(hardprice, tmp_path, command):
    written(tmp_path, "a.csv", long("guest,item,valuation"))
    written(tmp_path, "b.csv", "from,to,met\na,b,1\na,c,0\nb,c,1\n")
    written(tmp_path, "prices.json", "[1, 2, 3, 4]")
    for kind in ("market", "graph"):
        shutil.copy(ROOT / f"tests/samples/certificate-{kind}-v1.jsonl", tmp_path / f"{kind}.jsonl")
    advice = re.search(r"--columns \w+=\w+", hardprice(*command.split()).err)[0]
    ran = hardprice(*command.split(), *advice.split())
    # The certificates are about other inputs.
    assert (ran.status, ran.err.count(": read as ")) == (command.startswith("replay"), 1)
    assert not command.startswith("sweep") or advice in (tmp_path / "sweep.jsonl").read_text()


def dummies(frame):
    flags = pd.crosstab(*frame.explode("items").reset_index()[["index", "items"]].T.to_numpy())
    return flags.rename_axis(index=None, columns=None)


def joined(frame):
    return frame.assign(items=[";".join(map(str, bundle)) for bundle in frame["items"]])


def spread(frame):
    return pd.DataFrame([dict(enumerate(bundle)) for bundle in frame["items"]])


def melted(frame):
    wide = dummies(frame).assign(valuation=frame.valuation).rename_axis("customer").reset_index()
    return wide.melt(["customer", "valuation"], var_name="item", value_name="wanted")


def margins(frame):
    rows = frame.explode("items").reset_index()
    return pd.crosstab([rows["index"], rows.valuation], rows["items"], margins=True)


# Each gives a data frame, and says whether it has one meaning.
LAYOUTS = {
    "lists": (lambda frame: frame, True),
    "arrays": (lambda frame: frame.assign(items=list(map(np.array, frame["items"]))), True),
    "joined": (joined, True),
    "long": (lambda frame: frame.explode("items"), True),
    "long by name": (lambda frame: frame.explode("items").rename_axis("guest"), False),
    "wide": (lambda frame: dummies(frame).assign(valuation=frame.valuation), True),
    "wide flags": (lambda frame: dummies(frame).astype(bool).assign(valuation=frame.valuation), True),
    "wide gaps": (lambda frame: dummies(frame).replace(0, np.nan).assign(valuation=frame.valuation), True),
    "spread": (lambda frame: spread(frame).add_prefix("item").assign(valuation=frame.valuation), True),
    "padded": (lambda frame: frame.assign(items=spread(frame).to_numpy().tolist()), True),
    "melted": (melted, False),
    "margins": (margins, False),
    "total": (lambda frame: pd.concat([joined(frame), joined(frame).sum().to_frame("Total").T]), False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_data_frame_is_read_rightly_or_refused(tmp_path, layout):
    rng, path, (arrange, is_clear), refused = random.Random(layout), tmp_path / "a.csv", LAYOUTS[layout], 0
    for names in [ITEMS, PHRASES, FROM_0, FROM_1, "ABCD"] * 4:
        bundles = [rng.sample(range(4), size) for size in [3, *rng.choices([1, 2, 3], k=rng.randint(2, 7))]]
        values = [rng.randint(1, 40) for _ in bundles]
        frame = pd.DataFrame({"items": [[names[k] for k in b] for b in bundles], "valuation": values})
        arrange(frame).to_csv(path, sep=rng.choice(",;\t"), na_rep=rng.choice(["", "NA"]))
        try:
            with warnings.catch_warnings(action="ignore"):
                assert customers(read_instance(path)) == meant(names, bundles, values), path.read_text()
        except InputError:
            refused += 1
    assert refused <= (2 if is_clear else 20)


def test_a_price_on_each_of_a_customers_rows_may_be_the_items(tmp_path):
    (path := tmp_path / "a.csv").write_text("customer,item,price\nann,tea,2\nann,jam,2\nbob,tea,3\n")
    with pytest.raises(InputError, match=r"line 3.*the item's or the whole bundle's.*valuation=price"):
        read_instance(path)
    assert read_instance(path, columns="valuation=price").total_valuation == 5


def test_the_columns_that_a_reading_names_can_be_passed_back(hardprice, tmp_path):
    (tmp_path / "a.csv").write_text("tea,jam,wtp,egg\n1,1,5,0\n0,1,3,1\n1,0,2,0\n")
    first = hardprice("inspect", "a.csv")
    assert (columns := "valuation=wtp,bundle=tea..jam,bundle=egg") in first.err
    assert hardprice("inspect", "a.csv", "--columns", columns).out == first.out


def test_a_total_below_our_own_header_is_kept_with_a_warning(tmp_path):
    path = written(tmp_path, "a.csv", "valuation,bundle,count\n5,tea,1\n7,jam,1\n12,Total,2\n")
    with pytest.warns(InputWarning, match="looks like a total"):
        assert read_instance(path).items == ("tea", "jam", "Total")
    assert read_instance(path, literal=True).num_rows == 3
