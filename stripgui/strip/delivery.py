"""Carry every point to the ground, and gather each one's figures from a fit."""

import math

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.ids import kept
from stripgui.points import AdjustedPoints
from stripgui.progress import step
from stripgui.strip.control_layout.adequacy import controlled_area
from stripgui.strip.fitting.fit import Coefficient, Fit
from stripgui.strip.geometry.flight_axis import Frame, planar
from stripgui.strip.geometry.shape import CHUNK
from stripgui.strip.inputs.job import Job, Matched
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, SURVEYED, Use
from stripgui.strip.methods.comparison import Comparison, adjusted_points, in_use, rms
from stripgui.strip.orientation.approximate import Orientation
from stripgui.strip.result import Basis, Observed, Readings, Result, Statistics, StripResult


def _role(uses: tuple[Use | None, Use | None]) -> str:
    plan, height = uses
    if plan is None or height is None or plan == height:
        only = "plan " if height is None else "height " if plan is None else ""
        return f"{only}{plan or height}" if plan or height else "pass"
    return f"plan {plan}, height {height}"


def deliver(
    job: Job,
    matched: Matched,
    orientation: Orientation,
    fit: Fit,
    method: str,
    comparison: Comparison | None,
) -> Result:
    """Every figure of the result, with no suspects yet."""
    observations = matched.observations
    points, observed, readings, bounds = _points(job, matched, fit)
    tests = [fit.tests_alone(one).evidence for one in range(1 + observations.has_heights)]
    absent = [np.nan] * (2 - len(tests))
    summary = {
        "control": rms(observed.residuals, observations.held),
        "check": rms(observed.residuals, in_use(matched, "check")),
    }
    if observations.is_block:
        tying = observations.active & (observations.rays > 1)[observations.point]
        summary["ties"] = rms(readings.discrepancy, tying)
    return Result(
        method=method,
        heights=orientation.heights,
        points=points,
        observed=observed,
        readings=readings,
        strips=tuple(_strip(fit, strip, extent) for strip, extent in enumerate(bounds)),
        rms=summary,
        redundancy=np.array([evidence.redundancy for evidence in tests] + absent),
        noise=fit.noise,
        critical=np.array([evidence.critical_value for evidence in tests] + absent),
        global_tests=fit.global_tests,
        suspects=(),
        findings=(*orientation.findings, *matched.findings),
        comparison=comparison,
        basis=Basis(job=job, fit=fit, matched=matched, orientation=orientation, bounds=bounds),
    )


def _points(
    job: Job, matched: Matched, fit: Fit
) -> tuple[AdjustedPoints, Observed, Readings, list[Floats]]:
    """Also each strip's least and greatest axis coordinates, (2, 3)."""
    observations = fit.observations
    starts = np.cumsum([0, *(len(strip.ids) for strip in job.strips)])
    coordinates, sigmas, outside, bounds = _carry(job, matched, fit, starts)
    everywhere = starts[observations.strip] + matched.rows
    first = everywhere[np.unique(observations.point, return_index=True)[1]]
    adjusted = adjusted_points(fit, matched)
    discrepancy = coordinates[everywhere] - adjusted[observations.point]
    tied = (np.bincount(observations.point) > 1)[observations.point]
    if observations.is_block:
        sigmas[first] = _tie_sigmas(fit, discrepancy) + 0 * adjusted
        inside = np.bincount(observations.point, ~outside[everywhere]) > 0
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
    residuals = adjusted - observations.surveyed
    of_points, of_readings = _statistics(fit, residuals, sigmas[rows])
    roles = [_role(uses) for uses in matched.uses]
    for point in set(observations.point[tied].tolist()):
        if roles[point] == "pass":
            roles[point] = "tie" if observations.rays[point].max() > 1 else "rejected tie"
    surveyed = np.flatnonzero(~np.isnan(observations.surveyed).all(axis=1))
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
            frame.to_axis(observations.xyz[own])[:, 0] * abs(frame.rotation)
            for frame, own in zip(fit.frames, observations.by_strip, strict=True)
        ]
    )
    return (
        points,
        Observed(
            ids=observations.ids,
            rows=rows,
            uses=matched.uses,
            roles=roles,
            surveyed=observations.surveyed,
            residuals=residuals,
            statistics=of_points,
        ),
        Readings(
            point=observations.point,
            strip=observations.strip,
            tied=tied,
            active=observations.active,
            along=along,
            discrepancy=discrepancy,
            statistics=of_readings,
        ),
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
    observations = fit.observations
    rays = observations.rays[:, COMPONENT_OF]
    variance = fit.point_variance() + fit.noise[COMPONENT_OF] ** 2 / np.maximum(rays, 1)
    # A tie rejected in all its strips keeps its first reading, which may be the wrong one.
    doubt = np.zeros_like(variance)
    np.maximum.at(doubt, observations.point, np.nan_to_num(discrepancy) ** 2)
    sigmas: Floats = np.sqrt(variance + doubt * (rays == 0))
    return sigmas


def _statistics(fit: Fit, residuals: Floats, sigmas: Floats) -> tuple[Statistics, Statistics]:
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


def _strip(fit: Fit, strip: int, bounds: Floats) -> StripResult:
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
        name=fit.observations.strip_names[strip],
        outline=planar(frame.place(np.array([(*corner, middle) for corner in corners]))),
        axis=planar(placed[[0, -1]]),
        heading=heading,
        stations=x * abs(frame.rotation),
        corrections=np.column_stack([turned.real, turned.imag, heights]),
        coefficients=coefficients + _frame_constants(frame),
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
