"""Check points that miss are told of, and guesses do not pile up."""

import pytest

from stripgui.files.loading import open_sample
from stripgui.project.adjusting import adjust
from stripgui.project.edits import correct, remedied
from stripgui.remedies import Correct
from tests.strip.support import spoiled, surveyed


def checked(project, column, error):
    for point in "CJK":
        project = spoiled(project.make_check(point), point, column, error)
    return [text for text in adjust(project).warnings if "check point" in text]


@pytest.mark.parametrize(("column", "noun"), [("easting", "position"), ("height", "height")])
def test_three_check_points_that_miss_by_a_metre_and_a_half(column, noun):
    (text,) = checked(open_sample("el-salvador"), column, 1.5)
    assert text.startswith(f"The {noun} misses")
    assert "J and K" in text


def test_sound_check_points_pass():
    assert checked(open_sample("el-salvador"), "easting", 0.0) == []


def test_a_suspect_neither_hides_a_miss_nor_makes_one():
    project = spoiled(open_sample("el-salvador"), "F", "easting", 30).make_check("J", "plan")
    assert not any("check point" in text for text in adjust(project).warnings)
    warnings = adjust(spoiled(project, "J", "easting", 3)).warnings
    assert any("check point J" in text and "suspects left out" in text for text in warnings)


def guesses(project):
    findings = adjust(project).findings
    return [one for finding in findings for one in finding.remedies if isinstance(one, Correct)]


def test_one_guess_is_not_followed_by_another():
    clean = open_sample("el-salvador")
    wrong = surveyed(clean, "J", "easting") + 100
    assert [one.point for one in guesses(correct(clean, "J", "easting", wrong))] == ["J"]
    guess = Correct("", point="J", column="easting", value=wrong)
    assert guesses(remedied(clean, guess)) == []
