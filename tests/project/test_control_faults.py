"""Messages that name the true cause."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stripgui
from stripgui.errors import AdjustmentError
from stripgui.files.points.reading import ReadOptions, read_points
from stripgui.project.adjusting import adjust
from stripgui.project.control_faults import zero_heights
from stripgui.project.edits import remedied
from tests.places import READING

ZEROS = "odm_zero_height/gcp_list.txt"


def project_of(control, method="similarity"):
    path = READING / control
    return stripgui.read_project(path.with_name("strip.csv"), path).with_settings(method=method)


def with_control(project, **fields):
    return replace(project, control=replace(project.control, **fields))


def test_control_at_one_place(adjust_case):
    outcome = adjust_case("control_at_one_place/control.csv")
    assert "All 6 control points" in outcome.err and "same coordinates" in outcome.err
    assert outcome.status and "twist" not in outcome.err


def test_a_failure_names_points_that_share_a_place():
    project = project_of("three_points_mirrored/control.csv", "harris")
    project = with_control(project, coordinates=project.control.coordinates[[0, 0, 2]])
    with pytest.raises(AdjustmentError, match="T1 and T3 have the same coordinates"):
        adjust(project)


def test_three_points_fit_either_hand(adjust_case):
    said = adjust_case("three_points_mirrored/control.csv").err
    assert "Three points fit either hand" in said and "X may mean north" in said


def test_one_finding_names_every_zero_height_and_offers_to_blank_them(adjust_case):
    project = project_of(ZEROS)
    (finding,) = [one for one in adjust(project).findings if "not surveyed" in one.text]
    assert finding.ids == ("P3", "P8", "P10")
    result = adjust(remedied(project, finding.remedies[0]))
    assert result.rms["control"][2] < 0.05 and not result.suspects
    assert "not surveyed" not in " ".join(result.warnings)
    rejections = "P3:height,P8:height,P10:height"
    assert f"Take as not surveyed: --reject {rejections}" in adjust_case(ZEROS).out
    assert "exactly 0" not in adjust_case(ZEROS, "--reject", rejections).out


def test_so_does_the_reader():
    (finding,) = read_points(READING / ZEROS).findings
    control = read_points(READING / ZEROS, None, ReadOptions().amended(finding.remedies[0])).control
    assert np.flatnonzero(np.isnan(control.coordinates[:, 2])).tolist() == [3, 8, 10]


@pytest.mark.parametrize(
    ("heights", "doubted"),
    [([0, 450, 460], True), ([0, 0, 200, 900], True), ([0, 1.2, 30], False), ([0, 20, 90], False)],
)
def test_a_zero_that_may_be_a_height_is_left_alone(heights, doubted):
    assert bool(zero_heights("ABCD", np.array(heights, float))) == doubted


@pytest.mark.parametrize("method", ["similarity", "harris", "schut"])
@pytest.mark.parametrize("tiny", [1e-10, 1e-12, 1e-300])
def test_a_tiny_sigma_holds_its_point_as_fixed(method, tiny):
    project = project_of("tiny_sigma/control.csv", method)

    def adjusted(sigma):
        sigmas = np.vstack([[sigma, sigma], project.control.sigmas[1:]])
        return adjust(with_control(project, sigmas=sigmas)).points.coordinates

    assert_allclose(adjusted(tiny), adjusted(0.0), rtol=0, atol=1e-3)
