"""Page 1 is enough to sign, and its accuracy statement is the standard's."""

import math
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import stripgui
from benchmarks import simulate
from stripgui.project import edits
from stripgui.project.adjusting import adjust
from stripgui.project.entries import Entry, entered
from stripgui.report.document import Document, Facts, Paragraph
from stripgui.report.findings import shown_findings
from stripgui.report.first_page import accuracy
from stripgui.report.first_page.strip import work_facts
from stripgui.report.pdf.pages import render_pdf

WHY = "The <b>mark</b> had been moved"


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def written(project, folder):
    stripgui.adjust(project).write_report(folder / "a.pdf")
    return pages(folder / "a.pdf")


def test_the_1965_strip(tmp_path):
    project = stripgui.open_sample("el-salvador").reject("M", "height", reason=WHY)
    project = edits.correct(project.with_details(client="The client"), "D", "height", 23.641)
    first, second, *_ = written(project, tmp_path)
    for words in (
        "Client The client",
        f"M's height was rejected 1.38 m {WHY}",
        "D's height was corrected from 23.64 to 23.641 0.001 m None was given",
        "The Earth was taken as flat",
        "There are no check points",
        "Name Signature Date",
    ):
        assert words in first
    assert "ASPRS" not in first
    assert "The adjustment in figures" in second
    assert len(PdfReader(tmp_path / "a.pdf").pages[0].images) == 1


def printed(project, folder):
    """The HTML, as a browser prints it."""
    if not (browser := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    stripgui.adjust(project).write_report(page := folder / "a.html")
    flags = "--headless", "--no-sandbox", "--disable-background-networking"
    paths = f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={folder / 'a.pdf'}"
    words = [browser, *flags, *paths, page.as_uri()]
    subprocess.run(words, capture_output=True, check=True, timeout=120)
    return pages(folder / "a.pdf")


@pytest.mark.parametrize("on_paper", [written, printed])
def test_a_crowded_first_page_stays_one_and_loses_nothing(tmp_path, on_paper):
    project = stripgui.open_sample("simulated-tutorial")
    for number in range(3, 15):
        project = project.reject(f"C{number}", "height", reason=f"{'Word ' * 70}end{number}.")
    first, *rest = on_paper(project, tmp_path)
    for words in ("with 4 more", "Suspect: C12", "The advice, not taken", "Signature"):
        assert words in first
    assert all(f"end{number}." in " ".join(rest) for number in range(3, 15))


def test_typed_points_do_not_push_a_correction_off_the_first_page(tmp_path):
    project = stripgui.open_sample("el-salvador")
    for number in range(30):
        project = entered(project, None, [Entry(None, f"Z{number}", {"height": number})])
    first, *rest = written(edits.correct(project, "M", "height", 6.08), tmp_path)
    assert "M's height was corrected from 4.7 to 6.08 1.38 m" in first
    assert "was added" not in first
    assert "Z29 was added to the control, with height 29." in " ".join(rest)


def test_both_global_tests_fail_in_one_warning():
    project = simulate.strip(0, drift=0, bias=0).project.with_settings(sigma=(0.005, 0.005))
    (text,) = [one.text for one in shown_findings(adjust(project)) if "global test" in one.text]
    for words in ("times in position", "times in height", "that precision is too hopeful"):
        assert text.count(words) == 1


def exact(count, sigmas, unit="m"):
    """A strip without errors, whose check points are all 3, 4 and 1 hundredths off."""
    made = simulate.strip(1, passes=count, drift=0, bias=0, noise=0)
    ids = tuple(made.project.strips[0].ids)
    check = frozenset(ids[-count:])
    surveyed = np.array([made.truth[name] for name in ids])
    signs = (-1.0) ** np.arange(count)[:, None]
    surveyed[-count:] += signs * [0.03, 0.04, 0.01]
    control = replace(
        made.project.control,
        ids=ids,
        coordinates=surveyed,
        sigmas=np.tile(sigmas, (len(ids), 1)),
        check=check,
        unit=unit,
    )
    return replace(made.project, control=control)


def said(project):
    return accuracy.statement(project.control, adjust(project))


def test_the_surveys_error_is_added_as_the_standard_has_it():
    # A vertical fit of 1.00 cm on a survey of 2.0 cm is 2.24 cm. Horizontally, 3² + 4² + 2·2² = 33.
    project = exact(30, [0.02, 0.02])
    plan, height = accuracy.tested(project.control, adjust(project))
    assert (plan.total, height.total) == pytest.approx((math.sqrt(33) / 100, 0.0224), abs=5e-5)
    text = said(project)
    for words in ("RMSE_H = 5.7 cm", "RMSE_V = 2.2 cm", "RMSE_3D = 6.2 cm", "used 30 check points"):
        assert words in text
    assert "ONLY" not in text


def test_what_the_statement_lacks_is_said():
    project = exact(30, [np.nan, 0.02])
    name = project.control.ids[-1]
    text = said(project.reject(name, "height"))
    assert "RMSE_H = 5.0 cm" in text
    assert "does not state the horizontal error" in text
    assert "ONLY 30 horizontal check points and 29 vertical" in text
    assert f"check points {name} are left out" in text


@pytest.mark.parametrize(("sigma", "words"), [(np.nan, "left out here"), (0.02, "comes from")])
def test_the_tables_say_whether_the_surveys_error_is_in_them(sigma, words):
    project = exact(4, [sigma, sigma])
    assert words in accuracy.check_tables(project.control, adjust(project))[2].text


def test_no_line_ends_between_a_figure_and_its_unit(tmp_path):
    text = " ".join(f"{'i' * (n % 7)} {n}.5 m" for n in range(200))
    document = Document("Title", "", [Paragraph(text), Facts([("Why", text)])])
    (tmp_path / "a.pdf").write_bytes(render_pdf(document))
    lines = "\n".join(one.extract_text() for one in PdfReader(tmp_path / "a.pdf").pages).split("\n")
    assert len(lines) > 30
    assert not [line for line in lines if line.rstrip().endswith(".5")]


def test_feet_are_stated_in_centimetres():
    assert "RMSE_H = 1.5 cm" in said(exact(4, [0.0, 0.0], "ft"))


def facts(project):
    return dict(work_facts(project, adjust(project), None))


def test_how_the_strip_was_taken_is_stated():
    project = simulate.strip(2, tilt=3).project
    assert "turned over" not in facts(project)["Data"]
    (strip,) = project.strips
    over = replace(project, strips=(replace(strip, xyz=strip.xyz * [1, -1, -1]),), turn_over=True)
    assert "z points down in the strip, which was turned over" in facts(over)["Data"]
    assert "taken as curved" in facts(project.with_settings(earth="curved"))["Coordinates"]
    bent = facts(simulate.corridor(1, "U").project)
    assert "centre line" in bent["Data"]
    assert "tested against the drift model" in bent["Method"]
    assert "is to use Collocation" in bent["Why"]
    assert "against this method" in facts(stripgui.open_sample("el-salvador"))["Method"]


def test_control_without_redundancy_is_not_said_to_be_tested():
    project = stripgui.open_sample("el-salvador").with_settings(method="similarity").use_only("KAI")
    assert "could not be tested" in facts(project)["Method"]


def test_a_survey_reads_as_a_result(cli, tmp_path):
    words = "--reject", "2", "--reason", WHY, "--operator", "An operator"
    path = tmp_path / "a.pdf"
    assert cli("network", "--sample", "levelling", *words, "--report", path).status == 0
    for words in ("5 observations determine 3 points from 1 fixed point", WHY, "An operator"):
        assert words in pages(path)[0]
    for words in ("Method Least squares", "Height (m)", "Observed (m)", "Test (limit "):
        assert words in " ".join(pages(path))
