"""Warnings on the points that are delivered."""

import numpy as np

from stripgui.findings import Finding
from stripgui.phrases import counted, length, listing
from stripgui.remedies import Ask, ChangeSetting
from stripgui.strip.blunders.suspects import NOUNS
from stripgui.strip.control_layout.adequacy import WEAK
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.inputs.job import Job, Matched
from stripgui.strip.inputs.observations import COLUMNS
from stripgui.strip.methods.schut import SchutFit
from stripgui.strip.orientation.approximate import Start
from stripgui.strip.result import Observed, Readings

# A check point this many standard deviations off deserves a word.
_CHECK_ALARM = 5.0
# Points this many times as long as wide are no single model, and show the flight to within these
# degrees, even if the axis is named by opposite corners.
_LONG, _CROOKED = 3.0, 25.0


def poor_schut(fit: Fit, matched: Matched, unit: str) -> list[Finding]:
    if not (isinstance(fit, SchutFit) and fit.observations.has_heights):
        return []
    worst = float(np.abs(fit.departure(matched.shapes[0].sample)[:, 2]).max())
    if worst <= max(np.nan_to_num(fit.noise[1]), 1e-5 * fit.frames[0].length):
        return []
    text = (
        f"schut's heights are poor here: they depart by up to {length(worst, unit)} from those of "
        "schut-joint, which solves the same transformations together."
    )
    remedy = ChangeSetting("Use schut-joint", name="method", value="schut-joint")
    return [Finding("warning", text, remedies=(remedy,))]


def crooked_axes(fit: Fit, matched: Matched) -> list[Finding]:
    """The bending is modelled along the flight axis, so a wrong one leaves it in the points."""
    findings = []
    for name, shape, frame in zip(
        fit.observations.strip_names, matched.shapes, fit.frames, strict=True
    ):
        sizes, axes = np.linalg.eigh(frame.matrix[:2] @ shape.scatter @ frame.matrix[:2].T)
        angle = np.degrees(np.arctan2(*np.abs(axes[::-1, 1])))
        if shape.ends is not None and sizes[1] > _LONG**2 * sizes[0] and angle > _CROOKED:
            text = (
                f"The flight axis of strip {name} runs {angle:.0f}° off the length of its points, "
                "so the strip's bending is poorly corrected. Check the principal points, or name "
                "two points at its ends."
            )
            remedy = Ask("Name the flight axis", setting="axis")
            findings.append(Finding("warning", text, remedies=(remedy,)))
    return findings


def rough_control(fit: Fit, matched: Matched, unit: str) -> list[Finding]:
    """The layout may be sound, and the part of it that carries weight not."""
    seen, findings = fit.observations, []
    rough = seen.held & (seen.sigmas > WEAK * fit.noise)
    for component in np.flatnonzero(rough.any(axis=0)).tolist():
        variances = [fit.variance(n, shape.sample) for n, shape in enumerate(matched.shapes)]
        worst = float(np.sqrt(np.concatenate(variances)[:, COLUMNS[component]].max()))
        if worst > WEAK * fit.noise[component]:
            names = tuple(seen.ids[point] for point in np.flatnonzero(rough[:, component]))
            text = (
                f"The {NOUNS[component]}s of some points are uncertain by {length(worst, unit)}, "
                f"far more than a reading is, and the control is only rough at {listing(names)}. "
                "Survey it better, or add precise control near it."
            )
            findings.append(Finding("warning", text, names))
    return findings


def missing_z(job: Job, matched: Matched, start: Start) -> list[Finding]:
    names = [
        strip.ids[row]
        for strip, markers in zip(job.strips, matched.markers, strict=True)
        for row in np.flatnonzero(np.isnan(strip.xyz[:, 2])).tolist()
        if start.heights and row not in markers
    ]
    if not names:
        return []
    text = f"No height is given for {counted(len(names), 'point')} without z: {listing(names)}."
    if start.heights == "model":
        text += " In a tilted strip the position depends on z too, so theirs is only approximate."
    return [Finding("warning", text, tuple(names[:6]))]


def loose_ties(observed: Observed, readings: Readings, unit: str) -> list[Finding]:
    """A tie that is rejected in every strip is still delivered, and must not pass for sound."""
    findings = []
    for component, noun in enumerate(NOUNS):
        used = np.bincount(readings.point, readings.active[:, component]) > 0
        apart = np.linalg.norm(readings.discrepancy[:, COLUMNS[component]], axis=1)
        if (loose := readings.tied & ~used[readings.point] & (apart > 0)).any():
            names = tuple(dict.fromkeys(observed.ids[point] for point in readings.point[loose]))
            worst, many = int(np.where(loose, apart, 0).argmax()), len(names) > 1
            doubt = f"{observed.ids[readings.point[worst]]} " * many + "may be off by"
            text = (
                f"The {noun} of {'each of ' * many}{listing(names)} is rejected in every strip. It "
                "is delivered as the first strip has it, and "
                f"{doubt} {length(apart[worst], unit)}. "
                "If you know which reading is right, restore that one."
            )
            findings.append(Finding("warning", text, names))
    return findings


def failed_checks(observed: Observed, unit: str) -> list[Finding]:
    findings = []
    for component, noun in enumerate(NOUNS):
        ratios = observed.statistics.statistic[:, component]
        failed = [
            point
            for point in np.flatnonzero(ratios > _CHECK_ALARM).tolist()
            if observed.uses[point][component] == "check"
        ]
        if failed:
            misses = np.linalg.norm(
                observed.residuals[failed][:, (slice(2), [2])[component]], axis=1
            )
            names = tuple(observed.ids[point] for point in failed)
            text = (
                f"The {noun} misses by up to {length(misses.max(), unit)} at the check "
                f"{'point' if len(names) == 1 else 'points'} {listing(names)}, far more than the "
                "control's residuals suggest. Either may be at fault."
            )
            findings.append(Finding("warning", text, names))
    return findings
