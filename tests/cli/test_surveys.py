"""What `network` and `equations` print, export and report."""

import subprocess
import sys

import numpy as np
import pypdf
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from stripgui.files.loading import open_sample
from stripgui.files.points.reading import read_points
from stripgui.files.project_file.document import save_project
from stripgui.files.survey.field_book import LAYOUTS
from stripgui.files.survey.read import read_network
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.files.survey.systems import projected_system
from stripgui.plots.network import NetworkPlot
from stripgui.plots.network_layout import NetworkLayout
from stripgui.plots.style import LIGHT
from stripgui.project.adjusting import adjust
from stripgui.project.edits import set_control
from stripgui.project.model import Project
from stripgui.survey.adjust import adjust_network
from stripgui.survey.equations.solve import solve_equations
from tests.places import ROOT
from tests.survey.books import adjusted

CONTROL = "network", "--sample", "simulated-control"


@pytest.mark.parametrize("name", SURVEY_SAMPLES)
def test_every_sample_prints_tables_and_the_promised_json(name, cli):
    kind = SURVEY_SAMPLES[name].kind
    assert "of freedom" in cli(kind, "--sample", name).out
    found = cli(kind, "--sample", name, "--json").json
    assert found.keys() >= {"degrees_of_freedom", "sigma0", "warnings"}
    if kind == "network":
        assert found.keys() >= {"observations", "suspects"}
        assert all(p.keys() >= {"id", "easting", "northing", "height"} for p in found["points"])
    else:
        own = {"correlates", "adopted"} if "1962" in name else {"unknowns", "functions"}
        assert found.keys() >= {"corrections", "probable_error", *own}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["network"], "either a file"),
        (["equations", "a.txt", "--sample", "levelling-equations"], "either a file"),
        (["equations", "--sample", "levelling"], "levelling-equations or triangulation-1962"),
        (["network", "absent.txt"], "absent.txt does not exist"),
        ([*CONTROL, "--reject", "1,999"], "no observation '999'"),
        ([*CONTROL, "--rise", "A", "Z"], "no height for Z"),
    ],
)
def test_refusals(words, cause, cli):
    outcome = cli(*words)
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err


def test_reject_by_number(cli):
    whole, fewer = cli(*CONTROL, "--json").json, cli(*CONTROL, "--reject", "3, 50", "--json").json
    assert [n for n, each in enumerate(fewer["observations"], 1) if not each["used"]] == [3, 50]
    assert fewer["degrees_of_freedom"] == whole["degrees_of_freedom"] - 2


def test_the_input_is_not_overwritten(cli, tmp_path):
    text = SURVEY_SAMPLES["levelling"].path.read_bytes()
    (path := tmp_path / "book.csv").write_bytes(text)
    assert cli("network", path, "-o", path).status == 1
    assert path.read_bytes() == text


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("name", ["simulated-control", "levelling", "simulated-1989"])
def test_the_export_is_a_control_file(name, suffix, cli, tmp_path):
    path = tmp_path / f"control.{suffix}"
    assert cli("network", "--sample", name, "-o", path).status == 0
    control = read_points(path, "control").control
    expected = adjust_network(read_network(SURVEY_SAMPLES[name].path)).as_control()
    assert control.ids == expected.ids
    np.testing.assert_allclose(control.coordinates, expected.coordinates, rtol=0, atol=5.1e-5)
    np.testing.assert_allclose(control.sigmas, expected.sigmas, rtol=0, atol=1e-4)


def test_from_the_survey_to_the_pass_points():
    sample = SURVEY_SAMPLES["simulated-control"]
    published = open_sample(sample.strip)
    control = adjust_network(read_network(sample.path)).as_control()
    assert set(control.ids) == set(published.control.ids)
    ours, theirs = (adjust(p).points for p in (set_control(published, control), published))
    rows = [ours.ids.index(point) for point in theirs.ids]
    np.testing.assert_allclose(ours.coordinates[rows], theirs.coordinates, rtol=0, atol=0.05)


@pytest.mark.parametrize("suffix", ["html", "pdf"])
@pytest.mark.parametrize(
    ("name", "published"),
    [("levelling", ["60.8820", "54.6831", "68.5521"]), ("triangulation-1962", ["1.6715", "V34"])],
)
def test_reports_hold_the_published_figures(name, published, suffix, cli, tmp_path):
    path, sample = tmp_path / f"report.{suffix}", SURVEY_SAMPLES[name]
    assert cli(sample.kind, "--sample", name, "--report", path).status == 0
    if suffix == "pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    else:
        text = path.read_text("utf-8")
    assert all(figure in text for figure in published)
    assert str(sample.path.parent) not in text


def test_a_report_takes_ids_literally(cli, tmp_path):
    book = "fixed <b>$x^$ 0 0\nnew P\nazimuth <b>$x^$ P 9-00-00 2\ndistance P <b>$x^$ 90 3"
    (path := tmp_path / "book.txt").write_text("title <i>\n" + book)
    assert cli("network", path, "--report", tmp_path / "report.html").status == 0
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$x^$" in text
    assert "<b>$" not in text
    assert "Error ellipses" in text


def test_the_plot_picks_points_and_lines():
    result = adjusted("fixed A 0 0\nnew P\nazimuth A P 60-00-00 2\ndistance A P 900 20")
    canvas = FigureCanvasAgg(Figure(figsize=(7, 5)))
    plot = NetworkPlot(canvas.figure, LIGHT)
    plot.show(NetworkLayout(result))
    plot.redraw()
    canvas.draw()
    pixels = [(x, y) for x in range(0, 700, 8) for y in range(0, 500, 8)]
    a, p = (np.mean([xy for xy in pixels if plot.point_at(*xy) == n], axis=0) for n in "AP")
    assert np.degrees(np.arctan2(*(p - a))) == pytest.approx(60, abs=1)
    assert plot.observations_at(*(a + p) / 2) == result.network.keys
    assert plot.observations_at(a[0], p[1]) == ()
    plot.show(None)
    assert plot.point_at(*a) is None


def test_the_view_of_a_network_stays_put_while_it_is_adjusted_again():
    layout = NetworkLayout(adjusted("fixed A 0 0\nnew P\nazimuth A P 60-00-00 2\ndistance A P 9 2"))
    plot = NetworkPlot(Figure(), LIGHT)
    plot.show(layout)
    plot.redraw()
    plot.zoom(3, plot.middle)
    zoomed = plot.scale
    for shown in (None, layout):
        plot.show(shown)
        plot.redraw()
    assert plot.scale == zoomed


def test_neither_command_loads_qt_or_a_plotting_library():
    script = (
        "import sys; from stripgui.__main__ import main\n"
        "assert main(['network', '--sample', 'levelling']) == 0\n"
        "assert main(['equations', '--sample', 'levelling-equations']) == 0\n"
        "assert not {'PySide6', 'matplotlib'} & set(sys.modules)"
    )
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert finished.returncode == 0, finished.stderr


def test_the_examples_in_the_manual():
    manual = (ROOT / "docs" / "surveys.md").read_text("utf-8")
    _, book, conditions, observations = manual.split("```")[1::2]
    result = adjusted(book, rejected={"3: distance A-P"})
    assert result.points.coordinates[2] == pytest.approx([1500, 1500, 51.2525], abs=0.01)
    assert set(solve_equations(conditions).adopted) == {"V1", "V2", "V3"}
    assert set(solve_equations(observations).functions) == {"rise"}
    assert all(f"`{word}" in manual for word in (*LAYOUTS, *SURVEY_SAMPLES))


def test_solved_equations_are_exported(cli, tmp_path):
    (tmp_path / "e.txt").write_text("V1 + V2 = -3")
    cli("equations", tmp_path / "e.txt", "-o", tmp_path / "e.csv")
    rows = (tmp_path / "e.csv").read_text("utf-8-sig").splitlines()
    assert [row.split(",")[:2] for row in rows[-2:]] == [["V1", "-1.50000"], ["V2", "-1.50000"]]


def test_a_project_is_adjusted_with_its_decisions(cli, tmp_path):
    book, saved = tmp_path / "book.txt", tmp_path / "job.stripgui"
    book.write_text(SURVEY_SAMPLES["simulated-1989"].path.read_text().replace("reduce-to", "#"))
    network, system = read_network(book), "gauss-kruger:krass:-81"
    rejected = frozenset(network.keys[:1])
    plane = projected_system(system)
    save_project(Project(network=network, rejected_observations=rejected, reduce_to=plane), saved)
    expected = cli("network", book, "--reject", "1,5", "--reduce-to", system, "--json").json
    assert cli("network", saved, "--reject", "5", "--json").json == expected
    before = book.read_text()
    assert cli("network", saved, "-o", book).status == 1
    assert book.read_text() == before
    assert "holds no equations" in cli("equations", saved).err


def test_a_projects_equations_are_solved(cli, tmp_path):
    save_project(Project(equations="V1 + V2 = 3"), saved := tmp_path / "job.stripgui")
    found = cli("equations", saved, "--json").json
    assert found["corrections"] == pytest.approx({"V1": 1.5, "V2": 1.5})
    assert "holds no network" in (refusal := cli("network", saved).err)
    assert "stripgui equations" in refusal


def test_equations_saved_by_a_spreadsheet_as_csv(cli, tmp_path):
    (path := tmp_path / "a.csv").write_bytes(
        b'"# One, two",,\r\n,,\r\n"V1 + V2 = 3",,\r\nV3 = 1;;\r\n'
    )
    found = cli("equations", path, "--json").json
    assert found["corrections"] == pytest.approx({"V1": 1.5, "V2": 1.5, "V3": 1})
    path.write_text("V1 + V2 = 0,61,,\n")
    assert "decimal points" in cli("equations", path).err
