"""Rows of labels are an edge list only if nothing else accounts for them."""

from itertools import combinations, count

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import InputError, InputWarning
from reductions import read_graph
from tests.files import assert_read_or_refused, written

LONG_PATH = "".join(f"{v} {v + 1}\n" for v in range(1500))


def listed(graph):
    return " ".join(sorted("-".join(sorted(map(str, edge))) for edge in graph.edges))


@pytest.mark.filterwarnings("ignore:took the first two", "ignore:ignored", "ignore:read this symmetric")
@pytest.mark.parametrize("name", ["a.txt", "a.edges"])
@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1 2\n2 3\n", "1-2 2-3"),
        ("0 1\n2 0\n", "0-1 0-2"),
        ("0 5\n5 0\n", "0-5"),
        ("0 1 1\n0 2 1\n1 2 1\n", "0-1 0-2 1-2"),
        ("1 2 3\n2 3 4\n3 4 5\n", "1-2 2-3 3-4"),
        ("1 2 1 900\n2 3 1 901\n3 4 2 902\n4 1 1 903\n", "1-2 1-4 2-3 3-4"),
        ("1 0 5\n2 0 7\n", "0-1 0-2"),
        ("100,107\n100,114\n107,114\n", "100-107 100-114 107-114"),
        ("a hub 3\nb hub 4\n", "a-hub b-hub"),
        ("a hub foe\nb hub foe\n", "a-hub b-hub"),
        ("a,hub,2020-01-01\nb,hub,2020-01-02\n", "a-hub b-hub"),
        ("a,b,a\nb,c,c\nc,a,a\n", "a-b a-c b-c"),
        ("1 2 0.5\n2 3\n", "1-2 2-3"),
        ("1,2,5\n1,3,\n", "1-2 1-3"),
        ("a b 0,5\nb c 1,5\n", "a-b b-c"),
        ("# edges\n1,2\n2,3\n", "1-2 2-3"),
        ("# first\n1 2\n# second\n2 3\n", "1-2 2-3"),
        ("Friends\n1 2\n2 3\n", "1-2 2-3"),
        ("My network 2024\nSource Target Weight\na b 1\n", "a-b"),
        ("0,1\na,b\nb,c\n", "a-b b-c"),
        ("giver,taker,amount\na,b,1\nb,c,2\n", "a-b b-c"),
        ("\tsource\ttarget\n0\ta\tb\n", "a-b"),
        ("a b friend\na c old friend\nb c friend\n", "a-b a-c b-c"),
        ("1 2" + " 0.5" * 8 + "\n2 3" + " 0.25" * 8 + "\n", "1-2 2-3"),
        ("gene1\tgene2\nG1\tG2\nG2\tG3\n", "G1-G2 G2-G3"),
        ("from to\nhub 1\nhub 2\nhub 3\n", "1-hub 2-hub 3-hub"),
        ("0,1,weight\na,b,1\nb,c,2\n", "a-b b-c"),
        ("Unnamed: 0,a,b\n0,5,6\n1,6,7\n", "5-6 6-7"),
        ("id,date,from,to\n7,2020-01-01,1,2\n8,2020-01-02,2,3\n", "1-2 2-3"),
        ("s 1\n1 2\n2 3\n3 t\n", "1-2 1-s 2-3 3-t"),
        ("id,source,target\n1,ann,#c\n2,bob,#d\n", "#c-ann #d-bob"),
        ("% my graph\n% bip graph of users\n1 2\n2 3\n", "1-2 2-3"),
        ("weight,cost,from,to\n5,7,1,2\n3,9,2,3\n", "1-2 2-3"),
        ("source target\nann bob friend\nbob cat work\n", "ann-bob bob-cat"),
        ("v1 v2 work\nv2 v3 work\n", "v1-v2 v2-v3"),
        ("a\tx\tseen\t5\na\ty\t\t7\n", "a-x a-y"),
        ("a\t\tb\nb\t\tc\n", "a-b b-c"),
        ("a b seen 5\na c 7\nb c 9\n", "a-b a-c b-c"),
        ("u:1,5\nu:2,5\n", "5-u:1 5-u:2"),
        ("New York,Bern\nBern,New York (state)\n", "Bern-New York Bern-New York (state)"),
    ],
    ids=count(),
)
def test_ordinary_edge_lists_are_read(tmp_path, name, text, edges):
    assert listed(read_graph(written(tmp_path, name, text))) == edges


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("3 3\n0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2"),
        ("3\nFalse True False\nTrue False True\nFalse True False\n", "0-1 1-2"),
        ("Trade\n;a;b\na;0;1.200,5\nb;1.200,5;0\n", "a-b"),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "1-2 2-3"),
        ("V1,V2,V3\n0,1,0\n1,0,1\n0,1,0\n", "V1-V2 V2-V3"),
        ("a:b,c\nb:a\nc:a\n", "a-b a-c"),
        ("% from a survey\n%\tbip\tunweighted\n1 1\n", "('left', 1)-('right', 1)"),
        (b'<graphml><!-- \xe9\x81 --><graph><node id="a"/></graph></graphml>', ""),
        ("1 : 2 3\n2 : 1\n3 : 1\n", "1-2 1-3"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a-b"),
    ],
    ids=count(),
)
def test_a_shape_that_only_one_format_has_needs_no_flag(tmp_path, text, edges):
    assert listed(read_graph(written(tmp_path, "a.txt", text))) == edges


@pytest.mark.parametrize(
    ("text", "format", "edges"),
    [
        ("0 1 3\n1 0 2\n2 1 3\n3 2 0\n", "adjlist", "0-1 0-3 1-2 2-3"),
        ("1 2 3\n2 4\n", "adjlist", "1-2 1-3 2-4"),
        ("1 2\n2 3\n3\n", "adjlist", "1-2 2-3"),
        ("c\na b\n", "adjlist", "a-b"),
        ("1\t2,3\n2\t1,3\n3\t1,2\n", "adjlist", "1-2 1-3 2-3"),
        ("node,neighbours\na,\"['b', 'c']\"\nb,[]\nc,[]\n", "adjlist", "a-b a-c"),
        ("0 2 3\n2 0 0\n3 0 0\n", "matrix", "0-1 0-2"),
        ("a,0,2\nb,2,0\n", "matrix", "a-b"),
        ("3,2\n1,2\n1,3\n", "sized", "1-2 1-3"),
        ("3 2\na b\nb c\n", "sized", "a-b b-c"),
        ("3 2\n1 2\n2 1\n2 3\n3 2\n", "sized", "1-2 2-3"),
        ("4\n1 2\n", "sized", "1-2"),
    ],
    ids=count(),
)
def test_a_refusal_names_the_format_that_reads_the_file(tmp_path, text, format, edges):
    path = written(tmp_path, "a.txt", text)
    with pytest.raises(InputError, match=f"--format {format}"):
        read_graph(path)
    assert listed(read_graph(path, format)) == edges


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG_PATH + "7 8 9\n", "line 1501: line 1 has 2 fields and this has 3"),
        ("New York Bern\nBern Oslo\n", "put labels that hold a separator in"),
        ("New York San Jose\nSan Jose Le Mans\n", "a further column names vertices"),
        ("New York Le Mans {}\n", "labels seem to hold spaces"),
        ("[0, 0] [0, 1]\n[0, 0] [1, 1]\n", "opens a bracket"),
        ("(0, 0),(0, 1)\n", "opens a bracket"),
        ("1 2,3\n2 3,4\n", "another separator than the rest"),
        ("N=6\n1 2\n", "gives a size"),
        ("vertices 6\nedges 1\n1 2\n", "gives a size"),
        ("a likes b\na likes c\n", "SIF"),
        ("1 -> 2\n", "middle column"),
        ("a,likes,b\nb,knows,c\n", "a further column names vertices"),
        ("0,a,b\n1,c,d\n", "may be an index"),
        ('"from" "to"\n"1" 5 6\n"2" 6 7\n', "may be an index"),
        ('"V1" "V2"\n"1" 10 20\n"2" 20 30\n', "may be an index"),
        (",i,j,k\n0,0,1,1\n1,1,0,0\n2,1,0,0\n", "may mark some pairs as no edges"),
        ("u,v,km\na,b,5\na,c,-1\na,d,2\nb,c,7\nb,d,-1\nc,d,3\n", "-1 in the column km may mark a pair"),
        ("who,firm,from,to\na,b,2001,2005\nb,c,2002,2002\n", "may be a period"),
        ("who,firm,from,to\n1,b,2001-01-01,2005-01-01\n", "may be a period"),
        ("time,a,b\n100,1,2\n101,2,3\n", "may be an index or a time"),
        ("source target\nAnn Lee E1\nBo Wu E1\n", "more cells than the header"),
        ("source,target,weight\nLee, Ann,Bern,2\nOslo,Bern,1\n", "more cells than the header"),
        ("4 nodes\n3 edges\n1 2\n2 3\n3 4\n", "gives a size"),
        ("1 2\n2 3\n3 4\nElapsed 0.5s\n", "line 4: 'Elapsed' is on a line that joins none"),
        ("5 11\n" + "".join(f"{u} {v}\n" for u, v in combinations(range(1, 6), 2)), "though 10 edges follow"),
        ("v 1 0\nv 2 0\ne 1 2\n", "as in DIMACS"),
        (",x,y,z,w\na,0,1,1,0\nb,1,0,0,1\n", "looks like a matrix"),
        (",0,1,2\n0,0,1,1\n1,1,0,0\n2,1,1,0\n3,0,0,1\n", "looks like a matrix"),
        ("0,1,0\n1,0,2.5\n0,2.5,0\n0,0,1\n", "not a square of numbers"),
        ("a,b,c,note\n0,1,0,x\n1,0,1,x\n0,1,0,x\n", "not a square of numbers"),
        ("who,e1,e2,e3,e4\na,0,1,1,0\nb,1,0,0,1\nc,1,1,0,0\n", "not a square of numbers"),
        ("from,to,origin,destination\n1,2,LHR,JFK\n", "several pairs of columns"),
        ("3,3\n1,2,3\n2,1\n3,1\n", "the format is unclear"),
        ("0 0 1 2 3\n1 2 2 3 4\n", "an edge in each column"),
        ("/* x */\nstrict graph {\n1 -- 2\n}\n", "DOT"),
        ("DL n=5\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("# a\nb 2\n# b\nc 1\n", "LGL"),
        ("1 ash\n2 elm\n#\n1 2\n", "Trivial Graph Format"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2\n", "LEDA"),
        ("| a | b |\n|---|---|\n| 1 | 2 |\n", "Markdown"),
        ("goods 2\nbids 1\n0 1 0 #\n", "CATS auction"),
    ],
    ids=count(),
)
def test_other_formats_are_not_forced_into_two_columns(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(written(tmp_path, "a.txt", text))


def test_a_stated_format_overrules_doubts(tmp_path):
    assert listed(read_graph(written(tmp_path, "a.txt", "1 2 3\n2 4\n"), "edgelist")) == "1-2 2-4"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Oak elm\noak fir\n", "'Oak' and 'oak' apart, though they may be one vertex"),
        ("é a\ne\u0301 a\n", r"'\\xe9' and 'e\\u0301'"),
        ("x y\na b\nb c\nc d\nd a\n", "read line 1 as an edge"),
        ("gene1 gene2\ngene3 gene4\ngene4 gene5\n", "read line 1 as an edge"),
        ("actin myosin\nTP53 MDM2\nMDM2 CDK4\n", "took line 1 for a header, though it may be an edge"),
        ("5 4\n0 1\n1 2\n2 3\n3 4\n", "took line 1 for the numbers of vertices and of edges"),
        ("user_id,item_id\n1,2\n2,3\n", "--columns left=user_id,right=item_id"),
        ("v1 v2 work\nv2 v3 home\n", "took line 1 for a header, though it names a vertex"),
        ("a b\n#c d\n", "skipped line 2 as a comment"),
        ("#c a\na b\n", "skipped line 1 as a comment"),
        ("1 2 3\n2 3 4\n3 4 5\n", "--format matrix"),
    ],
)
def test_what_may_be_meant_otherwise_is_pointed_out(tmp_path, text, warning):
    with pytest.warns(InputWarning, match=warning):
        read_graph(written(tmp_path, "a.txt", text))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("u,v,start,end\n1,2,2001,2005\n2,3,2001,2005\n", "source=u,target=v,ignore=start..end"),
        ("start,end,u,v\n2001,2005,1,2\n2001,2005,2,3\n", "source=u,target=v"),
        ("u,v,start,end\n1,2,0,5\n2,3,1,5\n", "source=u,target=v"),
        ("start,end,from,to\n2001,2005,1,2\n2001,2005,3,2\n", "source=from,target=to"),
        ("source,target\n1,2\nsource,target\n2,3\n", "1 repeat of the header skipped"),
        ("# time src dst\n5 1 2\n6 2 3\n", "source=src,target=dst,ignore=time"),
        ("1 2 900\n2 3 901\n", "source=1,target=2,ignore=3 and no header; line 1 joins '1' and '2'"),
    ],
)
def test_what_a_header_leaves_open_is_told(tmp_path, caplog, text, columns):
    with caplog.at_level("INFO", "hardprice.reading"):
        assert listed(read_graph(written(tmp_path, "a.txt", text))) == "1-2 2-3"
    [line] = caplog.messages
    assert columns in line


CELLS = [
    "",
    "0",
    "1",
    "2",
    "2001",
    "0.5",
    "a",
    "b c",
    "#d",
    "{}",
    "1;2",
    "source",
    "target",
    "from",
    "to",
    "u",
    "v",
]


@settings(max_examples=250)
@given(
    st.sampled_from([[], ["id", "source", "target"], ["a", "b", "from", "to"], ["u", "v", "start", "end"]]),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=5),
    st.sampled_from(", \t"),
)
def test_any_table_is_read_or_refused_in_one_line(tmp_path, header, rows, separator):
    path = written(tmp_path, "a.txt", "\n".join(map(separator.join, [header, *rows])))
    assert_read_or_refused(lambda: read_graph(path), nx.Graph)


def test_a_sweep_finds_the_formats_in_a_folder(hardprice, tmp_path):
    (folder := tmp_path / "inputs").mkdir()
    written(folder, "out.pairs", "% bip unweighted\n1 1\n")
    written(folder, "a.adjlist", "1 2 3\n")
    written(folder, "a.json", '{"nodes": [1, 2], "links": [[1, 2]]}')
    written(folder, "a.txt", "goods 1\nbids 1\n0 5 0 #\n")
    ran = hardprice("sweep", folder, "-o", "results.jsonl", "--workers", 1)
    assert (ran.status, (tmp_path / "results.jsonl").read_text().count('"verdict": "confirmed"')) == (0, 4)


def test_signs_are_no_marks_of_absence_where_a_pair_is_not_listed(tmp_path):
    text = "source,target,sign\na,b,1\nb,a,-1\nb,c,-1\nc,b,1\nc,d,-1\nd,a,1\n"
    with pytest.warns(InputWarning, match="repeated|direction"):
        assert read_graph(written(tmp_path, "a.csv", text)).number_of_edges() == 4
