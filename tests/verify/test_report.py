import base64
import csv
import json
import math
import os
import re
import shutil
import subprocess
from itertools import product
from xml.etree import ElementTree

import pytest

from pricing import InputError, InputWarning
from tests.public_data import ROOT
from verify import write_report
from verify.race.standings import load_runs, standings, standings_table
from verify.report.plots import optimum_plot, ratio_plot, time_plot
from verify.report.race_plots import alpha_plot, ratios_plot, solved_plot, surplus_plot
from verify.report.rows import load_rows

HOSTILE = "=<script>document.title='run'</script> $\\frac$ _x"
NAME = "[a_b] \\input{x} 5% & #$ αé日"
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


@pytest.fixture
def open_race(tmp_path):
    """Three seeds at two values of α. The best prices earn 60, and the best bound is 90."""
    template, records = json.loads(RACE.read_text().splitlines()[0]) | {"optimum": None}, []
    for alpha, seed in product((10, 1000), range(3)):
        run = template | {"source": f"f:{alpha}", "seed": seed, "instance": f"{alpha} {seed}"}
        run |= {"outcome": "unproven", "inhomogeneity": str(alpha + seed)}
        remarks = {"warnings": [f"lost {seed}"], "stderr": "ready\nWarning 1\nWarning 2"}
        records += [
            run | {"solver": "good", "revenue": "60", "upper_bound": "120", "stopped": seed == 0},
            run | {"solver": NAME, "revenue": str(10 * (seed + 1)), "upper_bound": "90"} | remarks,
            run | {"solver": "bad", "revenue": None, "outcome": "crashed", "detail": "it broke"},
        ]
    lines = (json.dumps(record | {"case": str(number)}) + "\n" for number, record in enumerate(records))
    (tmp_path / "open.jsonl").write_text("".join(lines))
    return tmp_path / "open.jsonl"


def test_without_an_optimum_a_ratio_is_an_interval_in_the_table_and_the_plot(open_race):
    ranked = standings(load_runs([open_race]))
    columns = {title: cells for title, *cells in zip(*standings_table(ranked), strict=True)}
    assert (columns["worst ratio"], "optimal" in columns) == (["1 to 1.5", "6 to 9", "–"], False)
    axes = alpha_plot(ranked).axes[0]
    good, poor, *_, theorem2, theorem3 = (line for line in axes.lines if line.get_label()[0] != "_")
    assert (good.get_xydata().tolist(), poor.get_xydata().tolist()) == (
        [[11, 1], [1001, 1]],
        [[11, 3], [1001, 3]],
    )
    assert good.get_marker() != poor.get_marker()
    band, bars = axes.collections[2:]
    assert set(band.get_paths()[0].vertices[:, 1]) == {2, 6}
    assert [bar[:, 1].tolist() for bar in bars.get_segments()] == [[3, 4.5]] * 2
    for curve, factor in ((theorem2, lambda ln: math.e * (2 + ln)), (theorem3, lambda ln: 1.1 + ln)):
        assert curve.get_ydata()[-1] == pytest.approx(factor(math.log(curve.get_xdata()[-1])))


def test_prices_that_meet_another_runs_bound_are_optimal_and_an_old_record_has_half_an_interval(open_race):
    open_race.write_text(open_race.read_text().replace('"90"', '"60"'))
    assert standings(load_runs([open_race]))[0].outcomes == {"optimal": 6}
    open_race.write_text(open_race.read_text().replace('"upper_bound"', '"other"'))
    assert "≥ 6" in standings_table(standings(load_runs([open_race])))[2]


def test_the_page_has_each_solvers_troubles_and_a_pdf_has_real_fonts(open_race, tmp_path):
    write_report(open_race, tmp_path / "r.html", plots=tmp_path, plot_format="pdf")
    table = re.search(r'(?s)id="troubles".*?</table>', (tmp_path / "r.html").read_text(encoding="utf-8"))[0]
    assert re.findall(r'verdict">(\w+)</td><td>(\d+)<.*seed 0: (\w+ \w+)', table) == [
        ("stopped", "2", "it ran"),
        ("warning", "6", "lost 0"),
        ("warning", "6", "Warning 1"),
        ("crashed", "6", "it broke"),
    ]
    assert b"/Type3" not in (tmp_path / "alpha.pdf").read_bytes()


def test_names_stay_text_in_latex(hardprice, open_race, results, tmp_path):
    assert hardprice("report", open_race, results, "--latex", "t.tex").status == 0
    table = (tmp_path / "t.tex").read_text(encoding="ascii")
    assert (
        r"{[}a\_b] \texttt{\char92}input\{x\} 5\% \& \#\$ $\alpha$\'{e}{[}U+65E5] & 6 & 6 & 0 & 6 to 9"
        in table
    )
    assert table.count(r"\toprule") == 2
    if shutil.which("pdflatex"):
        paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
        subprocess.run(["pdflatex", "-halt-on-error", paper], check=True, capture_output=True, timeout=120)


def test_a_case_given_twice_counts_once(results, tmp_path):
    with pytest.warns(InputWarning, match="7 cases"):
        assert write_report([results, results], tmp_path / "r.html").total() == 7


def test_a_damaged_record_or_an_overwritten_input_is_refused(results, tmp_path):
    with pytest.raises(InputError, match="must end in"):
        write_report(results, results)
    results.write_text(results.read_text().replace('"upper_bound"', '"bound"'))
    with pytest.raises(InputError, match="record 1 is damaged"):
        write_report(results, tmp_path / "r.html")


def test_the_page_states_theorem_1_and_its_plots_stand_level(results, tmp_path, monkeypatch):
    edges = []

    def measure(figure, _):
        figure.draw_without_rendering()
        box = figure.axes[0].get_position()
        edges.append([figure.get_figheight() * (1 - y) for y in (box.y1, box.y0)])
        return b""

    monkeypatch.setattr("verify.drawing.figures.rendered", measure)
    write_report(results, tmp_path / "r.html")
    assert "strongly NP-hard" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert edges == [pytest.approx(edges[0], abs=0.08)] * 3


@pytest.mark.parametrize("format", MARKS)
@pytest.mark.parametrize("graph", ["g.tsv", "empty:0"])
def test_a_graph_is_drawn_whatever_its_labels(hardprice, tmp_path, format, graph):
    (tmp_path / "g.tsv").write_text("$\\bad{$\t<b> \x01\n<b> \x01\t日本\n", encoding="utf-8")
    ran = hardprice("verify", graph, "--literal", "--plot", f"g.{format}")
    assert (ran.status, [line for line in ran.err.splitlines() if "read as" not in line]) == (0, [])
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
