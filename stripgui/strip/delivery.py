"""Carry every point to the ground, and gather each one's figures from a fit."""

import math

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.ids import kept
from stripgui.points import AdjustedPoints
from stripgui.progress import step
from stripgui.strip.control_layout.adequacy import controlled_area
from stripgui.strip.fitting.fit import Coefficient, Fit
from stripgui.strip.geometry.flight_axis import CHUNK, Frame, planar
from stripgui.strip.inputs.job import Job, Matched
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, SURVEYED, Use
from stripgui.strip.methods.comparison import adjusted_points
from stripgui.strip.result import Observed, Readings, Statistics, StripResult


def _role(uses: tuple[Use | None, Use | None]) -> str:
    plan, height = uses
    if plan is None or height is None or plan == height:
        only = "plan " if height is None else "height " if plan is None else ""
        return f"{only}{plan or height}" if plan or height else "pass"
    return f"plan {plan}, height {height}"


def deliver(
    job: Job, matched: Matched, fit: Fit
) -> tuple[AdjustedPoints, Observed, Readings, list[Floats]]:
    """Also each strip's least and greatest axis coordinates, (2, 3)."""
    seen = fit.observations
    starts = np.cumsum([0, *(len(strip.ids) for strip in job.strips)])
    coordinates, sigmas, outside, bounds = _carry(job, matched, fit, starts)
    everywhere = starts[seen.strip] + matched.rows
    first = everywhere[np.unique(seen.point, return_index=True)[1]]
    adjusted = adjusted_points(fit, matched)
    discrepancy = coordinates[everywhere] - adjusted[seen.point]
    tied = (np.bincount(seen.point) > 1)[seen.point]
    if seen.is_block:
        sigmas[first] = _tie_sigmas(fit, discrepancy) + 0 * adjusted
        inside = np.bincount(seen.point, ~outside[everywhere]) > 0
        coordinates[first], outside[first] = adjusted, ~inside
    keep = np.ones(len(coordinates), dtype=bool)
    keep[everywhere] = False
    keep[first] = True
    for start, markers in zip(starts, matched.markers, strict=False):
        keep[start + np.array(markers, dtype=int)] = False
    ids = job.strips[0].ids if len(job.strips) == 1 else tuple(i for s in job.strips for i in s.ids)
    rows = first
    if not keep.all():
        rows = first - np.searchsorted(np.flatnonzero(~keep), first)
        ids = kept(ids, keep)
        coordinates, sigmas = _closed_up(coordinates, keep), _closed_up(sigmas, keep)
        outside = outside[keep]
    residuals = adjusted - seen.surveyed
    of_points, of_readings = _statistics(fit, residuals, sigmas[rows])
    roles = [_role(uses) for uses in matched.uses]
    for point in set(seen.point[tied].tolist()):
        if roles[point] == "pass":
            roles[point] = "tie" if seen.rays[point].max() > 1 else "rejected tie"
    surveyed = np.flatnonzero(~np.isnan(seen.surveyed).all(axis=1))
    for array in (coordinates, sigmas, outside):
        array.flags.writeable = False
    points = AdjustedPoints(
        ids,
        coordinates,
        sigmas,
        roles=dict(zip(rows.tolist(), roles, strict=True)),
        residuals={int(rows[p]): tuple(residuals[p].tolist()) for p in surveyed},
        extrapolated=outside,
        crs=job.control.crs,
        unit=job.control.unit,
    )
    along = np.concatenate(
        [
            frame.to_axis(seen.xyz[own])[:, 0] * abs(frame.rotation)
            for frame, own in zip(fit.frames, seen.by_strip, strict=True)
        ]
    )
    return (
        points,
        Observed(seen.ids, rows, matched.uses, roles, seen.surveyed, residuals, of_points),
        Readings(seen.point, seen.strip, tied, seen.active, along, discrepancy, of_readings),
        bounds,
    )


def _closed_up(values: Floats, keep: Flags) -> Floats:
    """The rows to keep, moved up in place: fresh memory costs more than the work."""
    done = 0
    for start in range(0, len(values), 8 * CHUNK):
        rows = slice(start, start + 8 * CHUNK)
        part = values[rows] if keep[rows].all() else values[rows][keep[rows]]
        values[done : done + len(part)] = part
        done += len(part)
    return values[:done]


def _carry(
    job: Job, matched: Matched, fit: Fit, starts: Indices
) -> tuple[Floats, Floats, Flags, list[Floats]]:
    total = int(starts[-1])
    coordinates, sigmas = np.empty((3, total)).T, np.empty((3, total)).T
    outside, bounds = np.empty(total, dtype=bool), []
    own_error = fit.noise[COMPONENT_OF] ** 2
    for index, (strip, shape) in enumerate(zip(job.strips, matched.shapes, strict=True)):
        whole = slice(starts[index], starts[index + 1])
        (left, low), (right, high) = controlled_area(fit, index)
        extremes = []
        for start in range(0, len(strip.ids), CHUNK):
            step("Carrying the pass points", (starts[index] + start) / total)
            rows = slice(start, start + CHUNK)
            xyz = np.asfortranarray(shape.readings[rows])
            placed, errors = fit.predict(index, xyz), np.sqrt(fit.variance(index, xyz) + own_error)
            blank = np.isnan(strip.xyz[rows, 2]) | (not fit.observations.has_heights)
            placed[blank, 2] = errors[blank, 2] = np.nan
            coordinates[whole][rows], sigmas[whole][rows] = placed, errors
            x, y, _ = axis = fit.frames[index].to_axis(xyz).T
            outside[whole][rows] = (x < left) | (x > right) | (y < low) | (y > high)
            extremes += [axis.min(axis=1), axis.max(axis=1)]
        bounds.append(np.array([np.min(extremes, axis=0), np.max(extremes, axis=0)]))
    return coordinates, sigmas, outside, bounds


def _tie_sigmas(fit: Fit, discrepancy: Floats) -> Floats:
    seen = fit.observations
    rays = seen.rays[:, COMPONENT_OF]
    variance = fit.point_variance() + fit.noise[COMPONENT_OF] ** 2 / np.maximum(rays, 1)
    # A tie rejected in all its strips keeps its first reading, which may be the wrong one.
    doubt = np.zeros_like(variance)
    np.maximum.at(doubt, seen.point, np.nan_to_num(discrepancy) ** 2)
    sigmas: Floats = np.sqrt(variance + doubt * (rays == 0))
    return sigmas


def _statistics(fit: Fit, residuals: Floats, sigmas: Floats) -> tuple[Statistics, Statistics]:
    seen = fit.observations
    of_points, of_readings = (
        Statistics(*(np.full((count, width), np.nan) for width in (3, 3, 2, 2)))
        for count in (len(seen.ids), len(seen.point))
    )
    for component, columns in enumerate(COLUMNS[: 1 + seen.has_heights]):
        expected = sigmas[:, columns] ** 2 + seen.sigmas[:, component, None] ** 2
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
        pairs = seen.used[:, component] & (seen.rays == 2)[seen.point, component]
        pairs = np.flatnonzero(pairs & ~seen.control[seen.point, component])
        one, other = pairs[np.argsort(seen.point[pairs], kind="stable")].reshape(-1, 2).T
        of_readings.redundancy[other, columns] = of_readings.redundancy[one, columns]
        of_readings.leave_one_out[other, columns] = -of_readings.leave_one_out[one, columns]
        of_readings.statistic[other, component] = of_readings.statistic[one, component]
        of_readings.detectable[other, component] = of_readings.detectable[one, component]
    return of_points, of_readings


def describe_strip(fit: Fit, strip: int, bounds: Floats) -> StripResult:
    frame = fit.frames[strip]
    (left, low, _), (right, high, _) = bounds
    middle = float(bounds[:, 2].mean())
    corners = [(left, low), (right, low), (right, high), (left, high), (left, low)]
    x = np.linspace(left, right, 121)
    axis = np.column_stack([x, np.zeros_like(x), np.full_like(x, middle)])
    heading = frame.rotation / abs(frame.rotation)
    placed = fit.predict(strip, frame.from_axis(axis))
    moved = placed - frame.place(axis)
    turned = planar(moved) / heading
    heights = moved[:, 2] if fit.observations.has_heights else np.full_like(x, np.nan)
    coefficients = [c for c in fit.coefficients(strip) if math.isfinite(c.value)]
    return StripResult(
        fit.observations.strip_names[strip],
        planar(frame.place(np.array([(*corner, middle) for corner in corners]))),
        planar(placed[[0, -1]]),
        heading,
        x * abs(frame.rotation),
        np.column_stack([turned.real, turned.imag, heights]),
        coefficients + _frame_constants(frame),
    )


def _frame_constants(frame: Frame) -> list[Coefficient]:
    """With these, the coefficients can be applied by hand."""
    found = []
    for name, row, offset in zip("xyz", frame.matrix, frame.offset, strict=True):
        if name != "z" or frame.model_heights:
            meaning = f"reading to flight-axis {name}"
            found += [
                Coefficient(f"{name} per {source}", float(value), meaning)
                for source, value in zip("xyz", row, strict=True)
                if source != "z" or frame.model_heights
            ]
            found.append(Coefficient(f"{name} offset", float(offset), meaning))
    meaning = "flight-axis system to ground"
    return [
        *found,
        Coefficient("origin easting", frame.origin.real, meaning),
        Coefficient("origin northing", frame.origin.imag, meaning),
        Coefficient("scale × cos", frame.rotation.real, meaning),
        Coefficient("scale × sin", frame.rotation.imag, meaning),
    ]
