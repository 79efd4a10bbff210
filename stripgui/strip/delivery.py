"""Carry every point to the ground, and gather each one's figures from a fit."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.ids import kept
from stripgui.points import AdjustedPoints, Strip
from stripgui.progress import step
from stripgui.strip.control_layout.extent import controlled_area
from stripgui.strip.fitting.fit import Coefficient, Fit
from stripgui.strip.geometry.flight_axis import Frame, planar
from stripgui.strip.geometry.shape import CHUNK
from stripgui.strip.inputs.job import Job, Matched
from stripgui.strip.inputs.observations import COMPONENT_OF, Use
from stripgui.strip.methods.comparison import Comparison, adjusted_points, in_use, rms
from stripgui.strip.orientation.approximate import Orientation
from stripgui.strip.result import Basis, Observed, Readings, Result, StripResult
from stripgui.strip.statistics import critical_values, in_chunks, statistics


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
    fits: Mapping[str, Fit],
    method: str,
    comparison: Comparison | None,
) -> Result:
    """Every figure of the result, with no suspects yet."""
    observations, fit = matched.observations, fits[method]
    points, observed, readings, bounds, beyond = _points(job, matched, fit)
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
        strips=tuple(_strip(fit, n, extent, job.strips[n]) for n, extent in enumerate(bounds)),
        rms=summary,
        redundancy=np.array([evidence.redundancy for evidence in tests] + absent),
        noise=fit.noise,
        critical=critical_values(fit),
        global_tests=fit.global_tests,
        suspects=(),
        findings=(*orientation.findings, *matched.findings),
        comparison=comparison,
        basis=Basis(
            job=job,
            points=points,
            fit=fit,
            fits=fits,
            beyond=beyond,
            matched=matched,
            orientation=orientation,
            bounds=bounds,
        ),
    )


def _points(
    job: Job, matched: Matched, fit: Fit
) -> tuple[AdjustedPoints, Observed, Readings, list[Floats], list[tuple[Indices, Indices]]]:
    """Also the `bounds` and the points `beyond` of the `Basis`."""
    observations = fit.observations
    starts = np.cumsum([0, *(len(strip.ids) for strip in job.strips)])
    coordinates, sigmas, outside, bounds = _carry(job, matched, fit, starts)
    everywhere = starts[observations.strip] + matched.rows
    first = everywhere[observations.first_readings]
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
    rows, dropped = first, np.flatnonzero(~keep)
    beyond: list[tuple[Indices, Indices]] = []
    for start, end in pairwise(starts):
        mine = np.flatnonzero(outside[start:end] & keep[start:end])
        beyond.append((mine, start + mine - np.searchsorted(dropped, start + mine)))
    if not keep.all():
        rows = first - np.searchsorted(dropped, first)
        ids = kept(ids, keep)
        coordinates, sigmas = _closed_up(coordinates, keep), _closed_up(sigmas, keep)
        outside = outside[keep]
    residuals = adjusted - observations.surveyed
    of_points, of_readings = statistics(fit, residuals, sigmas[rows])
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
    along, headings = [], []
    for frame, own in zip(fit.frames, observations.by_strip, strict=True):
        chainage = frame.locate(observations.xyz[own], observations.time[own]).chainage
        along.append(chainage * abs(frame.rotation))
        headings.append(frame.heading(chainage))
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
            along=np.concatenate(along),
            heading=np.concatenate(headings),
            discrepancy=discrepancy,
            statistics=of_readings,
        ),
        bounds,
        beyond,
    )


def _closed_up(values: Floats, keep: Flags) -> Floats:
    """The rows to keep, moved up in place: fresh memory costs more than the work."""
    done = 0
    for start in range(0, len(values), CHUNK):
        rows = slice(start, start + CHUNK)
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
    for index, (strip, shape) in enumerate(zip(job.strips, matched.shapes, strict=True)):
        whole = slice(starts[index], starts[index + 1])
        (left, low), (right, high) = controlled_area(fit, index)
        extremes = []
        for rows, points, placed, variance in in_chunks(fit, index, shape):
            step("Carrying the pass points", (starts[index] + rows.start) / total)
            errors = np.sqrt(variance)
            blank = np.isnan(strip.xyz[rows, 2]) | (not fit.observations.has_heights)
            placed[blank, 2] = errors[blank, 2] = np.nan
            coordinates[whole][rows], sigmas[whole][rows] = placed, errors
            x, y, z = points.chainage, points.offset, points.axis[:, 2]
            outside[whole][rows] = (x < left) | (x > right) | (y < low) | (y > high)
            extremes += [[end(x), end(y), end(z)] for end in (np.min, np.max)]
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


def _strip(fit: Fit, strip: int, bounds: Floats, read: Strip) -> StripResult:
    frame = fit.frames[strip]
    (left, low, _), (right, high, _) = bounds
    line, x = frame.line, np.linspace(left, right, 121)
    axis, drawn = line.at(x), [0, -1] if line.straight else list(range(len(x)))
    sides = [line.at(x[drawn], low), line.at(x[drawn], high)[::-1], line.at(x[:1], low)]
    placed = fit.predict(strip, frame.from_axis(axis), line.time_at(x))
    moved = placed - frame.place(axis)
    turned = planar(moved) / frame.heading(x)
    outline = np.vstack(sides)
    times = line.time_at(np.concatenate([x[drawn], x[drawn][::-1], x[:1]]))
    heights = moved[:, 2] if fit.observations.has_heights else np.full_like(x, np.nan)
    coefficients = [c for c in fit.coefficients(strip) if math.isfinite(c.value)]
    cameras = (
        fit.predict(strip, read.cameras.centres * read.factors) if read.cameras else placed[:0]
    )
    return StripResult(
        name=fit.observations.strip_names[strip],
        outline=planar(fit.predict(strip, frame.from_axis(outline), times)),
        axis=planar(placed[drawn]),
        heading=frame.rotation / abs(frame.rotation),
        stations=x * abs(frame.rotation),
        corrections=np.column_stack([turned.real, turned.imag, heights]),
        coefficients=coefficients + _frame_constants(frame),
        cameras=planar(cameras),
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
