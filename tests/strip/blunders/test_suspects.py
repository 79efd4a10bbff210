"""Planted blunders are named, explained and mended; clean control is left alone."""

import numpy as np
import pytest

from benchmarks.accuracy import share_exactly_right
from stripgui.project.adjusting import adjust, auto_reject
from stripgui.project.edits import correct, remedied, rename_control, swap_point
from tests.strip.support import (
    ALL,
    EXACT,
    assert_same_points,
    finding,
    ground,
    mended,
    misread,
    named,
    run,
    said,
    spoiled,
    strip,
    surveyed,
    using,
    worst_error,
)

BENDING = [method for method in ALL if method != "similarity"]


@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_suspects_are_exactly_right_in_nine_strips_of_ten(count):
    assert share_exactly_right(count, 50) >= 0.9


def test_that_holds_with_sigma_given():
    shares = [share_exactly_right(count, 40, sigma=(0.05, 0.05)) for count in range(3)]
    assert np.mean(shares) >= 0.9


def test_blunders_that_mask_each_other_are_all_found():
    project = strip().project
    for name in ("C7", "C9", "C11"):
        project = spoiled(project, name, "height", 1.0)
    result = adjust(project)
    assert (result.observed.statistics.statistic[:, 1] < result.critical[1]).all()
    assert named(result) == {("C7", "height"), ("C9", "height"), ("C11", "height")}
    assert [suspect.error for suspect in result.suspects] == pytest.approx([1, 1, 1], abs=0.2)


def test_many_blunders_among_much_control_are_all_found():
    project = strip(every=8 / 99).project
    wrong = project.control.ids[5::17]
    for name in wrong:
        project = spoiled(project, name, "northing", 1.0)
    assert named(adjust(project)) == {(name, "plan") for name in wrong}


@pytest.mark.parametrize("method", [*ALL, "auto"])
@pytest.mark.parametrize(
    ("column", "tilt"), [("northing", None), ("height", None), ("easting", 30), ("height", 30)]
)
def test_a_kilometre_is_named_alone_and_rejecting_it_mends_the_strip(method, column, tilt):
    clean = strip(tilt=tilt).project.with_settings(method=method)
    component = "height" if column == "height" else "plan"
    project = spoiled(clean, "C18", column, 1000)
    (suspect,) = adjust(project).suspects
    assert (suspect.id, suspect.component) == ("C18", component)
    assert suspect.error == pytest.approx(1000, abs=1.5)
    assert_same_points(
        adjust(remedied(project, suspect.rejection)), adjust(clean.reject("C18", component))
    )


def rounded():
    return ground(strip().project, lambda values: values.round(2))


def test_one_wrong_digit_is_guessed():
    clean = rounded()
    value = surveyed(clean, "C8", "northing")
    project = spoiled(clean, "C8", "northing", 300 if value % 1000 < 700 else -300)
    fixed = mended(project, finding(adjust(project), "One wrong digit"), "Correct to")
    assert surveyed(fixed, "C8", "northing") == pytest.approx(value, abs=1e-6)


def test_transposed_digits_are_guessed():
    clean = rounded()
    text = f"{surveyed(clean, 'C8', 'easting'):.2f}"
    assert text[3] != text[4]
    project = correct(clean, "C8", "easting", float(text[:3] + text[4] + text[3] + text[5:]))
    fixed = mended(project, finding(adjust(project), "Two transposed digits"), "Correct to")
    assert surveyed(fixed, "C8", "easting") == float(text)


def test_an_error_that_no_slip_explains_gets_no_guess():
    (suspect,) = adjust(
        spoiled(spoiled(rounded(), "C8", "easting", 4.47), "C8", "northing", 7.5)
    ).suspects
    assert suspect.hint.endswith("off what the other points predict.")


def test_a_wrong_digit_in_a_reading_is_guessed():
    clean = rounded()
    digit = clean.strips[0].xyz[7, 1] // 10 % 10
    project = misread(clean, "strip", "C8", "y", 30 if digit < 7 else -30)
    fixed = mended(project, finding(adjust(project), "would explain it: y"), "Correct to")
    assert_same_points(adjust(fixed), adjust(clean), 1e-5)


@pytest.mark.parametrize("tilt", [None, 30])
@pytest.mark.parametrize("other", ["C6", "C14"])
def test_exchanged_ids_are_guessed(tilt, other):
    clean = strip(tilt=tilt).project
    project = rename_control(clean, ("C5", other), (other, "C5"))
    result = adjust(project)
    assert {suspect.id for suspect in result.suspects} == {"C5", other}
    fixed = mended(project, finding(result, "seem to be exchanged"), "Exchange the ids")
    assert_same_points(adjust(fixed), adjust(clean))


@pytest.mark.parametrize("method", ["harris", "collocation"])
@pytest.mark.parametrize("tilt", [None, 30])
def test_one_points_exchanged_easting_and_northing_are_guessed(method, tilt):
    clean = strip(tilt=tilt).project.with_settings(method=method)
    project = swap_point(clean, "C1")
    result = adjust(project)
    assert named(result) == {("C1", "plan")}
    fixed = mended(project, finding(result, "easting and northing are exchanged"), "Exchange")
    assert_same_points(adjust(fixed), adjust(clean))


@pytest.mark.parametrize("method", ["similarity", "schut", "schut-joint", "auto"])
def test_a_blunder_of_thousands_of_kilometres_is_rejected_even_where_nothing_converges(method):
    project = swap_point(strip().project.with_settings(method=method), "C1")
    cleaned, rejected = auto_reject(project)
    assert [(suspect.id, suspect.component) for suspect in rejected] == [("C1", "plan")]
    assert worst_error(strip(), adjust(cleaned)) < 1


def test_suspects_that_cannot_be_told_apart_are_all_named_and_none_is_rejected():
    # With one spare height, every height has the same statistic.
    project = using(spoiled(strip().project, "C9", "height", 3), 1, 2, 9, 10, 17, 18)
    project = project.with_settings(sigma=(0.05, 0.05))
    result = adjust(project)
    assert {suspect.id for suspect in result.suspects} == {"C1", "C2", "C9", "C10", "C17", "C18"}
    assert all(len(suspect.rivals) == 5 for suspect in result.suspects)
    assert len(said(result, "cannot tell which is wrong")) == 1
    assert auto_reject(project) == (project, [])


def test_a_lone_point_at_one_end_is_practically_unchecked():
    result = adjust(using(strip().project, *range(1, 11), 18))
    assert finding(result, "height is practically unchecked").ids == ("C18",)
    assert finding(result, "position is practically unchecked").ids == ("C18",)


def test_a_wrong_check_point_is_mentioned_but_is_no_suspect():
    result = adjust(spoiled(strip().project, "C8", "height", 2).make_check("C8"))
    assert not result.suspects
    assert finding(result, "at the check point").ids == ("C8",)


@pytest.mark.parametrize("method", BENDING)
def test_a_blunder_in_exact_data_is_the_only_suspect(method):
    (suspect,) = run(spoiled(strip(**EXACT).project, "C8", "height", 0.5), method).suspects
    assert (suspect.id, suspect.error) == ("C8", pytest.approx(0.5, abs=1e-4))


def test_automatic_rejection_lists_what_it_did():
    simulation = strip()
    project = spoiled(spoiled(simulation.project, "C3", "easting", 500), "C12", "height", 1)
    cleaned, rejected = auto_reject(project)
    assert {(s.id, s.component) for s in rejected} == {("C3", "plan"), ("C12", "height")}
    assert worst_error(simulation, adjust(cleaned)) < 0.25
    assert not project.uses
