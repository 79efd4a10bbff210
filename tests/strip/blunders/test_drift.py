"""A seeded sample of each claim on drifting jobs, against the simulated truth.

`benchmarks/verdicts.py` has the same measures on many more jobs. A share that is claimed as p is
allowed two binomial standard deviations here.
"""

import json

import numpy as np
import pytest

import stripgui
from benchmarks import simulate
from benchmarks.accuracy import share_exactly_right
from benchmarks.verdicts import (
    beyond_the_control,
    blunder_named,
    clean_jobs,
    detectable_found,
    route_errors,
    several_named,
    tie_named,
)
from stripgui.files.loading import read_project
from stripgui.files.points.reading import read_points
from stripgui.project.adjusting import adjust, adjust_quickly, auto_reject, judged
from stripgui.strip.blunders import search
from tests.places import SHARED
from tests.strip.support import finding, ground, mended, named, run, said, slack, spoiled, strip


@pytest.mark.parametrize(
    ("kind", "count"),
    [("30 models", 30), ("60 models", 10), ("noisy heights", 20), ("U", 15), ("block", 5)],
)
def test_clean_drifting_jobs_get_advice_and_seldom_a_suspect(kind, count):
    found = clean_jobs(kind, count, "harris")
    assert found["alarms"] <= 0.05 + slack(0.05, count)
    assert found["advised"] >= 0.9 - slack(0.9, count)
    assert found["growth"] <= 1.5


@pytest.mark.parametrize(
    ("models", "every", "seed"),
    [(20, 4, 1028), (20, 4, 1034), (20, 4, 1049), (20, 4, 1056), (30, 6, 1016), (30, 6, 1037)],
)
def test_a_swerve_at_the_end_of_thin_control_is_no_blunder(models, every, seed):
    """Without the last pair, a polynomial happens to fit the rest of these strips."""
    assert not adjust(simulate.strip(seed, models, every).project).suspects


def test_many_blunders_in_a_short_straight_strip_do_not_pass_for_drift():
    assert share_exactly_right(4, 30) >= 0.9 - slack(0.9, 30)


def test_short_strips_without_drift_get_no_advice():
    assert clean_jobs("8 models, no drift", 30, "harris")["advised"] < 0.1


@pytest.mark.parametrize(
    ("kind", "count", "limit"),
    [
        ("L", 6, 0.14),
        ("U", 6, 0.14),
        ("river", 6, 0.14),
        ("block", 3, 0.145),
        ("dome", 8, 0.04),
        ("mixed precision", 5, 0.14),
    ],
)
def test_auto_comes_close_to_the_truth_and_knows_how_close(kind, count, limit):
    found = clean_jobs(kind, count, "auto")
    assert found["error"] <= limit
    assert 0.90 <= found["within"].mean() <= 0.985


@pytest.mark.parametrize("method", ["harris", "similarity", "schut-joint", "collocation"])
def test_a_blunder_is_named_whichever_method_delivers(method):
    assert blunder_named("30 models", 12, method, place="between")[0] >= 0.9 - slack(0.9, 12)


def test_a_bad_tie_is_named_in_a_drifting_block():
    assert tie_named(8, "harris") >= 0.75 - slack(0.75, 8)


def test_the_smallest_detectable_error_is_found_as_often_as_stated():
    assert detectable_found("30 models", 20, "collocation") >= 0.8 - slack(0.8, 20)


def test_beyond_the_control_a_polynomials_sigmas_allow_for_drift():
    assert beyond_the_control(20, "harris") >= 0.9


def test_two_blunders_do_not_hide_in_the_variances():
    for seed in range(12):
        project = simulate.strip(seed, 30, 2).project
        project = spoiled(spoiled(project, "C9", "height", 1.5), "C22", "height", -1.5)
        assert named(adjust(project)) >= {("C9", "height"), ("C22", "height")}


@pytest.mark.parametrize(("kind", "count"), [("8 models", 4), ("30 models", 4), ("60 models", 8)])
def test_wrong_heights_neither_mask_each_other_nor_swamp_good_ones(kind, count):
    assert several_named(kind, 12, count) >= 0.9 - slack(0.9, 12)


@pytest.mark.parametrize("error", [2.5, 5.0])
@pytest.mark.parametrize("wrong", [{"C9": "northing"}, {"C9": "northing", "C14": "height"}])
def test_among_hills_a_wrong_position_does_not_incriminate_the_heights(wrong, error):
    expected = {(name, "height" if one == "height" else "plan") for name, one in wrong.items()}
    for seed in range(8):
        project = simulate.strip(seed, 30, 3, relief=250.0, tilt=3).project
        # One strip in twenty has a false alarm, and this one has it without any blunder.
        by_chance = {("C8", "height")} if seed == 3 else set()
        for name, column in wrong.items():
            project = spoiled(project, name, column, error)
        assert named(adjust(project)) - by_chance == expected


def test_the_advice_is_the_ratio_of_the_leave_one_out_errors_and_has_a_button():
    project = simulate.strip(0, 30, 3).project
    ours, theirs = (run(project, method) for method in ("harris", "collocation"))
    own, other = (np.nansum(r.observed.statistics.leave_one_out**2) for r in (ours, theirs))
    advice = json.loads(json.dumps(stripgui.adjust(project).to_dict()))["advice"]
    assert advice == {
        "method": "collocation",
        "gain": pytest.approx(np.sqrt(own / other), rel=0.01),
    }
    warning = finding(ours, f"{advice['gain']:.1f} times better")
    assert warning.severity == "warning"
    assert mended(project, warning, "Use ").method == "collocation"
    assert theirs.advice is None
    assert stripgui.adjust(stripgui.open_sample("el-salvador")).to_dict()["advice"] is None


def test_the_tables_tests_are_those_that_named_the_suspects():
    project = spoiled(simulate.strip(0, 30, 3).project, "C9", "northing", 1.0)
    result = adjust(project)
    assert named(result) == {("C9", "plan")}
    statistics = result.observed.statistics.statistic[:, 0]
    assert result.observed.ids[statistics.argmax()] == "C9"
    assert statistics.max() > result.critical[0]


def test_the_coordinates_of_a_larger_job_come_before_its_judgement():
    project = simulate.block(0, 2, 20, ties=40, chains=6).project
    early = adjust_quickly(project)
    assert early.judgement is None
    late = judged(project, early)
    np.testing.assert_array_equal(late.points.coordinates, early.points.coordinates)
    assert late.warnings == adjust(project).warnings
    assert late.advice.method == "collocation"


def raised(rows, sizes):
    """A strip without drift, with these of its 66 heights too high."""
    errors = np.zeros((66, 3))
    errors[rows, 2] = sizes
    return ground(strip(every=0.25).project, lambda values: values + errors)


@pytest.mark.parametrize(
    ("rows", "words"), [([20, 21, 22], "are neighbours"), (range(0, 66, 4), "So many point at")]
)
def test_automatic_rejection_leaves_a_pattern_to_the_operator(rows, words):
    project = raised(rows, np.geomspace(1, 6, len(rows)) if len(rows) > 3 else 2.0)
    result = adjust(project)
    assert {f"C{row + 1}" for row in rows} <= {suspect.id for suspect in result.suspects}
    assert "Automatic rejection leaves them" in finding(result, words).text
    assert auto_reject(project)[1] == []


@pytest.mark.parametrize(("error", "rejected"), [(1.0, []), (3.0, ["C5"])])
def test_a_narrow_case_against_a_value_that_is_needed_is_left_to_the_operator(error, rejected):
    project = spoiled(simulate.strip(3, 30, 6).project, "C5", "height", error)
    assert named(adjust(project)) == {("C5", "height")}
    assert [suspect.id for suspect in auto_reject(project)[1]] == rejected
    assert bool(said(adjust(project), "is narrow")) == (not rejected)


@pytest.mark.parametrize("seed", [513, 547, 955])
def test_a_swerve_at_a_point_that_stands_alone_does_not_cost_that_point(seed):
    project = simulate.strewn(seed).project.with_settings(method="collocation")
    assert said(adjust(project), "is narrow")
    assert auto_reject(project)[1] == []


@pytest.mark.parametrize(("second", "rejected"), [(0.45, set()), (-0.45, {"C21", "C23"})])
def test_two_modest_misses_side_by_side_may_be_a_swerve_if_they_go_one_way(second, rejected):
    project = raised([20, 22], [0.45, second])
    assert named(adjust(project)) == {("C21", "height"), ("C23", "height")}
    assert {suspect.id for suspect in auto_reject(project)[1]} == rejected
    assert bool(said(adjust(project), "are neighbours")) == (not rejected)


def test_scattered_blunders_are_still_rejected():
    project = raised([5, 22, 47], 2.0)
    assert {suspect.id for suspect in auto_reject(project)[1]} == {"C6", "C23", "C48"}


def test_a_search_that_stops_at_its_limit_says_so(monkeypatch):
    project = strip(every=0.05).project
    sizes = np.zeros((322, 3))
    sizes[::8, 2] = np.geomspace(0.5, 5, 41)
    project = ground(project, lambda values: values + sizes)
    assert not said(adjust(project), "stopped at its limit")
    monkeypatch.setattr(search, "_ROUNDS", 1)
    assert said(adjust(project), "stopped at its limit")
    assert auto_reject(project)[1] == []


def test_two_rows_of_control_cannot_see_a_dome_and_a_grid_can():
    for seed in range(4):
        assert said(adjust(simulate.dome(seed, rows=2).project), "bending across")
        assert not said(adjust(simulate.dome(seed).project), "bending across")
        assert not said(adjust(strip(seed).project), "bending across")


needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data are absent")


@needs_shared
@pytest.mark.parametrize(("name", "limit"), [("hook", 0.45), ("loop", 1.25)])
def test_the_real_routes(name, limit):
    error, within = route_errors(SHARED / "routes" / name, "collocation")
    assert error <= limit
    assert 0.90 <= within <= 0.98


@needs_shared
@pytest.mark.parametrize(
    ("case", "trial"),
    [
        ("drifting_strip", 0.148),
        ("long_clean_strip", 0.123),
        ("mixed_precision", 0.13),
        ("u_corridor", 0.117),
        ("drifting_block", 0.148),
        ("block_rim_heights", 0.24),
    ],
)
def test_another_implementations_errors_are_matched(case, trial):
    folder = SHARED.parent / "cases" / "adjusting" / case
    project = read_project(sorted(folder.glob("s*.csv")), folder / "control.csv")
    truth = read_points(folder / "truth.csv", "control").control
    result = run(project, "auto")
    rows = [result.points.ids.index(name) for name in truth.ids]
    errors = result.points.coordinates[rows] - truth.coordinates
    assert np.sqrt((errors**2).sum(axis=1).mean()) <= 1.05 * trial
    assert not result.suspects + adjust(project).suspects


@needs_shared
def test_where_harris_bends_the_drone_block_the_points_are_marked():
    folder = SHARED / "strips"
    project = read_project(sorted(folder.glob("drone_strip*")), folder / "drone_control.csv")
    bent, rigid = adjust(project).points, run(project, "similarity").points
    apart = np.linalg.norm(bent.coordinates - rigid.coordinates, axis=1)
    assert apart.max() > 9
    assert bent.extrapolated[apart > 1].all()
