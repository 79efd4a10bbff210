"""What must hold for any strip: known distortions are recovered, and conventions do not matter."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.accuracy import spatial_rms
from stripgui.points import Control, Strip
from stripgui.project.model import Project
from stripgui.strip.fitting.fit import ROUNDING
from tests.strip.support import (
    ALL,
    EXACT,
    assert_same_points,
    finding,
    ground,
    readings,
    run,
    said,
    strip,
    using,
    with_control,
    worst_error,
)


def polynomial_strip(seed, method):
    """Readings in their flight-axis system, bent exactly as the method supposes."""
    rng = np.random.default_rng(seed)
    x, y, z = rng.uniform([-600, -140, 0], [600, 140, 80], (60, 3)).T
    x[:2], y[:2] = (-700, 700), 0
    a2, b2, a3 = rng.normal(0, [1e-6, 1e-6, 1e-9])
    # Harris lays the strip on the two farthest points, so the corrections must vanish there.
    a0, b0, a1, b1 = -a2 * 700**2, -b2 * 700**2, -a3 * 700**2, 0
    c = rng.normal(0, [5, 1e-3, 1e-5, 1e-5, 1e-3, 1e-8, 1e-8])
    c[5:] *= method == "harris-cubic"
    cx = a0 + a1 * x + a2 * x**2 + a3 * x**3 - (b1 + 2 * b2 * x) * y
    cy = b0 + b1 * x + b2 * x**2 + (a1 + 2 * a2 * x + 3 * a3 * x**2) * y
    if method == "collocation":
        conformal = complex(a2, b2) * (x + 1j * y) ** 2
        cx, cy = conformal.real, conformal.imag
    cz = c @ [x**0, x, x**2, x * y, y, x**3, x**2 * y]
    plan = 7_654_321 + 9_876_543j + 4 * np.exp(1j * rng.uniform(0, 7)) * (x + cx + 1j * (y + cy))
    truth = np.column_stack([plan.real, plan.imag, z + cz])
    axis = np.vstack([np.column_stack([x, y, z]), [[-600, 0, np.nan], [600, 0, np.nan]]])
    read = (axis[:, 0] + 1j * axis[:, 1]) * np.exp(1j * rng.uniform(0, 7)) + 900 + 500j
    ids = (*map(str, range(60)), "O1", "O2")
    one = Strip("s", ids, np.column_stack([read.real, read.imag, axis[:, 2]]), ("O1", "O2"))
    return Project((one,), Control(ids[:20], truth[:20]), method), truth, c


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["harris", "harris-cubic"])
def test_known_polynomials_are_recovered(method, seed):
    project, truth, heights = polynomial_strip(seed, method)
    result = run(project, method)
    np.testing.assert_allclose(result.points.coordinates, truth, rtol=0, atol=1e-6)
    found = {c.name: c.value for c in result.strips[0].coefficients}
    assert [found[f"c{n}"] for n in range(5)] == pytest.approx(heights[:5], rel=1e-6)
    assert not result.suspects


@pytest.mark.parametrize("seed", range(5))
def test_collocation_recovers_a_polynomial_to_within_its_least_noise(seed):
    project, truth, heights = polynomial_strip(seed, "collocation")
    result = run(project, "collocation")
    # Its bending has a prior, which yields only as far as the readings are believed.
    least = ROUNDING * result.basis.fit.frames[0].length
    np.testing.assert_allclose(result.points.coordinates, truth, rtol=0, atol=least)
    found = {c.name: c.value for c in result.strips[0].coefficients}
    at_the_end = 600.0 ** np.array([0, 1, 2, 2, 1])
    missed = ([found[f"c{n}"] for n in range(5)] - heights[:5]) * at_the_end
    assert np.abs(missed).max() < least
    assert not result.suspects


def test_harriss_coefficients_can_be_applied_by_hand():
    project = strip().project
    result = run(project)
    k = {c.name: c.value for c in result.strips[0].coefficients}
    u, v, z = project.strips[0].xyz.T
    x, y = (k[f"{n} per x"] * u + k[f"{n} per y"] * v + k[f"{n} offset"] for n in "xy")
    cx = k["a0"] + k["a1"] * x + k["a2"] * x**2 + k["a3"] * x**3 - (k["b1"] + 2 * k["b2"] * x) * y
    cy = k["b0"] + k["b1"] * x + k["b2"] * x**2
    cy += (k["a1"] + 2 * k["a2"] * x + 3 * k["a3"] * x**2) * y
    plan = complex(k["scale × cos"], k["scale × sin"]) * (x + cx + 1j * (y + cy))
    height = z + k["c0"] + k["c1"] * x + k["c2"] * x**2 + k["c3"] * x * y + k["c4"] * y
    by_hand = [k["origin easting"] + plan.real, k["origin northing"] + plan.imag, height]
    np.testing.assert_allclose(result.points.coordinates.T, by_hand, rtol=0, atol=1e-6)


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("tilt", [None, 30])
def test_the_grounds_origin_and_heading_do_not_matter(method, tilt):
    project = strip(2, tilt=tilt).project
    turn = Rotation.from_euler("z", 117, degrees=True).as_matrix()
    centre = project.control.coordinates.mean(axis=0)
    moved = ground(project, lambda values: (values - centre) @ turn.T + [9e6, 8e6, 3000])
    before, after = run(project, method).observed, run(moved, method).observed
    np.testing.assert_allclose(after.residuals, before.residuals @ turn.T, atol=1e-6)
    np.testing.assert_allclose(after.statistics.statistic, before.statistics.statistic, atol=1e-4)


@pytest.mark.parametrize("method", ALL)
def test_the_order_of_rows_does_not_matter(method):
    project, rng = strip(3).project, np.random.default_rng(0)
    one, control = project.strips[0], project.control
    rows, others = rng.permutation(len(one.ids)), rng.permutation(len(control.ids))
    shuffled = Project(
        (Strip("strip", tuple(one.ids[r] for r in rows), one.xyz[rows]),),
        Control(tuple(control.ids[r] for r in others), control.coordinates[others]),
    )
    assert_same_points(run(shuffled, method), run(project, method))


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(
    ("tilt", "unit"), [(None, [1e6, 1e6, 1]), (None, [1e-7, 1e-7, 1]), (20, 1e-7)]
)
def test_the_strips_units_and_origin_do_not_matter(method, tilt, unit):
    project = strip(tilt=tilt).project
    scaled = readings(project, lambda xyz: (xyz + np.array([5e4, 7e4, 0])) * unit)
    assert_same_points(run(scaled, method), run(project, method))


@pytest.mark.parametrize("method", [*ALL, "auto"])
@pytest.mark.parametrize(("tilt", "sigma"), [(None, None), (44, None), (None, (0.05, 0.05))])
def test_exact_data_give_exact_points_and_no_alarm(method, tilt, sigma):
    simulation = strip(tilt=tilt, **EXACT)
    result = run(simulation.project, method, sigma=sigma)
    assert worst_error(simulation, result) < 1e-6
    assert np.isfinite(result.points.sigmas).all()
    assert (result.suspects, result.warnings) == ((), [])


@pytest.mark.parametrize("tilt", [0, 2, 44, 90, 170])
def test_model_heights_are_found_at_any_tilt(tilt):
    simulation = strip(tilt=tilt)
    result = run(simulation.project)
    assert result.heights == "model"
    assert spatial_rms([simulation.errors(result)[0]]) < 0.12
    assert bool(said(result, "points down")) == (tilt == 170) or tilt == 90


@pytest.mark.parametrize("method", ALL)
def test_without_heights_the_plan_is_adjusted_alone(method):
    simulation = strip(**EXACT)
    result = run(ground(simulation.project, lambda values: values * [1, 1, np.nan]), method)
    assert finding(result, "plan is adjusted alone")
    assert result.heights is None
    assert np.isnan(result.points.coordinates[:, 2]).all()
    assert np.isnan(result.points.sigmas[:, 2]).all()
    assert worst_error(simulation, result) < 1e-6


@pytest.mark.parametrize("method", ALL)
def test_control_may_have_only_a_position_or_only_a_height(method):
    simulation = strip(**EXACT)
    values = simulation.project.control.coordinates.copy()
    values[::3, 2] = values[1::3, :2] = values[2::3, :2] = np.nan
    result = run(with_control(simulation.project, coordinates=values), method)
    assert worst_error(simulation, result) < 1e-6
    assert result.observed.roles[:2] == ["plan control", "height control"]


@pytest.mark.parametrize(
    ("method", "numbers"),
    [
        ("similarity", (1, 2, 18)),
        ("harris-cubic", (1, 2, 5, 6, 13, 17, 18)),
        *((m, (1, 2, 9, 17, 18)) for m in ("harris", "schut", "schut-joint", "collocation")),
    ],
)
def test_the_least_control_is_enough_but_cannot_be_tested(method, numbers):
    simulation = strip(**EXACT)
    result = run(using(simulation.project, *numbers), method, heights="ground")
    assert worst_error(simulation, result) < 1e-6
    assert finding(result, "The heights cannot be tested")
    assert not result.suspects


@pytest.mark.parametrize("method", ALL)
def test_check_points_and_rejected_points_do_not_bear_on_the_fit(method):
    project = strip().project
    control = project.control
    fewer = replace(project, control=Control(control.ids[:-2], control.coordinates[:-2]))
    result = run(project.make_check("C17").reject("C18"), method)
    assert_same_points(result, run(fewer, method))
    check = result.observed.residuals[result.observed.index["C17"]]
    assert result.rms["check"] == pytest.approx(np.abs(check))


def test_a_point_without_z_gets_a_position_and_no_height():
    simulation = strip(**EXACT)
    xyz = simulation.project.strips[0].xyz.copy()
    xyz[30, 2] = np.nan
    result = run(readings(simulation.project, lambda _: xyz))
    assert np.argwhere(np.isnan(result.points.coordinates)).tolist() == [[30, 2]]
    assert worst_error(simulation, result) < 1e-6
    assert finding(result, "without z").ids == (result.points.ids[30],)


def test_many_points_are_carried_like_a_few():
    simulation = strip(passes=10_000, **EXACT)
    assert worst_error(simulation, run(simulation.project)) < 1e-6


def test_one_strip_does_not_import_scipy():
    script = (
        "import sys; from stripgui.files.loading import open_sample;"
        "from stripgui.project.adjusting import adjust;"
        "adjust(open_sample('el-salvador').with_settings(method='auto'));"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
