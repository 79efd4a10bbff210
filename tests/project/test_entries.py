"""Edits by id keep the decisions, the file and the units whole."""

from dataclasses import replace

import numpy as np
import pytest

import stripgui
from benchmarks.simulate import block
from stripgui.errors import InputError
from stripgui.files.loading import in_system_of, with_crs
from stripgui.points import Control, Strip
from stripgui.project.entries import Entry, deleted, entered
from stripgui.project.merging import conflicts, merged
from stripgui.project.model import Project


@pytest.fixture
def project():
    return stripgui.open_sample("el-salvador").reject("M", "height")


def test_two_ids_are_exchanged_at_once(project):
    after = entered(project, None, [Entry("M", "A"), Entry("A", "M")])
    assert (after.control.ids[0], after.uses) == ("M", {("A", "height"): "rejected"})


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (Entry("M", ""), "has no id"),
        (Entry(None, "A", {"height": 1}), "two points A"),
        (Entry(None, "Z"), "no coordinates"),
        (Entry(None, "Z", {"easting": 1}), "only one of easting"),
        (Entry("A", None, {"plan σ": -1}), "negative"),
    ],
)
def test_refusals(project, entry, words):
    with pytest.raises(InputError, match=words):
        entered(project, None, [entry])


def test_a_decision_goes_with_its_value(project):
    assert entered(project, None, [Entry("M", None, {"height": np.nan})]).uses == {}
    assert deleted(project, None, ["M"]).uses == {}


def test_control_without_points_is_saved_and_refused_plainly(project, tmp_path):
    stripgui.save_project(deleted(project, None, project.control.ids), tmp_path / "a.stripgui")
    with pytest.raises(stripgui.StripguiError, match=r"control"):
        stripgui.adjust(stripgui.load_project(tmp_path / "a.stripgui"))


def test_a_tie_that_is_none_any_more_has_no_rejection_left():
    project = block(1).project.reject("T1-3")
    assert deleted(project, "A", ["T1-3"]).untied == frozenset()
    assert entered(project, "A", [Entry("T1-3", "X")]).untied == frozenset()
    assert deleted(project, None, ["S1"]).untied == project.untied


def test_the_flight_axis_follows_its_points(project):
    project, name = project.with_settings(axis=("A", "L")), project.strips[0].name
    assert entered(project, name, [Entry("A", "Z")]).axis == ("Z", "L")
    assert deleted(project, name, ["A"]).axis is None


def test_a_routes_times_stay_with_their_points():
    route = Strip("R", ("a", "b", "c"), np.arange(9.0).reshape(3, 3), time=np.array([5.0, 6, 7]))
    project = deleted(Project((route,)), "R", ["a"])
    (route,) = entered(project, "R", [Entry(None, "d", {"x": 1, "y": 2})]).strips
    np.testing.assert_array_equal(route.time, [6, 7, np.nan])


def test_control_in_feet_is_merged_in_metres(project):
    project = with_crs(project, "EPSG:5460")
    other = Control(("A", "Z"), np.array([project.control.coordinates[0], [1, 2, 3]]) / 0.3048)
    other, said = in_system_of(project.control, replace(other, unit="ft"))
    assert "converted from feet to metres" in said
    assert conflicts(project.control, other) == []
    after = merged(project, other, "more.csv", ())
    np.testing.assert_allclose(after.control.coordinates[-1], [1, 2, 3])


def test_without_a_system_two_units_are_not_guessed_at(project):
    with pytest.raises(InputError, match="in feet, and the present one in metres"):
        in_system_of(project.control, replace(project.control, unit="ft"))
