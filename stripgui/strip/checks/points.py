"""Warnings on the points that are delivered."""

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.components import COMPONENTS
from stripgui.findings import Finding
from stripgui.lsq.significance import critical
from stripgui.phrases import counted, length, listing
from stripgui.strip.blunders.outliers import discrepancy
from stripgui.strip.fitting.fit import COMPONENT_ALARMS, ROUNDING
from stripgui.strip.inputs.observations import COLUMNS, NOUNS, Value
from stripgui.strip.result import Result

# A check point this many standard deviations off deserves a word, however thin the control.
_CHECK_ALARM = 5.0
# Beside the worst, those are named that are this many off, and half as far as it is.
_TAKES_PART = 2.0
# Check points that miss by this many reading errors show that the residuals flatter the result.
_FLATTERED = 3.0


def missing_z(result: Result) -> list[Finding]:
    """The points that get no height."""
    job, matched = result.basis.job, result.basis.matched
    names = [
        strip.ids[row]
        for strip, markers in zip(job.strips, matched.markers, strict=True)
        for row in np.flatnonzero(np.isnan(strip.xyz[:, 2])).tolist()
        if result.heights and row not in markers
    ]
    if not names:
        return []
    text = f"No height is given for {counted(len(names), 'point')} without z: {listing(names)}."
    if result.heights == "model":
        text += " In a tilted strip the position depends on z too, so theirs is only approximate."
    return [Finding("warning", text, tuple(names[:6]))]


def loose_ties(result: Result) -> list[Finding]:
    """A tie that is rejected in every strip is still delivered, and must not pass for sound."""
    observed, readings, unit = result.observed, result.readings, result.points.unit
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


def failed_checks(result: Result) -> list[Finding]:
    """Check points that miss by more than they should, singly or together."""
    findings = []
    for component, noun in enumerate(NOUNS):
        points, misses, ratios, noise = _check_misses(result, component)
        if not len(points):
            continue
        size, freedom = 2 - component, float(result.redundancy[component])
        alone, together = (
            np.fmin(critical(COMPONENT_ALARMS / share, size, freedom), _CHECK_ALARM)
            for share in (2 * len(points), 2)
        )
        # Neighbours share the fit's error, so together they are worth no more than one.
        jointly = np.sqrt(np.mean(ratios**2)) > together
        failed = ratios > min(max(_TAKES_PART, ratios.max() / 2), alone)
        rms, unit = float(np.sqrt(np.mean(misses**2))), result.points.unit
        if jointly or ratios.max() > alone:
            names = tuple(result.observed.ids[point] for point in points[failed])
            text = (
                f"The {noun} misses by up to {length(misses[failed].max(), unit)} at the check "
                f"{'point' if len(names) == 1 else 'points'} {listing(names)}, far more than the "
                "control's residuals suggest. Either may be at fault."
            )
        elif len(points) > 1 and rms > _FLATTERED * noise * np.sqrt(size):
            names = tuple(result.observed.ids[point] for point in points)
            text = (
                f"The {noun} misses by {length(rms, unit)} RMS at the check points "
                f"{listing(names)}. The control holds the strip too loosely there, so go by that "
                "figure, and not by the control's residuals."
            )
        else:
            continue
        if _has_suspects(result, component):
            text += " That is with the suspects left out."
        findings.append(Finding("warning", text, names))
    return findings


def _has_suspects(result: Result, component: int) -> bool:
    return any(suspect.component == COMPONENTS[component] for suspect in result.suspects)


def _check_misses(result: Result, component: int) -> tuple[Indices, Floats, Floats, float]:
    """The check points, their misses, those over what is expected, and the error of a reading.

    A suspect may cause a miss, and is then the one thing to speak of. So it is left out.
    """
    observed, noise = result.observed, result.noise[component]
    gaps = observed.residuals[:, COLUMNS[component]]
    checked = np.array([uses[component] == "check" for uses in observed.uses])
    points = np.flatnonzero(checked & np.isfinite(gaps).all(axis=1))
    gaps, ratios = gaps[points], observed.statistics.statistic[points, component]
    if len(points) and result.judgement and _has_suspects(result, component):
        clean = result.judgement.search.clean
        found = [discrepancy(clean, Value(component, point)) for point in points.tolist()]
        gaps, noise = np.array([gap for gap, _ in found]), clean.noise[component]
        ratios = np.sqrt((gaps**2).mean(axis=1)) / [sigma for _, sigma in found]
    rounding = ROUNDING * result.basis.fit.frames[0].length
    misses = np.linalg.norm(gaps, axis=1)
    return (
        points,
        misses,
        np.where(misses > rounding, ratios, 0.0),
        float(np.maximum(noise, rounding)),
    )


def missing_time(result: Result) -> list[Finding]:
    """Only its time says on which pass of a route a point lies."""
    names = [
        strip.ids[row]
        for strip, frame in zip(result.basis.job.strips, result.basis.fit.frames, strict=True)
        if strip.time is not None and frame.line.time is not None
        for row in np.flatnonzero(np.isnan(strip.time)).tolist()
    ]
    if not names:
        return []
    text = (
        f"The route has {counted(len(names), 'point')} without a time: {listing(names)}. Each is "
        "taken to lie on the nearest part of the path, which may be the wrong pass at a crossing."
    )
    return [Finding("warning", text, tuple(names[:6]))]
