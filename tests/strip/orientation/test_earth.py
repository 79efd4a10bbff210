"""The curved Earth, against strips that PROJ makes from geocentric coordinates; and z down."""

from dataclasses import replace

import numpy as np
import pytest

import stripgui
from benchmarks import simulate
from benchmarks.accuracy import spatial_rms
from stripgui.points import Strip
from tests.strip.support import (
    assert_same_points,
    finding,
    ground,
    mended,
    readings,
    refusal,
    run,
    said,
    strip,
    with_control,
)

# Three coordinates of 0.05 each give 0.087.
NEAR = 0.10


def error(simulation, result):
    return spatial_rms([simulation.errors(result)[0]])


@pytest.mark.parametrize("method", ["harris", "similarity", "schut-joint", "collocation"])
def test_a_cartesian_strip_comes_onto_the_grid(method):
    simulation = simulate.curved(0)
    result = run(simulation.project, method)
    assert result.earth == "curved"
    assert error(simulation, result) < NEAR
    assert (result.suspects, result.advice) == ((), None)


@pytest.mark.parametrize(
    ("crs", "middle"),
    [
        ("EPSG:32633", (750_000, 4_830_000)),
        ("EPSG:2229", (6_500_000, 1_900_000)),
        ("EPSG:2053", (-40_000, 2_900_000)),
        ("EPSG:5513", (700_000, 1_060_000)),
        ("EPSG:27572", (600_000, 2_200_000)),
        ("EPSG:3035", (3_000_000, 2_000_000)),
        ("EPSG:3031", (400_000, 300_000)),
    ],
)
def test_that_holds_on_every_kind_of_grid(crs, middle):
    simulation = simulate.curved(1, crs, middle)
    assert error(simulation, run(simulation.project, "similarity", earth="curved")) < NEAR


def test_control_may_have_only_a_position_or_only_a_height():
    simulation = simulate.curved(2)
    values = simulation.project.control.coordinates.copy()
    values[::3, 2] = values[1::3, :2] = np.nan
    result = run(with_control(simulation.project, coordinates=values), "similarity")
    assert error(simulation, result) < NEAR


def test_the_strips_of_a_block_are_each_reduced():
    simulation = simulate.curved(3)
    one = simulation.project.strips[0]
    along = (one.xyz - one.xyz[0]) @ (one.xyz[24] - one.xyz[0])
    share = along / along[24]
    halves = (
        Strip(name, tuple(np.array(one.ids)[own].tolist()), one.xyz[own])
        for name, own in (("A", share < 0.6), ("B", share > 0.4))
    )
    result = run(replace(simulation.project, strips=tuple(halves)), "similarity")
    assert error(simulation, result) < NEAR


def test_a_flat_earth_is_obeyed_and_questioned():
    simulation = simulate.curved(0)
    project = simulation.project.with_settings(earth="flat")
    result = run(project)
    assert error(simulation, result) > 2 * NEAR
    assert stripgui.adjust(project).to_dict()["earth"] == "flat"
    project = mended(project, finding(result, "taken as flat"), "curved Earth")
    assert error(simulation, run(project)) < NEAR


def test_a_narrow_strip_on_a_flat_earth_gets_no_finding():
    project = simulate.curved(0, length=4000, width=500).project
    assert not said(run(project, earth="flat"), "Earth")


def test_without_a_system_the_earth_is_flat_unless_asked_for():
    simulation = simulate.curved(0)
    project = with_control(simulation.project, crs=None)
    assert run(project).earth == "flat"
    assert error(simulation, run(project, earth="curved")) < NEAR


def test_a_strip_that_is_already_reduced_is_left_flat():
    plain = strip(tilt=2, bias=0).project
    project = with_control(plain, crs="EPSG:32633")
    assert finding(run(project), "already reduced").severity == "note"
    assert_same_points(run(project), run(plain))
    assert finding(run(project, earth="curved"), "twice").severity == "warning"


def test_ground_heights_count_as_reduced():
    project = with_control(strip().project, crs="EPSG:32633")
    assert run(project).earth == "flat"


def upside_down(project):
    return readings(project, lambda xyz: xyz * [1, -1, -1])


@pytest.mark.parametrize("tilt", [None, 2, 30])
@pytest.mark.parametrize("relief", [0, 25])
def test_a_strip_that_is_turned_over_is_as_if_read_upright(tilt, relief):
    project = strip(tilt=tilt, relief=relief).project
    turned = run(upside_down(project), turn_over=True)
    assert_same_points(turned, run(project))
    assert not said(turned, "points down")


def test_over_flat_ground_both_remedies_are_offered():
    project = strip(tilt=2, relief=0).project
    error = refusal(upside_down(project), "too little relief to tell")
    assert_same_points(
        run(mended(upside_down(project), error, "Turn the strip over")), run(project)
    )
    swapped = ground(project, lambda values: values[:, [1, 0, 2]])
    error = refusal(swapped, "too little relief to tell")
    assert_same_points(run(mended(swapped, error, "Exchange")), run(project))


def test_relief_that_shows_an_exchange_offers_no_turning_over():
    swapped = ground(strip(tilt=2).project, lambda values: values[:, [1, 0, 2]])
    assert not any("over" in remedy.label for remedy in refusal(swapped, "mirror").remedies)
    refusal(swapped.with_settings(turn_over=True), "falls where the ground rises")


def test_an_upright_strip_is_not_turned_over_in_silence():
    project = strip(tilt=2).project
    result = run(project, turn_over=True)
    assert said(result, "points up after all")
    assert_same_points(result, run(project))
    flat = strip(tilt=2, relief=0).project.with_settings(turn_over=True)
    assert not mended(flat, refusal(flat, "mirror"), "Do not turn").turn_over
