"""The line that a corridor or a route follows, and what follows the line."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import simulate
from benchmarks.accuracy import spatial_rms
from stripgui.strip.geometry.centre_line import corridor_line, route_line
from stripgui.strip.geometry.flight_axis import planar
from tests.strip.support import readings, run, said


def arc(seed, count=300, turn=4.0):
    """A band 200 wide about a circle of radius 1,000, with each point's chainage and offset."""
    angle, offset = np.random.default_rng(seed).uniform([0, -100], [turn, 100], (count, 2)).T
    plan = (1000 - offset) * np.exp(1j * angle)
    return np.column_stack([plan.real, plan.imag, 0 * angle]), 1000 * angle, offset


@pytest.mark.parametrize("seed", range(5))
def test_chainage_and_offset_are_those_of_the_arc(seed):
    points, chainage, offset = arc(seed)
    line = corridor_line(points)
    along, across = line.locate(points)
    sense = np.sign(np.corrcoef(along, chainage)[0, 1])
    assert line.length == pytest.approx(4000, rel=0.04)
    assert line.width == pytest.approx(200, rel=0.1)
    assert np.std(sense * along - chainage) < 40
    assert np.std(sense * across - offset) < 20


@pytest.mark.parametrize("size", [1, 30, 300, 3000])
def test_a_points_place_on_the_line_does_not_depend_on_its_neighbours(size):
    line, rng = corridor_line(arc(0)[0]), np.random.default_rng(size)
    for middle in [np.zeros(3), *arc(1, 20)[0]]:
        cloud = middle + rng.uniform(-size, size, (400, 3))
        few_at_once = np.hstack([line.locate(part) for part in np.split(cloud, 8)])
        np.testing.assert_allclose(line.locate(cloud), few_at_once, atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("size", [(1000, 800), (3000, 1000), (30_000, 1000)])
def test_a_straight_strip_and_a_wide_model_keep_their_axis(seed, size):
    points = np.random.default_rng(seed).uniform(0, [*size, 50], (30 + 30 * seed, 3))
    assert corridor_line(points) is None


@pytest.mark.parametrize("between", [[], [[9500, 0, 0]], [[100, 0, 0], [9900, 0, 0]]])
def test_two_rows_of_ties_are_no_hairpin(between):
    rng = np.random.default_rng(0)
    rows = rng.uniform([0, 400, 0], [10_000, 500, 1], (380, 3)) * np.tile(
        [[1], [-1]], (190, 1)
    ) ** [0, 1, 0]
    assert corridor_line(np.vstack([rows, np.reshape(between, (-1, 3))])) is None


@pytest.mark.parametrize("counts", [(60, 60, 20), (150, 150, 10), (150, 150, 40), (150, 30, 20)])
def test_crowded_side_laps_with_pass_points_between_are_no_hairpin(counts):
    bands = (340, 540), (-540, -340), (-320, 320)
    for seed in range(8):
        rng = np.random.default_rng(seed)
        parts = [
            rng.uniform([0, low, 0], [6000, high, 1], (count, 3))
            for count, (low, high) in zip(counts, bands, strict=True)
        ]
        assert corridor_line(np.vstack(parts)) is None


@pytest.mark.parametrize(
    ("seed", "width"), [(56, 700), (84, 700), (111, 700), (1, 1100), (4, 1100)]
)
def test_sparse_points_do_not_join_the_arms_of_a_u(seed, width):
    xyz = simulate.corridor(seed, "U", width=width).project.strips[0].xyz
    assert corridor_line(xyz).length == pytest.approx(24 * simulate.BASE / 4, rel=0.12)


@pytest.mark.parametrize("seed", range(10))
def test_the_line_does_not_hook_towards_a_corner_at_its_ends(seed):
    line = corridor_line(simulate.corridor(seed, "U").project.strips[0].xyz)
    first, last = line.heading(line.chainage[[0, -1]])
    assert abs(np.angle(-last / first, deg=True)) < 45


def test_a_gap_in_a_corridor_is_bridged():
    points, chainage, _ = arc(0)
    line = corridor_line(points[(chainage < 700) | (chainage > 1300)])
    assert line.length == pytest.approx(4000, rel=0.04)


def test_points_beside_a_route_give_its_middle():
    points, chainage, _ = arc(0, 1000, turn=8.0)
    line = route_line(points, chainage)
    assert line.length == pytest.approx(8000, rel=0.03)
    assert line.width == pytest.approx(200, rel=0.1)


def test_a_route_that_crosses_itself_needs_its_times():
    simulation = simulate.route(0)
    project, one = simulation.project, simulation.project.strips[0]
    result = run(project, "auto")
    assert result.method == "collocation"
    assert said(result, "residuals are no measure")
    assert not result.points.extrapolated.any()
    assert result.readings.along == pytest.approx(20 * one.time[:12], abs=15)
    untimed = run(replace(project, strips=(replace(one, time=None),)), "collocation")
    timed, blind = (spatial_rms([simulation.errors(r)[0]]) for r in (result, untimed))
    assert timed < 0.15 < blind


def test_a_route_may_stand_still_and_lack_some_times():
    simulation = simulate.route(1)
    one = simulation.project.strips[0]
    time = np.where(np.arange(600) % 50 == 30, np.nan, one.time)
    halted = replace(
        one,
        ids=(*one.ids, *(f"halt {n}" for n in range(50))),
        xyz=np.vstack([one.xyz, np.tile(one.xyz[100], (50, 1))]),
        time=np.append(time, one.time[100] + np.arange(50) / 1000),
    )
    result = run(replace(simulation.project, strips=(halted,)), "collocation")
    assert np.ptp(result.points.coordinates[-50:], axis=0).max() < 0.05
    truth = np.array(list(simulation.truth.values()))
    whole = run(simulation.project, "collocation").points.coordinates
    errors = (result.points.coordinates[:600] - truth)[~np.isnan(time)]
    assert spatial_rms([errors]) < 1.2 * spatial_rms([whole - truth])
    assert said(result, "12 points without a time")


def test_the_outline_the_profiles_and_the_map_follow_a_u():
    result = run(simulate.corridor(0, "U").project, "collocation")
    strip, places = result.strips[0], planar(result.points.coordinates)
    assert np.ptp(strip.stations) == pytest.approx(24 * simulate.BASE, rel=0.05)
    area = abs((strip.outline[:-1].conj() * np.diff(strip.outline)).imag.sum()) / 2
    assert area == pytest.approx(24 * simulate.BASE * 700, rel=0.35)
    assert (
        np.abs(result.precision_map().places[0].ravel()[:, None] - places).min(axis=1).max() < 700
    )
    assert not result.points.extrapolated.any()


def test_the_arm_of_a_u_that_has_no_control_is_extrapolated():
    simulation = simulate.corridor(0, "U")
    project = simulation.project.use_only(f"C{number}" for number in range(1, 13))
    result = run(project, "collocation")
    flagged = {
        name for name, far in zip(result.points.ids, result.points.extrapolated, strict=True) if far
    }
    assert {"C15", "C16", "C17", "C18"} <= flagged
    assert not flagged & {f"C{number}" for number in range(1, 13)}


def test_the_instruments_unit_does_not_move_the_line():
    project = simulate.corridor(1, "river").project
    one, other = (
        run(p, "collocation") for p in (project, readings(project, lambda xyz: xyz * [50, 50, 1]))
    )
    np.testing.assert_allclose(one.points.coordinates, other.points.coordinates, rtol=0, atol=1e-5)
