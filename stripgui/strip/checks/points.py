"""Warnings on the points that are delivered."""

import numpy as np

from stripgui.findings import Finding
from stripgui.phrases import counted, length, listing
from stripgui.strip.inputs.observations import COLUMNS, NOUNS
from stripgui.strip.result import Result

# A check point this many standard deviations off deserves a word.
_CHECK_ALARM = 5.0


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
    """A suspect would explain them, and is then the one thing to say."""
    if result.suspects:
        return []
    observed, unit = result.observed, result.points.unit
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
