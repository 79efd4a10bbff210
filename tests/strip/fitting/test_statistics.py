"""Each statistic against a brute-force refit, a closed form or a simulation."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import simulate
from benchmarks.accuracy import mixed_control, pass_point_errors
from stripgui.points import Control, Strip
from stripgui.project.adjusting import adjust, job_of
from stripgui.strip.adjustment import adjust_job, compare_methods
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.methods.registry import METHODS
from tests.strip.support import (
    ALL,
    EXACT,
    block,
    finding,
    ground,
    named,
    run,
    said,
    spoiled,
    strip,
    using,
    with_control,
)

LEAST_SQUARES = ("similarity", "harris", "harris-cubic", "schut-joint")
MIXED = np.random.default_rng(5).choice([0.0, 0.02, 0.1, np.nan], (18, 2))


def refit(project):
    return adjust_job(job_of(project))


@pytest.mark.parametrize("method", [*LEAST_SQUARES, "schut"])
@pytest.mark.parametrize("weighted", [False, True])
def test_leave_one_out_errors_are_those_of_a_refit(method, weighted):
    project = strip().project.with_settings(method=method)
    if weighted:
        project = with_control(project, sigmas=MIXED).with_settings(sigma=(0.05, 0.08))
    errors = refit(project).observed.statistics.leave_one_out
    for row in (0, 7, 17):
        for component, columns in (("plan", slice(2)), ("height", 2)):
            without = refit(project.reject(project.control.ids[row], component))
            expected = without.observed.residuals[row, columns]
            assert errors[row, columns] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("method", LEAST_SQUARES)
@pytest.mark.parametrize("make", [strip, block])
def test_a_redundancy_number_is_the_share_of_an_error_that_shows(method, make):
    project = make().project.with_settings(method=method)
    before, name = refit(project).observed, project.control.ids[2]
    point = before.index[name]
    for index, column in enumerate(("easting", "northing", "height")):
        after = refit(spoiled(project, name, column, 0.1)).observed
        shown = (before.residuals - after.residuals)[point, index] / 0.1
        assert before.statistics.redundancy[point, index] == pytest.approx(shown, abs=1e-3)


@pytest.mark.parametrize(
    ("method", "unknowns"), [("similarity", 7), ("harris", 12), ("harris-cubic", 14)]
)
def test_redundancy_numbers_add_up_to_the_redundancy(method, unknowns):
    result = run(strip().project, method)
    assert result.observed.statistics.redundancy.sum() == pytest.approx(54 - unknowns)
    assert result.redundancy.sum() == pytest.approx(54 - unknowns)


def test_the_statistic_is_the_externally_studentised_residual():
    project = strip().project
    result = run(project)
    for component, columns, freedom in ((0, slice(2), 36 - 7), (1, slice(2, 3), 18 - 5)):
        rest = refit(project.reject("C5")).observed.residuals[:, columns]
        left = (np.delete(rest, 4, axis=0) ** 2).sum()
        gain, size = (result.observed.residuals[:, columns] ** 2).sum() - left, 2 - component
        expected = np.sqrt(gain / size / (left / (freedom - size)))
        assert result.observed.statistics.statistic[4, component] == pytest.approx(expected)


def test_with_sigma_the_statistic_is_baardas_w():
    observed = run(strip().project, sigma=(0.05, 0.07)).observed
    w = np.abs(observed.residuals[:, 2]) / 0.07 / np.sqrt(observed.statistics.redundancy[:, 2])
    assert observed.statistics.statistic[:, 1] == pytest.approx(w)


def test_the_smallest_detectable_error_is_found_four_times_in_five():
    project = strip(**EXACT).project
    size = run(project, sigma=(0.05, 0.05)).observed.statistics.detectable[4, 1]
    result = run(spoiled(project, "C5", "height", size), sigma=(0.05, 0.05))
    # With unit normal noise on top, this much above the critical value is exceeded 80% of the time.
    margin = result.observed.statistics.statistic[4, 1] - result.critical[1]
    assert margin == pytest.approx(0.8416, abs=1e-3)


@pytest.mark.parametrize(
    ("method", "tilt"),
    [*((m, None) for m in LEAST_SQUARES), ("similarity", 30), ("schut-joint", 30)],
)
def test_sigmas_are_the_readings_errors_propagated(method, tilt):
    project = using(strip(tilt=tilt, relief=100, **EXACT).project, 1, 2, 5, 6, 11, 12, 17, 18)
    project = project.with_settings(method=method, sigma=(0.05, 0.08))
    project = project.with_settings(heights="model" if tilt else "ground")
    result, errors = refit(project), {"easting": 0.05, "northing": 0.05, "height": 0.08}
    variance = np.square(list(errors.values()))
    for name in project.control.ids:
        for column, error in errors.items() if project.use(name, "plan") == "control" else ():
            moved = refit(spoiled(project, name, column, error)).points.coordinates
            variance = variance + (moved - result.points.coordinates) ** 2
    np.testing.assert_allclose(result.points.sigmas, np.sqrt(variance), rtol=1e-4)


@pytest.mark.parametrize("method", ["harris", "schut-joint"])
def test_sigmas_from_the_data_alone_match_the_true_errors(method):
    simulations = [strip(seed, bias=0, relief=0) for seed in range(40)]
    found = [
        s.errors(refit(s.project.with_settings(method=method, heights="ground")))
        for s in simulations
    ]
    errors, sigmas = (np.vstack(part) for part in zip(*found, strict=True))
    ratios = np.sqrt((errors**2).mean(axis=0) / (sigmas**2).mean(axis=0))
    # 520 degrees of freedom give the heights' variance to 3%; this is three times that.
    assert ratios == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("method", ALL)
def test_control_with_a_large_sigma_carries_no_weight(method):
    project, sigmas = strip().project, np.full((18, 2), 0.01)
    sigmas[6] = 100
    rough = with_control(
        spoiled(spoiled(project, "C7", "height", 90), "C7", "easting", 70), sigmas=sigmas
    )
    result = run(rough, method, sigma=(0.05, 0.05))
    expected = run(rough.reject("C7"), method, sigma=(0.05, 0.05))
    np.testing.assert_allclose(
        result.points.coordinates, expected.points.coordinates, atol=0.01, rtol=0
    )
    assert "C7" not in {suspect.id for suspect in result.suspects}


@pytest.mark.parametrize("method", [m for m in ALL if m != "similarity"])
@pytest.mark.parametrize(
    "choices", [(0.0,), (0.01, 0.05, 0.5), (np.nan, 0, 0.1), (0.02, 0.02, 100)]
)
def test_sigmas_stay_honest_whatever_the_controls_sigmas(method, choices):
    simulation = simulate.surveyed(strip(), 1, choices)
    result = run(simulation.project, method)
    errors, stated = simulation.errors(result)
    assert 0.5 < np.sqrt(((errors / stated) ** 2).mean()) < 2
    assert result.heights == "ground"


def test_standard_deviations_hold_or_come_with_a_warning():
    warned, rest = mixed_control(60, "harris")
    assert len(rest) >= 20
    assert np.mean(warned) < 0.85 < 0.9 < np.mean(rest)


def test_collocations_standard_deviations_hold_among_control_of_mixed_precision():
    rest = mixed_control(60, "collocation")[1]
    assert len(rest) >= 20
    assert np.mean(rest) > 0.9


@pytest.mark.parametrize("choices", [(0.0,), (0.1,), (0.01, 0.02)])
def test_control_of_like_precision_gets_no_warning_on_it(choices):
    result = run(simulate.surveyed(strip(), 0, choices).project)
    assert not said(result, "may be too small") + said(result, "only rough")


def test_precise_heights_on_one_side_alone_get_a_warning():
    sigmas = np.full((18, 2), 0.02)
    sigmas[::2, 1] = 30
    project = with_control(strip().project, sigmas=sigmas)
    warning = finding(run(project, sigma=(0.05, 0.05)), "heights of some points are uncertain")
    assert warning.ids == project.control.ids[::2]
    sigmas[::8, 1] = 0.02
    assert not said(run(with_control(project, sigmas=sigmas), sigma=(0.05, 0.05)), "only rough")


@pytest.mark.parametrize("method", ["harris", "schut-joint", "collocation"])
def test_the_global_test_judges_the_expected_precision(method):
    simulation = strip(bias=0)
    right = run(simulation.project, method, sigma=(0.05, 0.05))
    assert all(test.passed for test in right.global_tests)
    assert not said(right, "global test")
    modest = run(simulation.project, method, sigma=(0.5, 0.5))
    assert finding(modest, "better than expected").severity == "note"
    hopeful = run(simulation.project, method, sigma=(0.005, 0.005))
    assert finding(hopeful, "global test fails").severity == "warning"
    assert [test.ratio for test in hopeful.global_tests] == pytest.approx([10, 10], rel=0.4)
    assert not hopeful.suspects
    errors, stated = simulation.errors(hopeful)
    assert np.sqrt(((errors / stated) ** 2).mean()) == pytest.approx(1, rel=0.4)


def test_a_hopeful_sigma_does_not_hide_a_blunder():
    project = spoiled(strip().project, "C8", "height", 1.0)
    assert named(run(project, sigma=(0.005, 0.005))) == {("C8", "height")}


def test_the_controls_own_sigmas_give_a_global_test():
    project, rng = strip(**EXACT).project, np.random.default_rng(0)
    project = ground(project, lambda values: values + rng.normal(0, 0.1, values.shape))
    result = run(with_control(project, sigmas=np.full((18, 2), 0.1)))
    expected = np.sqrt((result.observed.residuals[:, 2] ** 2).sum() / 13) / 0.1
    assert result.global_tests[1].ratio == pytest.approx(expected, rel=1e-5)
    assert run(project).global_tests == (None, None)


def test_collocation_follows_a_long_strip_and_knows_its_errors():
    simulations = [simulate.strip(seed, 30, 3) for seed in range(12)]
    error, within = pass_point_errors(simulations, "collocation")
    assert error <= 0.4 * pass_point_errors(simulations, "harris-cubic")[0]
    assert 0.90 <= within <= 0.98


def test_collocation_allows_for_the_lean_of_hills():
    flat, hilly = (
        pass_point_errors([simulate.strip(s, 30, 3, relief=r) for s in range(4)], "collocation")[0]
        for r in (5, 150)
    )
    # A tip that reaches 3e-3 leans a hill of 150 m by three times the error over flat ground.
    assert hilly < 2 * flat


def test_collocations_leave_one_out_predicts_a_change_in_one_height():
    project = simulate.strip(0, 30, 3, relief=0).project.with_settings(heights="ground")
    before = run(project, "collocation").observed
    after = run(spoiled(project, "C9", "height", 0.05), "collocation").observed
    change = (before.statistics.leave_one_out - after.statistics.leave_one_out)[8, 2]
    assert change == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize(
    ("simulation", "expected"),
    [
        (strip(**EXACT), "similarity"),
        (strip(), "harris"),
        (simulate.strip(0, 30, 3), "collocation"),
    ],
)
def test_auto_takes_the_simplest_method_that_fits(simulation, expected):
    result = run(simulation.project, "auto")
    assert result.method == result.comparison.recommended == expected
    assert finding(result, f"automatic choice is {METHODS[expected].title}").severity == "note"


def test_auto_never_takes_schut_however_well_it_scores():
    result = run(simulate.strip(54, 8, 2).project, "auto")
    assert min(result.comparison.trials, key=lambda trial: trial.score).method == "schut"
    assert result.method != "schut"


def test_the_comparison_shows_each_methods_figures_or_why_it_cannot_run():
    project = using(strip().project, 1, 2, 9, 10, 17, 18)
    trials = {trial.method: trial for trial in compare_methods(job_of(project)).trials}
    assert set(trials) == set(ALL)
    assert "at least 7" in trials["harris-cubic"].failure
    result = adjust(project)
    assert trials["harris"].control == pytest.approx(result.rms["control"])
    assert trials["harris"].check == pytest.approx(result.rms["check"])
    left_out = np.sqrt(np.nanmean(result.observed.statistics.leave_one_out**2, axis=0))
    assert trials["harris"].leave_one_out == pytest.approx(left_out)


@pytest.mark.parametrize("method", ALL)
def test_the_precision_map_agrees_with_the_points_sigmas(method):
    result = run(strip(passes=2000, relief=5).project, method)
    chart = result.precision_map()
    places, errors = chart.places[0].ravel(), chart.errors[0].ravel()
    distances = np.abs(planar(result.points.coordinates)[:, None] - places)
    near = distances.min(axis=1) < 15
    stated = np.linalg.norm(result.points.sigmas[near], axis=1)
    assert near.sum() > 50
    assert errors[distances.argmin(axis=1)[near]] == pytest.approx(stated, rel=0.05)


def test_one_more_point_helps_most_where_the_map_says_and_as_much():
    simulation = strip(passes=2000, **EXACT)
    ids, truth = list(simulation.truth), np.array(list(simulation.truth.values()))
    project = simulation.project.with_settings(sigma=(0.05, 0.05))

    def with_more(*rows):
        rows = [*range(12), *rows]
        return refit(replace(project, control=Control(tuple(ids[r] for r in rows), truth[rows])))

    present = with_more()
    chart = present.precision_map()
    best = np.abs(planar(truth) - chart.best).argmin()
    gains = [
        1 - np.linalg.norm(with_more(row).points.sigmas) / np.linalg.norm(present.points.sigmas)
        for row in (best, 12, 15, 100, 1000)
    ]
    assert gains[0] == max(gains)
    assert chart.gain == pytest.approx(gains[0], abs=0.03)


def test_a_block_has_a_precision_map_of_each_strip():
    chart = run(block().project).precision_map()
    assert len(chart.places) == len(chart.errors) == 4
    assert all((errors > np.sqrt(3) * 0.04).all() for errors in chart.errors)
    assert 0 < chart.gain < 1


def test_without_redundancy_there_are_no_sigmas_and_no_map():
    result = run(using(strip().project, 1, 2, 9, 17, 18))
    assert np.isnan(result.points.sigmas[:, 2]).all()
    assert result.precision_map() is None


def test_points_far_beyond_the_control_are_marked():
    project = strip(**EXACT).project
    one = project.strips[0]
    middle = one.xyz[:18].mean(axis=0)
    # The strip is 1,200 by 275 of its own units.
    extra = middle + np.array([[640, 0, 0], [900, 0, 0], [0, 170, 0], [0, 500, 0]])
    longer = Strip(
        "strip", (*one.ids, "near end", "end", "near side", "side"), np.vstack([one.xyz, extra])
    )
    result = run(replace(project, strips=(longer,)))
    assert finding(result, "extrapolated").ids == ("end", "side")
    assert result.points.extrapolated.sum() == 2


def test_a_blunder_does_not_inflate_its_own_detectable_error():
    def detectable(error):
        blunder = np.zeros((18, 3))
        blunder[4, 2] = error
        project = ground(strip(1, noise=0.05).project, lambda values: values + blunder)
        return adjust(project).observed.statistics.detectable[4, 1]

    assert detectable(2.0) == pytest.approx(detectable(4.0), rel=1e-3)
    assert detectable(2.0) < 2.0
