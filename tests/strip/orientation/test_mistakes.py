"""Input that cannot be adjusted gets its cause, and each remedy offered mends it."""

from dataclasses import replace

import numpy as np
import pytest

from stripgui.points import Control
from stripgui.project.adjusting import adjust, auto_reject
from stripgui.project.edits import remedied
from stripgui.project.model import Project
from tests.strip.support import (
    ALL,
    EXACT,
    assert_same_points,
    block,
    finding,
    ground,
    mended,
    misread,
    readings,
    refusal,
    run,
    said,
    spoiled,
    strip,
    using,
    with_control,
    worst_error,
)


def exchanged(values):
    return values[:, [1, 0, 2]]


@pytest.mark.parametrize("relief", [0, 25])
@pytest.mark.parametrize("tilt", [None, 0, 40])
@pytest.mark.parametrize("method", ["similarity", "harris"])
def test_exchanged_easting_and_northing_are_refused(method, tilt, relief):
    clean = strip(tilt=tilt, relief=relief).project.with_settings(method=method)
    project = ground(clean, exchanged)
    error = refusal(project, "easting and northing are exchanged")
    assert_same_points(adjust(mended(project, error, "Exchange")), adjust(clean))


@pytest.mark.parametrize("make", [strip, block])
def test_a_mirrored_strip_is_mended_by_reversing_y(make):
    clean = make().project
    project = readings(clean, lambda xyz: xyz * [1, -1, 1])
    error = refusal(project, "mirror image")
    assert_same_points(adjust(mended(project, error, "Reverse")), adjust(clean))


@pytest.mark.parametrize("layout", [{"strips": 8}, {"ties": 200}])
def test_one_edges_control_does_not_take_the_blame_for_a_mirrored_block(layout):
    clean = block(**layout).project
    error = refusal(readings(clean, lambda xyz: xyz * [1, -1, 1]), "mirror image")
    assert any(remedy.label.startswith("Reverse") for remedy in error.remedies)


def test_three_points_are_enough_to_show_the_exchange():
    project = using(strip(tilt=0).project, 1, 2, 18).with_settings(method="similarity")
    assert refusal(ground(project, exchanged), "mirror image")


def test_two_positions_cannot_show_the_exchange_and_say_so():
    simulation = strip(**EXACT)
    values = exchanged(simulation.project.control.coordinates)
    values[1:-1, :2] = np.nan
    project = with_control(simulation.project, coordinates=values).with_settings(
        method="similarity"
    )
    warning = finding(adjust(project), "cannot show whether easting and northing")
    assert worst_error(simulation, adjust(mended(project, warning, "Exchange"))) < 1e-6


@pytest.mark.parametrize("tilt", [None, 0, 30])
@pytest.mark.parametrize(("factor", "unit"), [(1 / 0.3048, "feet"), (0.3048, "metres")])
def test_heights_in_the_other_unit_are_refused(tilt, factor, unit):
    clean = strip(tilt=tilt).project
    project = ground(clean, lambda values: values * [1, 1, factor])
    error = refusal(project, f"heights seem to be in {unit}")
    assert_same_points(adjust(mended(project, error, "control's heights")), adjust(clean))


def test_a_z_in_feet_is_mended_in_the_strip():
    clean = strip().project
    project = readings(clean, lambda xyz: xyz / [1, 1, 0.3048])
    error = refusal(project, "strip's z is in feet")
    assert_same_points(adjust(mended(project, error, "strip's z")), adjust(clean))
    assert finding(run(project, heights="ground"), "strip's z is in feet").severity == "warning"


@pytest.mark.parametrize("tilt", [None, 0])
@pytest.mark.parametrize("factor", [1 / 0.3048, 0.3048])
@pytest.mark.parametrize(("unit", "crs"), [("m", None), ("m", "EPSG:32616"), ("ft", None)])
def test_no_remedy_delivers_heights_under_the_wrong_unit(tilt, factor, unit, crs):
    project = ground(strip(tilt=tilt).project, lambda values: values * [1, 1, factor])
    project = with_control(project, unit=unit, crs=crs)
    remedies = refusal(project, "heights seem to be in").remedies
    # A model can only follow its plan, which may contradict a unit that was stated.
    contradicted = tilt is not None and (crs or unit == "ft") and (factor > 1) == (unit == "ft")
    assert bool(remedies) != bool(contradicted)
    for remedy in remedies:
        in_feet = "to feet" in remedy.label
        assert adjust(remedied(project, remedy)).points.unit == ("ft" if in_feet else "m")
        assert in_feet == (unit == "ft") or not (crs or unit == "ft")


def test_a_z_that_is_a_depth_is_refused():
    clean = strip().project
    project = readings(clean, lambda xyz: xyz * [1, 1, -1])
    error = refusal(project, "falls where the ground rises")
    assert_same_points(adjust(mended(project, error, "Reverse")), adjust(clean))


@pytest.mark.parametrize("factor", [2, 10, 1000, 0.01])
def test_a_z_at_an_odd_scale_is_refused(factor):
    simulation = strip()
    project = readings(simulation.project, lambda xyz: xyz * [1, 1, factor])
    error = refusal(project, "neither in ground units nor")
    assert worst_error(simulation, adjust(mended(project, error, "Multiply"))) < 0.3


def test_a_constant_z_is_mentioned():
    result = adjust(readings(strip().project, lambda xyz: xyz * [1, 1, 0]))
    assert finding(result, "z is the same at every control point").severity == "warning"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("tilt", "expected"), [(None, "ground"), (2, "model")])
def test_flat_ground_is_no_mistake_but_cannot_show_the_scale_of_z(seed, tilt, expected):
    project = strip(seed, relief=0, tilt=tilt, every=0.25, noise=0.2).project
    result = adjust(project)
    assert not said(result, "feet")
    warning = finding(result, "cannot tell whether the strip's z")
    settled = adjust(mended(project, warning, expected))
    assert (settled.heights, settled.warnings) == (expected, [])


def test_the_wrong_kind_of_heights_is_obeyed_and_questioned():
    project = strip(tilt=0).project.with_settings(heights="ground")
    result = adjust(project)
    assert result.heights == "ground"
    assert adjust(mended(project, finding(result, "fits far better"), "model")).warnings == []


def test_too_few_points_says_how_many_and_which_method_would_work():
    project = using(strip().project, 1, 2, 17, 18)
    error = refusal(project, "Harris needs at least 5 control points with a height, and has 4")
    assert "Similarity would work" in str(error)
    assert adjust(mended(project, error, "Similarity")).method == "similarity"


@pytest.mark.parametrize("method", [*ALL, "auto"])
@pytest.mark.parametrize("numbers", [(), (1,), (1, 18)])
def test_almost_no_control_is_refused_by_every_method(method, numbers):
    project = using(strip().project, *numbers).with_settings(method=method)
    assert not refusal(project, "Too few control points").remedies


def with_control_at(places):
    """An exact, level strip whose control is at these (x, y)."""
    project = strip(**EXACT).project
    one, rng = project.strips[0], np.random.default_rng(0)
    xyz = one.xyz.copy()
    xyz[: len(places)] = np.column_stack([places, rng.uniform(180, 220, len(places))])
    control = Control(one.ids[: len(places)], xyz[: len(places)] * [4, 4, 1] + [5e5, 4e6, 0])
    return Project((replace(one, xyz=xyz),), control)


@pytest.mark.parametrize("method", [*ALL, "auto"])
@pytest.mark.parametrize("wobble", [0, 0.05])
def test_control_on_one_line_is_refused(method, wobble):
    x = np.linspace(300, 1500, 9)
    places = np.column_stack([x, 500 + 0.02 * x + wobble * np.sin(x)])
    assert refusal(with_control_at(places).with_settings(method=method), "lies on one line")


def test_control_bunched_at_one_end_is_refused_with_a_method_that_works():
    project = with_control_at(np.random.default_rng(0).uniform([300, 400], [380, 600], (9, 2)))
    error = refusal(project, "bunched at one end")
    result = adjust(mended(project, error, "Similarity"))
    assert finding(result, "bunched at one end").severity == "warning"
    assert result.points.extrapolated[18:].mean() > 0.5


def test_control_along_a_third_of_the_strip_is_warned_of():
    result = adjust(using(strip().project, *range(1, 9)))
    assert finding(result, "height control (C1").text.count("bunched at one end") == 1


def test_no_ids_in_common_shows_some_of_each():
    project = with_control(strip().project, ids=tuple(f"GCP{n}" for n in range(18)))
    error = refusal(project, "no ids in common. The strip has C1, C2.* the control has GCP0, GCP1")
    assert not error.remedies


@pytest.mark.parametrize("spelling", ["c{}", "C {}", "C00{}"])
def test_ids_that_only_look_alike_are_named(spelling):
    clean = strip().project
    ids = tuple(spelling.format(n + 1) for n in range(18))
    project = with_control(clean, ids=ids)
    error = refusal(project, "differ only in case, spacing or leading zeros")
    assert_same_points(adjust(mended(project, error, "Match")), adjust(clean))
    project = with_control(clean, ids=(ids[0], *clean.control.ids[1:]))
    warning = finding(adjust(project), f"“{ids[0]}” and “C1”")
    assert_same_points(adjust(mended(project, warning, "Match")), adjust(clean))


def test_two_spellings_of_one_strip_id_are_not_both_matched_to_it():
    clean = strip().project
    project = with_control(clean, ids=("c1", "C01", *clean.control.ids[2:]))
    assert not finding(adjust(project), "differ only in case").remedies


def test_control_that_no_strip_has_is_listed():
    project = strip().project
    result = adjust(with_control(project, ids=("Tower", *project.control.ids[1:])))
    assert finding(result, "1 point that no strip has").text.endswith("Tower.")


def test_control_of_other_points_is_not_accepted_silently():
    project = strip().project
    ids = tuple(np.random.default_rng(0).permutation(project.control.ids).tolist())
    assert finding(run(with_control(project, ids=ids), heights="ground"), "little likeness")


def test_an_axis_through_unknown_points_is_refused():
    project = strip().project.with_settings(axis=("C1", "nowhere"))
    (remedy,) = refusal(project, "no strip has both").remedies
    assert adjust(remedied(project, remedy)).method == "harris"


def test_a_named_axis_sets_the_direction_of_flight():
    simulation = strip(heading=30)
    for axis, heading in ((("C1", "C17"), 30), (("C17", "C1"), -150)):
        flown = run(simulation.project, axis=axis).strips[0].heading
        assert np.angle(flown, deg=True) == pytest.approx(heading, abs=1)


def test_collocation_takes_any_number_of_control_points():
    simulation = strip(every=0.01, passes=50, bias=0)
    errors = simulation.errors(run(simulation.project, "collocation"))[0]
    assert errors.std() == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("scale", [4 * 0.3048, 4 / 0.3048])
def test_a_model_in_metres_or_feet_may_have_control_in_the_other(seed, scale):
    simulation = strip(seed, models=12, relief=200, tilt=0.1)
    result = adjust(readings(simulation.project, lambda xyz: xyz * scale))
    assert result.heights == "model"
    assert not said(result, "feet")


def test_a_flight_axis_across_the_strip_is_named():
    project = strip().project
    assert finding(run(project, axis=("C1", "C2")), "off the length of its points")
    assert not said(run(project, axis=("C1", "C18")), "flight axis")
    assert not said(run(project, "similarity", axis=("C1", "C2")), "flight axis")


@pytest.mark.filterwarnings("error")
def test_a_lost_digit_is_rejected_without_an_overflow():
    simulation = strip(27, tilt=28, relief=150)
    project = spoiled(simulation.project, "C10", "northing", -3.9e6)
    _, rejected = auto_reject(project.with_settings(method="schut-joint"))
    assert (rejected[0].id, rejected[0].component) == ("C10", "plan")
    assert rejected[0].error == pytest.approx(3.9e6, abs=1)


@pytest.mark.parametrize(("seed", "tilt"), [(7, 28), (9, 28), (10, 28), (16, 45)])
def test_the_roll_of_a_strongly_bent_strip_is_not_taken_for_a_unit_of_z(seed, tilt):
    simulation = strip(seed, models=20, every=2, relief=80, tilt=tilt, bias=3e-3, passes=20)
    result = adjust(simulation.project)
    assert result.heights == "model"
    assert not said(result, "feet")


@pytest.mark.parametrize("tilt", [None, 20])
@pytest.mark.parametrize("column", "xyz")
def test_a_mistyped_pass_point_does_not_move_the_others(column, tilt):
    project = strip(tilt=tilt).project
    clean, result = adjust(project), adjust(misread(project, "strip", "140", column, 20_000))
    others = np.array(clean.points.ids) != "140"
    np.testing.assert_allclose(
        result.points.coordinates[others], clean.points.coordinates[others], atol=0.005, rtol=0
    )
