"""Each value's figures from a fit, and what the judgement of the control changes in them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.progress import step
from stripgui.strip.blunders.judgement import Judgement
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.geometry.flight_axis import Located
from stripgui.strip.geometry.shape import CHUNK, Shape
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, SURVEYED
from stripgui.strip.methods.collocation import CollocationFit
from stripgui.strip.result import Result, Statistics


def statistics(fit: Fit, residuals: Floats, sigmas: Floats) -> tuple[Statistics, Statistics]:
    """Of the observed points and of their readings; `residuals` and `sigmas` are (P, 3)."""
    observations = fit.observations
    of_points = Statistics.blank(len(observations.ids))
    of_readings = Statistics.blank(len(observations.point))
    for component, columns in enumerate(COLUMNS[: 1 + observations.has_heights]):
        expected = sigmas[:, columns] ** 2 + observations.sigmas[:, component, None] ** 2
        ratios = residuals[:, columns] ** 2 / np.where(expected > 0, expected, np.nan)
        of_points.statistic[:, component] = np.sqrt(ratios.mean(axis=1))
        tests, alone = fit.tests(component), fit.tests_alone(component).evidence
        _, points, readings = np.array(tests.values).T
        surveyed = readings == SURVEYED
        for table, chosen, rows in (
            (of_points, surveyed, points[surveyed]),
            (of_readings, ~surveyed, readings[~surveyed]),
        ):
            table.redundancy[rows, columns] = tests.evidence.redundancy_numbers[chosen]
            table.leave_one_out[rows, columns] = fit.leave_one_out(component)[chosen]
            table.statistic[rows, component] = alone.statistics[chosen]
            table.detectable[rows, component] = alone.detectable[chosen]
        # The two readings of a simple tie share one test.
        pairs = (
            observations.used[:, component]
            & (observations.rays == 2)[observations.point, component]
        )
        pairs = np.flatnonzero(pairs & ~observations.control[observations.point, component])
        one, other = pairs[np.argsort(observations.point[pairs], kind="stable")].reshape(-1, 2).T
        of_readings.redundancy[other, columns] = of_readings.redundancy[one, columns]
        of_readings.leave_one_out[other, columns] = -of_readings.leave_one_out[one, columns]
        of_readings.statistic[other, component] = of_readings.statistic[one, component]
        of_readings.detectable[other, component] = of_readings.detectable[one, component]
    return of_points, of_readings


def critical_values(fit: Fit) -> Floats:
    """Of the test of a position, and of a height."""
    tested = range(1 + fit.observations.has_heights)
    return np.array([*(fit.tests_alone(one).evidence.critical_value for one in tested), np.nan])[:2]


def in_chunks(
    fit: Fit, strip: int, shape: Shape, rows: Indices | None = None
) -> Iterator[tuple[slice, Located, Floats, Floats]]:
    """Of a strip's readings, or of those `rows`: each part, where it lies in the strip and on the
    ground, and its variance there with the error of reading, (n, 3)."""
    for start in range(0, len(shape.readings if rows is None else rows), CHUNK):
        part = slice(start, start + CHUNK)
        own = part if rows is None else rows[part]
        time = None if shape.time is None else shape.time[own]
        points = fit.frames[strip].locate(np.asfortranarray(shape.readings[own]), time)
        placed, variance = fit.carry_with_variance(strip, points)
        yield part, points, placed, variance + fit.noise[COMPONENT_OF] ** 2


def _widened(result: Result, drift: Fit) -> Result:
    """Past the control a polynomial's error is the drift that it cannot know of."""
    basis, points = result.basis, result.points
    if not any(len(rows) for rows, _ in basis.beyond):
        return result
    sigmas = points.sigmas.copy(order="K")
    for index, (own, among) in enumerate(basis.beyond):
        for part, _, placed, variance in in_chunks(drift, index, basis.matched.shapes[index], own):
            step("Carrying the pass points")
            places = among[part]
            variance += (points.coordinates[places] - placed) ** 2
            sigmas[places] = np.maximum(sigmas[places], np.sqrt(np.nan_to_num(variance)))
    sigmas.flags.writeable = False
    return replace(result, points=replace(points, sigmas=sigmas))


def retested(result: Result, judgement: Judgement) -> Result:
    """With the tests of the model that named the suspects, so that the two agree; and with the
    drift model's doubt in the points beyond the control."""
    if judgement.drift and not isinstance(result.basis.fit, CollocationFit):
        result = _widened(result, judgement.drift)
    if (fit := judgement.tested) is None or fit is result.basis.fit:
        return result
    observed, readings = result.observed, result.readings
    points, ties = statistics(fit, observed.residuals, result.points.sigmas[observed.rows])

    def merged(own: Statistics, judges: Statistics) -> Statistics:
        return replace(own, statistic=judges.statistic, detectable=judges.detectable)

    return replace(
        result,
        observed=replace(observed, statistics=merged(observed.statistics, points)),
        readings=replace(readings, statistics=merged(readings.statistics, ties)),
        critical=critical_values(fit),
    )
