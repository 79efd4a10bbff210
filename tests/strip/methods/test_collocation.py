"""The quick forms of collocation against the textbook's, and against a simulated truth."""

import numpy as np
import pytest

from benchmarks import simulate
from stripgui.strip.fitting.drift_equations import Solution
from stripgui.strip.fitting.drift_tests import drift_tests
from stripgui.strip.fitting.hand_overs import FIXED, Source
from stripgui.strip.fitting.variance_components import COUNT, DenseLikelihood
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, SURVEYED
from tests.strip.support import run

JOBS = {
    "strip": lambda: simulate.surveyed(simulate.strip(0, 12, 3), 0, (0.01, 0.1)),
    "block": lambda: simulate.surveyed(simulate.block(0, 3, 4, ties=8), 0, (0.01, 0.1)),
    "corridor": lambda: simulate.corridor(0, "U"),
    "dome": lambda: simulate.dome(0),
}


def fitted(kind):
    return run(JOBS[kind]().project, "collocation", sigma=(0.05, 0.05)).basis.fit


class Textbook:
    """One dense adjustment, with every point's ground coordinates among the unknowns."""

    def __init__(self, fit):
        observations, sigmas = fit.observations, fit.variances.sigmas
        sources = np.concatenate([strip.sources for strip in fit.strips])
        self.ends = ends = np.cumsum([0, *(len(strip.sources) for strip in fit.strips)])
        width, rows, self.keys = ends[-1] + 3 * len(observations.ids), [], []
        origin = np.nanmean(observations.surveyed, axis=0)
        for reading, (strip, point) in enumerate(
            zip(observations.strip, observations.point, strict=True)
        ):
            axis = fit.frames[strip].to_axis(observations.xyz[reading, None])
            design, placed = (
                fit.strips[strip].design(axis, None)[0],
                fit.frames[strip].place(axis)[0],
            )
            for column, component in enumerate(COMPONENT_OF):
                row = np.zeros(width + 1)
                row[ends[strip] : ends[strip + 1]] = design[column]
                row[ends[-1] + 3 * point + column], row[-1] = -1, (placed - origin)[column]
                rows.append(row / sigmas[component])
                self.keys.append((point, reading, column))
        for point, column in np.argwhere(observations.control[:, COMPONENT_OF]):
            row = np.zeros(width + 1)
            row[ends[-1] + 3 * point + column] = 1
            row[-1] = -(observations.surveyed[point] - origin)[column]
            rows.append(row / observations.sigmas[point, COMPONENT_OF[column]])
            self.keys.append((point, SURVEYED, column))
        priors = np.eye(ends[-1], width + 1) / sigmas[sources, None]
        system = np.vstack([rows, priors[sources != FIXED]])
        self.design, self.root = system[:, :-1], np.linalg.pinv(system[:, :-1])
        self.unknowns = -self.root @ system[:, -1]
        self.residuals = self.design @ self.unknowns + system[:, -1]
        self.spare = np.eye(len(system)) - self.design @ self.root


@pytest.mark.parametrize("kind", ["strip", "block"])
def test_the_solution_is_the_textbooks(kind):
    fit = fitted(kind)
    book, observations = Textbook(fit), fit.observations
    xyz = observations.xyz[observations.by_strip[0]] + np.array([9.0, 5, 3])
    axis, own = fit.frames[0].to_axis(xyz), slice(book.ends[1])
    design = fit.strips[0].design(axis, None)
    expected = fit.frames[0].place(axis) + design @ book.unknowns[own]
    np.testing.assert_allclose(fit.predict(0, xyz), expected, rtol=0, atol=1e-6)
    widened = fit.variance(0, xyz) + fit.noise[COMPONENT_OF] ** 2
    plain = ((design @ book.root[own]) ** 2).sum(axis=2) + fit.noise[COMPONENT_OF] ** 2
    factors = (widened / plain).mean(axis=0)
    np.testing.assert_allclose(widened, plain * factors, rtol=1e-6)
    # Student's factor, for at least four degrees of freedom.
    assert ((factors >= 1) & (factors <= (2.777 / 1.96) ** 2)).all()
    for component, columns in enumerate(COLUMNS):
        tests = fit.tests(component)
        rows = np.array(
            [
                [book.keys.index((point, reading, column)) for column in range(3)[columns]]
                for _, point, reading in tests.values
            ]
        )
        blocks = book.spare[rows[:, :, None], rows[:, None, :]]
        gains = np.vecdot(
            book.residuals[rows], np.linalg.solve(blocks, book.residuals[rows, None])[..., 0]
        )
        np.testing.assert_allclose(tests.evidence.statistics**2 * (2 - component), gains, rtol=1e-5)
        scale = np.sqrt(tests.evidence.cofactor[:, 0, 0] / blocks[:, 0, 0])
        shared = book.spare[rows[:, :, None], rows[3]] * scale[:, None, None] * scale[3]
        np.testing.assert_allclose(abs(tests.evidence.cross(3)), abs(shared), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("kind", JOBS)
def test_the_gradient_is_the_slope_of_the_cost(kind):
    fit = fitted(kind)
    equations, here = fit._equations, fit.variances.logarithms + 0.5
    slopes = [
        (Solution(equations, here + step).cost - Solution(equations, here - step).cost) / 2e-3
        for step in 1e-3 * np.eye(COUNT)
    ]
    np.testing.assert_allclose(Solution(equations, here).slopes[0], slopes, atol=1e-3)


@pytest.mark.parametrize("kind", ["strip", "corridor", "dome"])
def test_both_forms_of_the_likelihood_agree(kind):
    fit = fitted(kind)
    equations, here = fit._equations, fit.variances.logarithms
    dense, sparse = equations.likelihood(here), Solution(equations, here)
    assert isinstance(dense, DenseLikelihood)
    for one, other in zip(dense.slopes, sparse.slopes, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-5)
    for component in (0, 1):
        one, other = (
            drift_tests(equations, form, component, fit.variances).evidence
            for form in (dense, sparse)
        )
        np.testing.assert_allclose(one.leave_one_out, other.leave_one_out, atol=1e-7)
        np.testing.assert_allclose(one.cross(3), other.cross(3), atol=1e-5)
        assert one.critical_value == pytest.approx(other.critical_value)
    rise = Solution(equations, here + 1).cost - sparse.cost
    assert equations.likelihood(here + 1).cost - dense.cost == pytest.approx(rise)


@pytest.mark.parametrize("kind", ["strip", "corridor"])
def test_a_step_turns_and_scales_what_lies_beyond_it(kind):
    fit = fitted(kind)
    strip, frame = fit.strips[0], fit.frames[0]
    station = len(strip.stations) // 2 + 2
    ends = strip.stations[station : station + 2]
    axis = frame.line.at(np.array([ends[0] - frame.line.width, ends[1] + frame.line.width]), 30.0)
    design = strip.design(axis + np.array([0, 0, 20.0]), None)
    lever = frame.place(axis)[1] + [0, 0, 20] - frame.place(frame.line.at(ends)).mean(axis=0)
    lever *= np.sqrt(np.ptp(ends) * abs(frame.rotation) / strip.span) / strip.span
    for source, effect in ((Source.SCALE, lever), (Source.YAW, np.cross([0, 0, 1], lever))):
        column = np.flatnonzero(strip.sources == source)[station]
        np.testing.assert_allclose(design[:, :, column], [0 * effect, effect], atol=1e-9)


@pytest.mark.parametrize("kind", ["corridor", "dome"])
def test_many_points_at_once_are_carried_as_each_alone(kind):
    fit, rng = fitted(kind), np.random.default_rng(0)
    read = fit.observations.xyz
    xyz = read.mean(axis=0) + np.ptp(read, axis=0) * rng.uniform(-1, 1, (60, 3))
    placed, variance = fit.carry_with_variance(0, fit.frames[0].locate(xyz))
    alone = np.vstack([fit.predict(0, one[None]) for one in xyz])
    np.testing.assert_allclose(placed, alone, rtol=0, atol=1e-6)
    widened = (fit._widening - 1) * fit.noise[COMPONENT_OF] ** 2
    by_design = fit.covariance([xyz], [None]).diagonal(axis1=1, axis2=2).T + widened
    np.testing.assert_allclose(variance, by_design, rtol=1e-6)
    assert fit.predict(0, xyz[:0]).shape == fit.variance(0, xyz[:0]).shape == (0, 3)


def test_crowded_side_laps_do_not_spoil_a_block():
    simulation = simulate.block(0, 10, 8, ties=300, chains=6, drift=0)
    errors = simulation.errors(run(simulation.project, "collocation"))[0]
    assert np.sqrt((errors**2).mean(axis=0)).max() < 3 * simulate.NOISE


def test_the_drift_and_the_noise_of_a_block_are_recovered():
    found = {
        c.name: c.value
        for c in run(simulate.block(0, 6, 20, ties=40, chains=6).project, "collocation")
        .strips[0]
        .coefficients
    }
    # A thousand metres hold 1000 / 600 hand-overs.
    expected = simulate.DRIFT * np.sqrt(1000 / simulate.BASE)
    assert [found["plan drift"], found["height drift"]] == pytest.approx([expected] * 2, rel=0.2)
    assert [found["plan noise"], found["height noise"]] == pytest.approx(
        [simulate.NOISE] * 2, rel=0.3
    )


@pytest.mark.parametrize("heading", [0, 50, 90])
def test_twist_is_told_from_tip_at_any_heading(heading):
    drift = (1e-4, 5e-4, 1e-4, 1e-4)
    project = simulate.strip(0, 120, 1, passes=10, heading=heading, drift=drift).project
    sigmas = run(project, "collocation").basis.fit.variances.sigmas
    assert sigmas[Source.TWIST] / sigmas[Source.TIP] == pytest.approx(5, rel=0.4)


@pytest.mark.parametrize("sigmas", [(0.01, 0.02), (0.0, 0.05, 0.2), (0.01, 3.0)])
def test_the_reading_error_is_found_among_much_control_of_mixed_precision(sigmas):
    found = []
    for seed in range(4):
        project = simulate.surveyed(simulate.strip(seed, 8, 0.125, 5), seed, sigmas).project
        found.append(run(project, "collocation").noise)
    expected = np.hypot(simulate.NOISE, min(sigmas))
    assert np.mean(found, axis=0) == pytest.approx([expected] * 2, rel=0.15)
