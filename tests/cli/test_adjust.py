"""`stripgui adjust` and the Python API. Figures for the 1965 strip are from the methods notes."""

import csv
import html
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

import stripgui
from stripgui.bundled import bundled
from stripgui.cli import output
from stripgui.files.kinds import kind_of
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.progress import step
from tests.places import ROOT

SAMPLE = "adjust", "--sample", "el-salvador"


@pytest.fixture
def job(tmp_path):
    strip, control = (
        Path(shutil.copy(bundled("sample_strips", f"el_salvador_{name}.csv"), tmp_path))
        for name in ("strip", "control")
    )
    return "adjust", strip, "--control", control


def by_id(document):
    return {point["id"]: point for point in document["points"]}


def test_the_json_keeps_its_contract(cli, job):
    document = cli(*job, "--json", "--use", "A,B,C,D,F,H,J,K,M,N", "--reject", "M:height,J").json
    points = by_id(document)
    assert document["method"] == "harris"
    assert {"points", "rms", "suspects", "warnings"} <= document.keys()
    assert len(points) == len(document["points"]) == 16
    assert points["M"]["use"] == {"plan": "control", "height": "rejected"}
    assert points["J"]["use"] == {"plan": "rejected", "height": "rejected"}
    assert points["E"]["use"] == {"plan": None, "height": "check"}
    assert points["M"]["redundancy"][2] is None
    assert points["M"]["residual"][2] == pytest.approx(points["M"]["height"] - 4.70)
    checks = [
        point["residual"][2] for point in points.values() if point["use"]["height"] == "check"
    ]
    assert document["rms"]["check"][2] == pytest.approx((sum(v * v for v in checks) / 6) ** 0.5)


def test_the_terminal_names_the_suspect(cli):
    assert "Suspect: M's height is 1.38 m off" in cli(*SAMPLE).out


def test_automatic_rejection_lists_what_it_did(cli):
    words = "adjust", "--sample", "el-salvador-transcribed", "--auto-reject"
    document = cli(*words, "--json").json
    listed = {(s["id"], s["component"], s["rejected"]) for s in document["suspects"]}
    assert listed == {("M", "height", True), ("J", "plan", True)}
    assert by_id(document)["J"]["use"] == {"plan": "rejected", "height": "control"}
    assert cli(*words).out.count("Rejected: ") == 2


def test_a_project_repeats_the_run_without_its_files(cli, job, tmp_path):
    options = "--method schut-joint --reject M:height --sigma 0.25,0.2 --axis O1,O2 --crs EPSG:5460"
    first = cli(*job, *options.split(), "--json", "--save", tmp_path / "job.json").json
    job[1].unlink()
    job[3].unlink()
    assert cli("adjust", tmp_path / "job.json", "--json").json == first
    other = cli("adjust", tmp_path / "job.json", "--method", "harris", "--json").json
    assert by_id(other)["M"]["use"]["height"] == "rejected"


def test_a_project_moves_to_another_system(cli, job, tmp_path):
    from pyproj import Transformer

    cli(*job, "--crs", "EPSG:5460", "--save", tmp_path / "job.json")
    point = by_id(cli("adjust", tmp_path / "job.json", "--crs", "EPSG:5461", "--json").json)["A"]
    wanted = Transformer.from_crs(5460, 5461, always_xy=True).transform(231742.69, 611166.00)
    surveyed = point["easting"] - point["residual"][0], point["northing"] - point["residual"][1]
    assert surveyed == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("item", ["T2-7@B:plan", "T2-7:plan@B"])
def test_a_tie_is_rejected_in_one_strip(cli, item):
    document = cli("adjust", "--sample", "simulated-block", "--reject", item, "--json").json
    used = {one["strip"]: one["used"]["plan"] for one in by_id(document)["T2-7"]["strips"]}
    assert used == {"B": False, "C": True}


def test_an_id_may_hold_a_colon(cli, job):
    for path in (job[1], job[3]):
        path.write_text(path.read_text().replace("\nM,", "\nM:plan,"))
    whole = by_id(cli(*job, "--reject", "M:plan", "--json").json)["M:plan"]["use"]
    part = by_id(cli(*job, "--reject", "M:plan:height", "--json").json)["M:plan"]["use"]
    assert (whole["plan"], part["plan"], part["height"]) == ("rejected", "control", "rejected")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--method harrys", "no method 'harrys'"),
        ("--reject Z", "no point Z"),
        ("--reject M:hight", "ID:plan or ID:height"),
        ("--reject D:plan", "D has no surveyed position"),
        ("--use A,Z", "Z cannot be used as control"),
        ("--use A,C,K", "Similarity would work"),
        ("--sigma 0,1", "above zero"),
        ("--sigma nan", "above zero"),
        ("--sigma 0,1,0,2", "two numbers"),
        ("--axis A", "two different points"),
        ("--axis A,Z", "Z"),
        ("--crs EPSG:4326", "geographic"),
        ("--without B", "no strip B"),
    ],
)
def test_bad_options_are_named(cli, options, words):
    outcome = cli(*SAMPLE, *options.split(), "--json")
    assert (outcome.status, outcome.out) == (1, "")
    assert words in outcome.err


@pytest.mark.parametrize("option", ["-o", "--save"])
def test_an_input_is_never_overwritten(cli, job, option):
    before = job[3].read_bytes()
    assert "is an input" in cli(*job, option, job[3]).err
    assert job[3].read_bytes() == before


def test_a_bad_name_stops_the_run_before_anything_is_written(cli, tmp_path):
    assert cli(*SAMPLE, "-o", tmp_path / "a.csv", "--report", tmp_path / "a.doc").status == 1
    assert cli(*SAMPLE, "-o", tmp_path / "a.csv", "--save", tmp_path / "a.csv").status == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", [".html", ".pdf"])
@pytest.mark.parametrize("sample", ["el-salvador", "simulated-block"])
def test_the_reports_numbers_equal_the_exports(cli, tmp_path, sample, suffix):
    report, export = tmp_path / f"report{suffix}", tmp_path / "out.csv"
    words = "--auto-reject", "--method", "auto", "--report", report, "-o", export
    assert cli("adjust", "--sample", sample, *words).status == 0
    if suffix == ".pdf":
        text = " ".join(page.extract_text() for page in PdfReader(report).pages)
    else:
        text = html.unescape(re.sub("<[^>]*>", " ", report.read_text("utf-8")))
    text = " ".join(text.split())
    header, *rows = csv.reader(export.read_text().splitlines())
    assert header[:4] == ["id", "easting", "northing", "height"]
    assert [row[0] for row in rows if " ".join(row[:7]) not in text] == []
    assert re.search(
        r"'s (height|position) (in strip B )?was rejected \d\.\d\d m Rejected auto", text
    )


def test_a_job_without_heights_is_reported_and_drawn(cli, job, tmp_path):
    rows = [
        line.rpartition(",")[0] for line in job[3].read_text().splitlines() if ",,," not in line
    ]
    job[3].write_text("\n".join(rows))
    outputs = "--report", tmp_path / "r.html", "--plot", tmp_path / "p.svg"
    assert by_id(cli(*job, "--use", "A,C,H,J,K,M", *outputs, "--json").json)["A"]["height"] is None
    assert "not adjusted" in (tmp_path / "r.html").read_text("utf-8")


def test_no_command_imports_qt(tmp_path):
    script = (
        "import sys; from stripgui.__main__ import main\n"
        "assert not main(['adjust', '--sample', 'el-salvador', '--report', sys.argv[1]])\n"
        "assert not main(['network', '--sample', 'levelling', '--report', sys.argv[1]])\n"
        "sys.exit('PySide6' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script, tmp_path / "r.pdf"], capture_output=True)
    assert run.returncode == 0, run.stderr


def test_progress_shows_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(output, "_PATIENCE", 0)
    for is_terminal in (True, False):
        monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
        stream.isatty = lambda answer=is_terminal: answer
        with output.terminal_progress():
            step("Reading", 0.25)
        assert ("Reading: 25%" in stream.getvalue()) == is_terminal


def test_the_api_gives_what_the_command_prints(cli, job):
    project = stripgui.read_project(job[1], job[3]).reject("M", "height")
    adjustment = stripgui.adjust(project.with_settings(method="schut"))
    printed = cli(*job, "--reject", "M:height", "--method", "schut", "--json").json
    assert adjustment.to_dict() == printed
    assert adjustment.coordinates[:, 2].tolist() == [point["height"] for point in printed["points"]]
    assert sorted(stripgui.__all__) == sorted(stripgui.api.__all__)


def test_the_manuals_script_runs(tmp_path, monkeypatch, capsys):
    script = (
        (ROOT / "docs" / "scripting.md").read_text("utf-8").split("```python")[1].split("```")[0]
    )
    monkeypatch.chdir(tmp_path)
    exec(script, {})
    assert "M's height is 1.38 m" in capsys.readouterr().out
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".pdf", ".stripgui"}


def test_files_are_told_apart_by_their_contents():
    kinds = {sample.path: sample.kind for sample in SURVEY_SAMPLES.values()}
    for path in bundled("sample_strips", "").iterdir():
        if path.suffix != ".md":
            assert kind_of(path) == kinds.get(path, "points"), path


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("fixed A 0 0\nfixed B 9 0\nnew P\ndistance A P 7.1\nangle A P B 45-00-02", "network"),
        ("V1+V2+V3-0.61=0\n0.51 V2-0.16 V3=0.2", "equations"),
        ("id x y z\nA 1 2 3\nB 4 5 6", "points"),
        ("", "points"),
    ],
)
def test_so_are_workbooks(tmp_path, text, kind):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for line in text.splitlines():
        book.active.append(line.split())
    book.save(path)
    assert kind_of(path) == kind
    path.write_bytes(path.read_bytes()[:500])
    assert kind_of(path) == "points"
