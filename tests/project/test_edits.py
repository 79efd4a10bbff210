"""Edits change what they say, leave a record, and keep the operator's decisions."""

from dataclasses import replace

import numpy as np
import pytest

from stripgui.errors import InputError
from stripgui.project.adjusting import adjust
from stripgui.project.edits import (
    add_strip,
    correct,
    remove_strip,
    rename_control,
    scale_heights,
    set_control,
)
from stripgui.project.model import Project
from tests.strip.support import block, finding, refusal, strip, surveyed, with_control


def test_a_correction_changes_one_value_of_a_new_project_and_is_recorded():
    before = correct(strip().project, "C3", "height", 190.25)
    after = correct(before, "C3", "height", 201.5)
    assert np.argwhere(after.control.coordinates != before.control.coordinates).tolist() == [[2, 2]]
    assert surveyed(before, "C3", "height") == 190.25
    assert after.changes[-1].text == "C3's height was corrected from 190.25 to 201.5."


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_correction_must_be_a_number(value):
    with pytest.raises(InputError, match="C3's height must be a number"):
        correct(strip().project, "C3", "height", value)


def test_converted_heights_take_their_sigmas_along():
    project = with_control(strip().project, sigmas=np.full((18, 2), 0.1))
    assert scale_heights(project, 0.3048).control.sigmas[0] == pytest.approx([0.1, 0.03048])


def test_decisions_follow_a_renamed_point_and_go_with_old_control():
    project = strip().project.reject("C3", "height")
    assert rename_control(project, ("C3", "X")).use("X", "height") == "rejected"
    assert set_control(project, project.control).use("C3", "height") == "control"


def test_a_second_strip_of_one_name_gets_its_own():
    project = strip().project
    assert [s.name for s in add_strip(project, project.strips[0]).strips] == ["strip", "strip (2)"]


def test_a_removed_strip_takes_its_decisions_along():
    project = replace(block().project.reject("T1-3"), off=frozenset("A"), axis=("S1", "S5"))
    project = remove_strip(project, "A")
    assert {name for name, _, _ in project.untied} == {"B"}
    assert (project.off, project.axis) == (frozenset(), None)


def test_the_readers_warnings_reach_the_result():
    project = strip().project
    result = adjust(set_control(project, project.control, ["Line 4 was skipped."]))
    assert finding(result, "Line 4").severity == "warning"


def test_a_project_says_what_it_still_lacks():
    assert refusal(Project(), "no strip yet")
    assert refusal(Project(strip().project.strips), "no control yet")
