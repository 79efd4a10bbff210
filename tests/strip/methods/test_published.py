"""The 1965 strip against its thesis, and other people's strips against what is known of them."""

import csv
from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy import CHOICES, drone_check_errors, spatial_rms, thesis_check_heights
from stripgui.files.loading import open_sample, read_project
from stripgui.project.adjusting import adjust, auto_reject, preview
from tests.places import FIXTURES
from tests.strip.support import ALL, finding, mended, named, run, said

COLUMNS = ("easting", "northing", "height")
PUBLISHED = FIXTURES / "published_residuals.csv"


@cache
def thesis(choice=None, method="harris"):
    project = open_sample("el-salvador")
    return run(project.use_only(choice.split()) if choice else project, method)


def test_the_published_residuals():
    lines = (line for line in PUBLISHED.read_text("utf-8").splitlines() if line[0] != "#")
    rows = [row for row in csv.DictReader(lines) if row["tolerance"]]
    assert len(rows) == 293
    for row in rows:
        observed = thesis(row["control"], row["method"]).observed
        ours = observed.residuals[observed.index[row["id"]], COLUMNS.index(row["component"])]
        assert ours == pytest.approx(float(row["residual"]), abs=float(row["tolerance"])), row


@pytest.mark.parametrize("choice", [None, *CHOICES])
def test_the_autographs_heights_are_taken_as_ground_heights(choice):
    assert thesis(choice).heights == "ground"


def test_only_the_height_of_m_is_suspect():
    (suspect,) = thesis().suspects
    assert (suspect.id, suspect.component) == ("M", "height")
    assert (suspect.error, suspect.statistic) == pytest.approx((1.38, 4.85), abs=0.005)
    assert suspect.hint == "M's height is 1.38 m off what the other points predict."


@pytest.mark.parametrize("method", [m for m in (*ALL, "auto") if m != "similarity"])
def test_every_method_that_bends_names_m(method):
    assert named(thesis(None, method)) == {("M", "height")}


def test_rejecting_m_leaves_it_in_view_and_the_rest_clean():
    project = mended(open_sample("el-salvador"), finding(thesis(), "M's"), "Reject height")
    result = adjust(project)
    observed, m = result.observed, result.observed.index["M"]
    assert observed.uses[m] == ("control", "rejected")
    assert observed.residuals[m, 2] == pytest.approx(1.38, abs=0.005)
    assert np.delete(observed.statistics.statistic[:, 1], m).max() == pytest.approx(2.5, abs=0.05)
    assert not result.suspects
    assert np.isnan(result.rms["check"]).all()


def test_a_preview_is_the_rerun_and_names_a_point_that_moves():
    rejected = open_sample("el-salvador").reject("M", "height")
    shown, rerun = preview(rejected, thesis()), adjust(rejected)
    np.testing.assert_array_equal(shown.result.points.coordinates, rerun.points.coordinates)
    # M's residual goes from 0.08 of its error, by its redundancy number, to the whole of it.
    share = thesis().observed.statistics.redundancy[thesis().observed.index["M"], 2]
    assert (shown.moved, shown.shift) == ("M", pytest.approx(1.38 * (1 - share), abs=0.005))


def test_the_slip_in_the_transcription_is_named_too():
    project = open_sample("el-salvador-transcribed")
    result = adjust(project)
    assert named(result) == {("M", "height"), ("J", "plan")}
    assert {s.id: s.error for s in result.suspects}["J"] == pytest.approx(2.04, abs=0.005)
    cleaned, rejected = auto_reject(project)
    assert {s.id for s in rejected} == {"M", "J"}
    assert dict(cleaned.uses) == {("M", "height"): "rejected", ("J", "plan"): "rejected"}


def test_the_first_choice_of_control_cannot_test_its_heights():
    result = thesis(CHOICES[0])
    assert said(result, "The heights cannot be tested")
    assert not result.suspects
    redundancy = result.observed.statistics.redundancy[result.observed.index["M"], 2]
    assert redundancy == pytest.approx(0.08, abs=0.005)


def test_schut_joint_mends_the_heights_of_schut():
    assert thesis_check_heights("schut") == pytest.approx(1.11, abs=0.005)
    assert thesis_check_heights("schut-joint") <= 0.35
    warning = finding(thesis(CHOICES[1], "schut"), "Schut's heights are poor")
    assert mended(open_sample("el-salvador"), warning, "Schut joint").method == "schut-joint"


def test_principal_points_without_z_are_not_delivered():
    assert set(thesis().points.ids) == set("ABCDEFGHIJKLMNOP")


def three_models(shared):
    folder = shared / "strips"
    return read_project([folder / "three_models_strip.csv"], folder / "three_models_control.csv")


@pytest.mark.parametrize("method", [*ALL, "auto"])
def test_a_kilometre_in_a_real_northing_is_named(shared, method):
    result = run(three_models(shared), method)
    worst = result.suspects[0]
    assert (result.heights, worst.id, worst.component) == ("model", "1207", "plan")
    assert worst.error == pytest.approx(1000, abs=0.5)
    assert {suspect.id for suspect in result.suspects} == {"1207"}


def test_without_that_point_a_similarity_leaves_the_known_misfit(shared):
    result = run(three_models(shared).reject("1207"), "similarity")
    assert result.rms["control"] == pytest.approx([0.04, 0.05, 0.21], abs=0.005)


def test_a_single_model_has_its_authors_scale_and_sigma(shared):
    result = run(read_project([shared / "strips" / "single_model.txt"]), "similarity")
    scale = next(c.value for c in result.strips[0].coefficients if c.name == "scale")
    freedom = result.observed.residuals.size - 7
    assert scale == pytest.approx(10.0108, abs=5e-5)
    assert np.sqrt((result.observed.residuals**2).sum() / freedom) == pytest.approx(4.656, abs=5e-4)


@pytest.mark.parametrize("method", ["similarity", "schut-joint"])
def test_the_drone_strips_adjust_together_and_alone(shared, method):
    together, alone = drone_check_errors(shared / "strips", method)
    # A similarity on all the control is known to leave up to 8 cm a coordinate.
    assert spatial_rms([together]) < 0.08 * np.sqrt(3)
    assert spatial_rms(alone) < 0.08 * np.sqrt(3)
