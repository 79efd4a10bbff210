"""Warnings on where the control and the flight axis lie."""

import numpy as np

from stripgui.findings import Finding
from stripgui.phrases import counted, length, listing
from stripgui.remedies import Ask
from stripgui.strip.control_layout.adequacy import WEAK, layout_fault, magnification
from stripgui.strip.inputs.observations import COLUMNS, HEIGHT, NOUNS, PLAN
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.result import Result

# Points this many times as long as wide are no single model, and show the flight to within these
# degrees, even if the axis is named by opposite corners.
_LONG, _CROOKED = 3.0, 25.0


def weak_layout(result: Result) -> list[Finding]:
    """Where the places of the control magnify the errors of reading."""
    fit, shapes = result.basis.fit, result.basis.matched.shapes
    observations = fit.observations
    worst = magnification(fit, shapes)
    if observations.is_block:
        from stripgui.strip.control_layout.block import weak_block

        return weak_block(fit, shapes, worst > WEAK)
    findings = []
    for component in (PLAN, HEIGHT)[: 1 + observations.has_heights]:
        factor = worst[0, component]
        if fault := layout_fault(observations, shapes[0], component, tight=bool(factor > WEAK)):
            effect = f" As it is, errors grow up to {factor:.0f} times." * bool(factor > 2)
            findings.append(Finding("warning", fault + effect))
    return findings


def extrapolation(result: Result) -> list[Finding]:
    """Names the first few of the points that lie beyond the control."""
    assert result.points.extrapolated is not None
    rows = np.flatnonzero(result.points.extrapolated)
    if not len(rows):
        return []
    names = [result.points.ids[row] for row in rows[:5]]
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    text = (
        f"{counted(len(rows), 'point')} far outside the control {'is' if len(rows) == 1 else 'are'}"
        f" extrapolated, and may be much worse than the residuals suggest: "
        f"{', '.join(names)}{more}."
    )
    return [Finding("warning", text, tuple(names))]


def crooked_axes(result: Result) -> list[Finding]:
    """The bending is modelled along the flight axis, so a wrong one leaves it in the points."""
    if result.method == SIMILARITY.name:
        return []
    fit, matched, findings = result.basis.fit, result.basis.matched, []
    for name, shape, frame in zip(
        fit.observations.strip_names, matched.shapes, fit.frames, strict=True
    ):
        sizes, axes = np.linalg.eigh(frame.matrix[:2] @ shape.scatter @ frame.matrix[:2].T)
        angle = np.degrees(np.arctan2(*np.abs(axes[::-1, 1])))
        if (
            shape.ends is not None
            and frame.line.straight
            and sizes[1] > _LONG**2 * sizes[0]
            and angle > _CROOKED
        ):
            text = (
                f"The flight axis of strip {name} runs {angle:.0f}° off the length of its points, "
                "so the strip's bending is poorly corrected. Check the principal points, or name "
                "two points at its ends."
            )
            remedy = Ask("Name the flight axis", setting="axis")
            findings.append(Finding("warning", text, remedies=(remedy,)))
    return findings


def rough_control(result: Result) -> list[Finding]:
    """The layout may be sound, and the part of it that carries weight not."""
    fit, matched, unit = result.basis.fit, result.basis.matched, result.points.unit
    observations, findings = fit.observations, []
    rough = observations.held & (observations.sigmas > WEAK * fit.noise)
    for component in np.flatnonzero(rough.any(axis=0)).tolist():
        variances = [fit.variance(n, shape.sample) for n, shape in enumerate(matched.shapes)]
        worst = float(np.sqrt(np.concatenate(variances)[:, COLUMNS[component]].max()))
        if worst > WEAK * fit.noise[component]:
            names = tuple(observations.ids[point] for point in np.flatnonzero(rough[:, component]))
            text = (
                f"The {NOUNS[component]}s of some points are uncertain by {length(worst, unit)}, "
                f"far more than a reading is, and the control is only rough at {listing(names)}. "
                "Survey it better, or add precise control near it."
            )
            findings.append(Finding("warning", text, names))
    return findings
