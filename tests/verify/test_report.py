import base64
import csv
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from pricing import InputError, InputWarning
from tests.public_data import ROOT
from verify import write_report
from verify.race.standings import load_runs, standings
from verify.report.plots import optimum_plot, ratio_plot, time_plot
from verify.report.race_plots import ratios_plot, solved_plot, surplus_plot
from verify.report.rows import load_rows

HOSTILE = "=<script>document.title='run'</script> $\\frac$ _x"
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
RACE = ROOT / "tests/samples/race-v1.jsonl"
MARKS = {"svg": b"<?xml", "pdf": b"%PDF", "png": b"\x89PNG"}


@pytest.fixture
def results(tmp_path):
    """The sample's four confirmed cases, then a refuted, an undecided and a failed one."""
    records = [json.loads(line) for line in (ROOT / "tests/samples/sweep-v1.jsonl").read_text().splitlines()]
    petersen = next(record for record in records if record["source"] == "petersen")
    records += [
        petersen
        | {
            "verdict": "refuted",
            "revenue": "1205",
            "upper_bound": "1205",
            "source": HOSTILE,
            "family": HOSTILE[::-1],
        },
        petersen | {"verdict": "undecided", "upper_bound": "1209", "vertices": 11},
        petersen | {"verdict": "error", "error": HOSTILE},
    ]
    lines = (json.dumps(record | {"case": str(number)}) + "\n" for number, record in enumerate(records))
    (tmp_path / "r.jsonl").write_text("".join(lines))
    return tmp_path / "r.jsonl"


def points(figure):
    """Return each series' points by label. Those that the legend explains apart are under None."""
    series = {}
    for dots in figure.axes[0].collections:
        label = None if dots.get_label().startswith("_child") else dots.get_label()
        series.setdefault(label, []).extend(map(tuple, dots.get_offsets().tolist()))
    return series


def test_the_plots_show_the_records(results):
    rows = load_rows([results])
    optimum = points(optimum_plot(rows))
    assert (sorted(optimum["3 on the line"]), optimum["1 off the line"]) == (
        [(1, 1), (3, 3), (4, 4)],
        [(4, 5)],
    )
    assert [size for size, _ in points(time_plot(rows))[None]] == [11]
    assert points(ratio_plot(rows))["tight"] == [(4, 96 / 56)]
    assert points(ratio_plot(rows))[None] == [(1.1, 1209 / 1200)]


def test_the_page_is_self_contained_and_leads_with_the_verdict(results, tmp_path):
    write_report(results, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.search(r'<body>\s*<header class="refuted">\s*<h1>refuted', page)
    assert "<script" not in page
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert [link.partition(";")[0] for link in links] == ["data:image/svg+xml"] * 3 + ["data:text/csv"]
    assert all(
        ElementTree.fromstring(base64.b64decode(link.partition(",")[2])).tag.endswith("svg")
        for link in links[:3]
    )


@pytest.mark.parametrize("format", MARKS)
def test_plots_and_cases_are_exported(hardprice, results, tmp_path, format):
    assert (
        hardprice(
            "report", results, "-o", "r.html", "--plots", "p", "--plot-format", format, "--csv", "c.csv"
        ).status
        == 0
    )
    assert [path.read_bytes().startswith(MARKS[format]) for path in (tmp_path / "p").iterdir()] == [True] * 3
    with open("c.csv", encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    assert (len(rows), rows[4]["source"], rows[4]["optimum_minus_base"]) == (7, f"'{HOSTILE}", "5")


def test_the_plots_of_a_race_show_its_runs():
    ranked = standings(load_runs([RACE]))
    assert [standing.solver for standing in ranked] == ["auto", "fixed", "scaling"]
    lines = solved_plot(ranked).axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == [2, 1, 0]
    assert lines[1].get_xdata()[1] == next(run.seconds for run in ranked[1].runs if run.outcome == "optimal")
    dots = {
        plot: sorted((round(y), x) for x, y in points(plot(ranked))[None])
        for plot in (ratios_plot, surplus_plot)
    }
    assert dots[ratios_plot] == [(0, 1), (0, 1), (1, 1), (2, 1204 / 1200), (2, 96 / 56)]
    assert dots[surplus_plot] == [(0, 1), (1, 0), (2, 0)]


def test_a_race_has_its_table_on_the_page_alone_or_beside_a_sweep(results, tmp_path):
    race = tmp_path / "race.jsonl"
    race.write_text(RACE.read_text().replace("echo [32,16,8]", "<script>"))
    assert write_report(race, tmp_path / "r.html", csv=tmp_path / "r.csv")["suboptimal"] == 2
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "reached by auto on 2, fixed on 1, scaling on 0" in page
    assert ("<script" in page, page.count("<img"), 'id="solvers"' in page) == (False, 3, True)
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 7
    assert write_report([race, results], tmp_path / "r.html").total() == 13
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<img") == 6
    with pytest.raises(InputError, match="report them apart"):
        write_report([race, results], tmp_path / "r.html", csv=tmp_path / "r.csv")


def test_a_case_given_twice_counts_once(results, tmp_path):
    with pytest.warns(InputWarning, match="7 cases"):
        assert write_report([results, results], tmp_path / "r.html").total() == 7


def test_a_damaged_record_or_an_overwritten_input_is_refused(results, tmp_path):
    with pytest.raises(InputError, match="must end in"):
        write_report(results, results)
    results.write_text(results.read_text().replace('"upper_bound"', '"bound"'))
    with pytest.raises(InputError, match="record 1 is damaged"):
        write_report(results, tmp_path / "r.html")


@pytest.mark.parametrize("format", MARKS)
@pytest.mark.parametrize("graph", ["g.tsv", "empty:0"])
def test_a_graph_is_drawn_whatever_its_labels(hardprice, tmp_path, format, graph):
    (tmp_path / "g.tsv").write_text("$\\bad{$\t<b> \x01\n<b> \x01\t日本\n", encoding="utf-8")
    ran = hardprice("verify", graph, "--plot", f"g.{format}")
    assert (ran.status, ran.err) == (0, "")
    assert (tmp_path / f"g.{format}").read_bytes().startswith(MARKS[format])


@pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome on PATH")
@pytest.mark.parametrize("width", [1280, 390])
def test_a_browser_shows_the_plots_and_the_names_as_text_within_its_width(results, tmp_path, width):
    write_report(results, tmp_path / "r.html")
    (tmp_path / "frame.html").write_text(
        f"""<iframe src="r.html" width="{width}" onload="const page = this.contentDocument;
        document.body.textContent = btoa(JSON.stringify([
          page.title, [...page.images].filter(image => image.naturalWidth).length,
          page.documentElement.scrollWidth <= {width},
          page.querySelector('#cases td + td').textContent]))"></iframe>"""
    )
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--allow-file-access-from-files", "--dump-dom", *["--no-sandbox"] * (os.geteuid() == 0)]
    shown = subprocess.run(
        [BROWSER, *flags, (tmp_path / "frame.html").as_uri()], capture_output=True, text=True, timeout=120
    )
    seen = json.loads(base64.b64decode(re.search(r"<body>([\w+/=]+)", shown.stdout)[1]))
    assert seen == ["refuted: r.jsonl", 3, True, HOSTILE]
