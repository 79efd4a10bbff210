"""Findings on whether the method, and the shape of the Earth, suit the strip."""

import numpy as np

from stripgui.findings import Finding
from stripgui.phrases import length
from stripgui.points import METRES
from stripgui.remedies import ChangeSetting
from stripgui.strip.fitting.fit import ROUNDING
from stripgui.strip.fitting.hand_overs import WIDE
from stripgui.strip.inputs.observations import HEIGHT
from stripgui.strip.methods.collocation import CollocationFit
from stripgui.strip.methods.harris import HARRIS, NO_LEAN
from stripgui.strip.methods.registry import method_title
from stripgui.strip.methods.schut import SchutFit
from stripgui.strip.methods.schut_joint import SAG_AMPLIFICATION
from stripgui.strip.methods.scores import scores
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.earth import RADIUS
from stripgui.strip.result import Result

# Bending along a strip is real at this many of its standard deviations.
_REAL = 2.5
# A long strip bends along its length for reasons of its own, so its sag across must be this many
# reading errors to deserve a word. In a wide model, one is enough.
_SAG_IF_LONG = 2.5
# Residuals under this share of the leave-one-out error would mislead.
_FLATTERING = 0.1


def control_aloft(result: Result) -> list[Finding]:
    """The residuals are then small, and say nothing of the ground."""
    if not (result.method.startswith(HARRIS.name) and result.basis.matched.held_by_cameras):
        return []
    text = f"{NO_LEAN} The pass points may be far worse than their standard deviations say."
    remedy = ChangeSetting("Use Collocation", name="method", value="collocation")
    return [Finding("warning", text, remedies=(remedy,))]


def better_method(result: Result) -> list[Finding]:
    """The advice, or else a note if the suspects are not the method's own."""
    title = method_title(result.method)
    if advice := result.advice:
        better = method_title(advice.method)
        unit, own = result.points.unit, advice.error * advice.gain
        text = (
            f"{better} predicts the control {advice.gain:.1f} times better than "
            f"{title}: its leave-one-out error is {length(advice.error, unit)}, against "
            f"{length(own, unit)}. {title} cannot follow this strip, so the control was "
            "tested against the drift model."
        )
        remedy = ChangeSetting(f"Use {better}", name="method", value=advice.method)
        return [Finding("warning", text, remedies=(remedy,))]
    if isinstance(result.basis.fit, CollocationFit) or result.tested_by is result.basis.fit:
        return []
    text = (
        f"The control was tested against the drift model, since {title} does not allow for drift."
    )
    return [Finding("note", text)]


def flattering_residuals(result: Result) -> list[Finding]:
    """Where drift outweighs the noise, the drift model passes almost through its control."""
    if not isinstance(fit := result.basis.fit, CollocationFit):
        return []
    error = float(np.hypot(*scores([fit])[0]))
    if not np.sqrt(np.nansum(result.rms["control"] ** 2)) < _FLATTERING * error:
        return []
    if error < ROUNDING * fit.frames[0].length or fit.observations.is_block:
        return []
    text = (
        "The drift model passes almost through the control, so the residuals are no measure of "
        f"accuracy. A control point that is left out misses by {length(error, result.points.unit)} "
        "RMS. Go by the points' standard deviations, or by check points."
    )
    return [Finding("note", text)]


def choice_of_auto(result: Result) -> list[Finding]:
    """Which method it took, and why."""
    if result.comparison is None:
        return []
    text = f"The automatic choice is {method_title(result.method)}. {result.comparison.reason}"
    return [Finding("note", text)]


def poor_schut(result: Result) -> list[Finding]:
    """Where the stages leave an error that the residuals do not show."""
    fit, matched, unit = result.basis.fit, result.basis.matched, result.points.unit
    if not (isinstance(fit, SchutFit) and fit.observations.has_heights):
        return []
    worst = float(np.abs(fit.departure(matched.shapes[0].sample)[:, 2]).max())
    if worst <= max(np.nan_to_num(fit.noise[1]), 1e-5 * fit.frames[0].length):
        return []
    text = (
        f"Schut's heights are poor here: they depart by up to {length(worst, unit)} from those of "
        "Schut joint, which solves the same transformations together."
    )
    remedy = ChangeSetting("Use Schut joint", name="method", value="schut-joint")
    return [Finding("warning", text, remedies=(remedy,))]


def flat_earth(result: Result) -> list[Finding]:
    """Where the Earth is set to be flat, though `auto` would curve it, and the method cannot."""
    if not result.basis.orientation.should_curve:
        return []
    frame, unit = max(result.basis.fit.frames, key=lambda one: one.length), result.points.unit
    unbent = result.method == SIMILARITY.name or not frame.line.straight
    reach = (frame.line.length if unbent else frame.line.width) * abs(frame.rotation) / 2
    drop = reach**2 / (2 * RADIUS / METRES[unit])
    if not drop > max(np.nan_to_num(result.noise[HEIGHT]) / 2, ROUNDING * frame.length):
        return []
    text = (
        f"The Earth is taken as flat, but it falls {length(drop, unit)} from the strip's middle to "
        f"its {'ends' if unbent else 'edges'}, and {method_title(result.method)} leaves that in "
        "the heights."
    )
    remedy = ChangeSetting("Allow for the curved Earth", name="earth", value="curved")
    return [Finding("warning", text, remedies=(remedy,))]


def unseen_dome(result: Result) -> list[Finding]:
    """Two rows of heights lie on any dome, so no residual shows one."""
    fit = result.basis.fit
    observations, frame = fit.observations, fit.frames[0]
    used, line = observations.used[:, HEIGHT], frame.line
    if observations.is_block or not line.straight or used.sum() < 6 or not line.width:
        return []
    if len(result.points.ids) == len(observations.ids) and used.all():
        return []
    axis = frame.to_axis(observations.xyz[used])
    x, y = (axis[:, :2] - axis[:, :2].mean(axis=0)).T / (np.ptp(axis[:, 1]) / 2 or line.width)
    trend = np.column_stack([x**0, x, y, x * y, x * x])
    misfit = observations.surveyed[observations.point[used], 2] - axis[:, 2]
    basis, triangle = np.linalg.qr(trend)
    strength, left = (np.linalg.norm(one - basis @ (basis.T @ one)) for one in (y * y, misfit))
    noise = max(left / np.sqrt(len(x) - 5), ROUNDING * frame.length)
    bending, firmness = abs(basis[:, -1] @ misfit), abs(triangle[-1, -1])
    if strength * SAG_AMPLIFICATION > 1 or bending < _REAL * noise:
        return []
    sag = bending / max(firmness, 1 / SAG_AMPLIFICATION)
    if sag < noise * (1 if line.length < WIDE * line.width else _SAG_IF_LONG):
        return []
    text = (
        "The height control stands in two rows, which cannot see bending across the strip. The "
        "strip bends along its length; if it is a dome, the heights between the rows may be "
        f"{length(sag, result.points.unit)} off. Add a height on the flight axis."
    )
    return [Finding("warning", text)]
