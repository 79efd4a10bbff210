"""Several strips, tied together."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from benchmarks.accuracy import pass_point_errors, spatial_rms
from stripgui.files.loading import open_sample
from stripgui.project.adjusting import adjust, auto_reject
from stripgui.project.edits import remedied
from tests.strip.support import (
    EXACT,
    IN_BLOCKS,
    assert_same_points,
    block,
    finding,
    ground,
    mended,
    misread,
    named,
    readings,
    refusal,
    renamed,
    run,
    said,
    spoiled,
    strip,
    worst_error,
)


@pytest.mark.parametrize("method", ["harris", "schut-joint"])
def test_four_strips_come_close_to_the_truth_and_know_how_close(method):
    error, within = pass_point_errors([block(seed) for seed in range(6)], method)
    assert error < 0.15
    assert 0.90 <= within <= 0.98


@pytest.mark.parametrize("method", [*IN_BLOCKS, "auto"])
@pytest.mark.parametrize("tilt", [None, 40])
def test_exact_strips_flown_either_way_give_each_point_exactly_once(method, tilt):
    simulation = block(tilt=tilt, **EXACT)
    result = run(simulation.project, method)
    assert sorted(result.points.ids) == sorted(simulation.truth)
    assert worst_error(simulation, result) < 1e-6
    assert np.isfinite(result.points.sigmas).all()
    assert not result.suspects


def test_a_similarity_block_is_the_solution_with_the_ties_as_unknowns():
    project = block(strips=2, ties=5, passes=0, tilt=0).project
    result = run(project, "similarity")
    origin = result.points.coordinates.mean(axis=0)
    start, rows = (
        result.points.coordinates - origin,
        {n: r for r, n in enumerate(result.points.ids)},
    )
    fixed = np.full_like(start, np.nan)
    fixed[[rows[name] for name in project.control.ids]] = project.control.coordinates - origin
    free = np.isnan(fixed)
    own = [[rows[name] for name in one.ids] for one in project.strips]
    centred = [one.xyz - one.xyz.mean(axis=0) for one in project.strips]

    def placed(unknowns):
        similarities = unknowns[:14].reshape(2, 7)
        return [
            p[0] * Rotation.from_rotvec(p[1:4]).apply(xyz) + p[4:]
            for p, xyz in zip(similarities, centred, strict=True)
        ]

    def misfit(unknowns):
        points = fixed.copy()
        points[free] = unknowns[14:]
        return (np.vstack(placed(unknowns)) - points[np.concatenate(own)]).ravel()

    guess = []
    for at, xyz in zip(own, centred, strict=True):
        middle = start[at].mean(axis=0)
        guess += [4, *Rotation.align_vectors(start[at] - middle, xyz)[0].as_rotvec(), *middle]
    peer = least_squares(misfit, [*guess, *start[free]], method="lm", xtol=1e-14, ftol=1e-14).x
    means, rays = np.zeros_like(start), np.bincount(np.concatenate(own))
    np.add.at(means, np.concatenate(own), np.vstack(placed(peer)))
    np.testing.assert_allclose(start, means / rays[:, None], atol=1e-4)


@pytest.mark.parametrize("method", ["harris", "schut-joint"])
def test_the_order_scale_and_direction_of_strips_do_not_matter(method):
    project = block(tilt=10).project
    changed = readings(project, lambda xyz: xyz * [-1e4, -1e4, 1e4], "B")
    changed = replace(changed, strips=changed.strips[::-1])
    assert_same_points(run(changed, method), run(project, method), 1e-4)


def test_a_block_without_heights_is_adjusted_in_plan():
    simulation = block(**EXACT)
    project = ground(simulation.project, lambda values: values * [1, 1, np.nan])
    assert worst_error(simulation, adjust(project)) < 1e-6


@pytest.mark.parametrize("method", ["harris", "harris-cubic", "schut-joint"])
@pytest.mark.parametrize(
    ("column", "error", "component"), [("x", 0.25, "plan"), ("z", 1, "height")]
)
def test_a_planted_bad_tie_is_named_and_can_be_rejected(method, column, error, component):
    simulation = block()
    project = misread(simulation.project, "B", "T2-7", column, error).with_settings(method=method)
    (suspect,) = adjust(project).suspects
    assert (suspect.id, suspect.component, suspect.strips) == ("T2-7", component, ("B", "C"))
    assert suspect.error == pytest.approx(1, abs=0.25)
    result = adjust(remedied(project, suspect.rejection))
    assert not result.suspects
    # Nothing shows which reading is right, so the point's sigma must cover either.
    row = result.points.ids.index("T2-7")
    miss = np.abs(result.points.coordinates[row] - simulation.truth["T2-7"])
    assert (miss < 3 * result.points.sigmas[row]).all()


def test_a_tie_rejected_in_one_strip_comes_from_the_other():
    simulation = block(**EXACT)
    project = misread(simulation.project, "B", "T2-7", "x", 5).reject("T2-7", strip="B")
    result = adjust(project)
    assert worst_error(simulation, result) < 1e-6
    assert np.linalg.norm(result.readings.discrepancy, axis=1).max() == pytest.approx(20)
    assert named(adjust(project.restore("T2-7", strip="B"))) == {("T2-7", "plan")}


def test_a_wrong_reading_of_control_in_a_side_lap_is_told_from_a_wrong_survey():
    project = block().project
    (suspect,) = adjust(misread(project, "C", "H2-2", "z", 2)).suspects
    assert (suspect.id, suspect.strips) == ("H2-2", ("C",))
    (suspect,) = adjust(spoiled(project, "H2-2", "height", 2)).suspects
    assert (suspect.id, suspect.strips) == ("H2-2", ())
    assert suspect.error == pytest.approx(2, abs=0.25)


def test_the_sample_block_has_one_bad_tie():
    cleaned, rejected = auto_reject(open_sample("simulated-block"))
    assert [(suspect.id, suspect.component) for suspect in rejected] == [("T2-7", "plan")]
    (finding,) = adjust(cleaned).findings
    assert "T2-7 is rejected in every strip" in finding.text
    assert not adjust(cleaned.restore("T2-7", "plan", "C")).findings


def test_one_id_for_two_points_is_named_where_it_stops_the_method():
    project = renamed(block().project, "D", lambda name: "1001" if name == "4001" else name)
    project = project.with_settings(method="schut-joint")
    error = refusal(project, "did not converge.* Tie 1001's .* two different points")
    assert adjust(mended(project, error, "two points")).method == "schut-joint"


@pytest.mark.parametrize("tilt", [None, 40])
def test_one_id_for_two_points_is_named_and_can_be_separated(tilt):
    clean = block(tilt=tilt).project
    project = renamed(clean, "D", lambda name: "1001" if name == "4001" else name)
    result = adjust(project)
    assert {suspect.id for suspect in result.suspects} == {"1001"}
    fixed = adjust(mended(project, finding(result, "two different points"), "two points"))
    assert "1001 (D)" in fixed.points.ids
    np.testing.assert_allclose(
        fixed.points.coordinates, adjust(clean).points.coordinates, atol=1e-6, rtol=0
    )


def test_principal_points_do_not_tie_strips():
    clean = block().project
    strips = []
    for one in clean.strips:
        ends = one.xyz.mean(axis=0) + np.array([[-600, 0, np.nan], [600, 0, np.nan]])
        strips.append(
            replace(
                one,
                ids=(*one.ids, "O1", "O2"),
                xyz=np.vstack([one.xyz, ends]),
                principal=("O1", "O2"),
            )
        )
    result = adjust(replace(clean, strips=tuple(strips)))
    assert result.points.ids == adjust(clean).points.ids
    assert not result.suspects


def test_an_unconnected_strip_is_named_and_can_be_switched_off():
    simulation = block()
    stray = replace(strip().project.strips[0], name="E")
    project = replace(simulation.project, strips=(*simulation.project.strips, stray))
    error = refusal(project, "No plan tie connects strip E to the rest")
    assert_same_points(
        adjust(mended(project, error, "Switch off strip E")), adjust(simulation.project)
    )


def test_a_strip_on_too_few_ties_is_named_with_what_it_lacks():
    project = block(strips=3).project
    kept = ("T2-1", "T2-18")
    project = renamed(project, "C", lambda name: name if name in kept else name + "'")
    error = refusal(project, "of strip C is undetermined.* C has 0 control points and 2 ties")
    assert [s.name for s in adjust(mended(project, error, "strip C")).strips] == ["A", "B"]


def test_strips_with_control_of_their_own_and_no_ties_are_each_as_alone():
    one, other = strip(1).project, strip(2).project
    other = renamed(other, "strip", lambda name: name + "'")
    control = replace(
        one.control,
        ids=(*one.control.ids, *(name + "'" for name in other.control.ids)),
        coordinates=np.vstack([one.control.coordinates, other.control.coordinates]),
        sigmas=np.empty((0, 2)),
    )
    both = replace(one, strips=(*one.strips, replace(other.strips[0], name="B")), control=control)
    result, alone = adjust(both), adjust(one).points.coordinates
    assert finding(result, "No tie connects")
    np.testing.assert_allclose(result.points.coordinates[: len(alone)], alone, atol=1e-3, rtol=0)


def test_heights_that_hinge_are_reported_and_their_sigmas_show_it():
    firm, loose = block(), block(lap_heights=False)
    assert not said(adjust(firm.project), "hinge")
    result = adjust(loose.project)
    assert "A–B, B–C and C–D" in finding(result, "folding screen").text
    errors, sigmas = loose.errors(result)
    assert spatial_rms([errors / sigmas]) < 2 * np.sqrt(3)


def test_with_the_others_switched_off_a_strip_is_exactly_as_alone():
    project = block(strips=2).project
    alone = adjust(replace(project, strips=project.strips[:1]))
    result = adjust(replace(project.reject("T1-3"), off=frozenset("B")))
    np.testing.assert_array_equal(result.points.coordinates, alone.points.coordinates)
    np.testing.assert_array_equal(result.points.sigmas, alone.points.sigmas)
    assert refusal(replace(project, off=frozenset("AB")), "Every strip is switched off")


def test_a_method_without_a_block_form_names_one_that_has():
    project = block().project.with_settings(method="schut")
    error = refusal(project, "Schut has no block form.*Schut joint")
    assert {adjust(remedied(project, r)).method for r in error.remedies} == {
        "harris",
        "schut-joint",
    }


@pytest.mark.parametrize("tilt", [None, 40])
@pytest.mark.parametrize("name", ["A", "C"])
def test_one_mirrored_strip_is_named(name, tilt):
    clean = block(tilt=tilt).project
    project = readings(clean, lambda xyz: xyz * [1, -1, 1], name)
    error = refusal(project, f"plan of strip {name} is a mirror image")
    assert_same_points(adjust(mended(project, error, "Reverse y")), adjust(clean))


def test_one_strip_seen_from_below_is_turned_over():
    clean = block(tilt=10).project
    result = adjust(readings(clean, lambda xyz: xyz * [1, -1, -1], "B"))
    assert finding(result, "z axis of strip B points down")
    assert_same_points(result, adjust(clean), 1e-4)


@pytest.mark.parametrize("tilt", [None, 40])
def test_pass_points_numbered_alike_in_every_strip_are_named_and_can_be_separated(tilt):
    project = clean = block(tilt=tilt).project
    for one in clean.strips:
        project = renamed(project, one.name, lambda name: name[1:] if name.isdigit() else name)
    error = refusal(project, "Strips A and B share ids that plainly name different points: 001, ")
    fixed = adjust(mended(project, error, "separate points"))
    np.testing.assert_allclose(
        fixed.points.coordinates, adjust(clean).points.coordinates, atol=1e-6, rtol=0
    )


def test_a_few_wild_ties_among_many_are_left_to_the_blunder_search():
    project, wild = block(ties=40).project, {"T2-3", "T2-17", "T2-30"}
    for name in wild:
        project = misread(project, "B", name, "y", 100)
    assert {suspect.id for suspect in adjust(project).suspects} == wild


def test_a_strip_that_is_given_twice_is_named():
    clean = block().project
    project = replace(clean, strips=(*clean.strips, replace(clean.strips[1], name="copy")))
    error = refusal(project, "Strip copy repeats the readings of strip B")
    assert_same_points(adjust(mended(project, error, "Switch off")), adjust(clean))


@pytest.mark.parametrize(
    ("tilt", "factor", "words"),
    [(None, -1, "a depth"), (None, 1 / 0.3048, "in feet"), (0, -1, "a depth"), (40, -1, "a depth")],
)
def test_one_strip_whose_z_is_of_another_kind_is_named(tilt, factor, words):
    clean = block(tilt=tilt).project
    project = readings(clean, lambda xyz: xyz * [1, 1, factor], "C")
    error = refusal(project, f"The z of strip C does not agree.*{words}")
    assert_same_points(adjust(mended(project, error, "strip C")), adjust(clean))
    assert finding(run(project, heights="ground" if tilt is None else "model"), "z of strip C")


def test_one_strip_with_model_heights_among_ground_heights_is_named():
    project = readings(block().project, lambda xyz: xyz / [1, 1, 4], "B")
    assert refusal(project, r"The z of strip B does not agree.*about (4|3\.99|4\.01)\. ")


def test_a_false_tie_that_mirrors_a_point_in_the_lap_is_separated_too():
    project = clean = open_sample("simulated-block")
    for one in clean.strips:
        project = renamed(project, one.name, lambda name: name[1:] if name.isdigit() else name)
    fixed = adjust(mended(project, refusal(project, "different points"), "separate points"))
    np.testing.assert_allclose(
        fixed.points.coordinates, adjust(clean).points.coordinates, atol=1e-6, rtol=0
    )
