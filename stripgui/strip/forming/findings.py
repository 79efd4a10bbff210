"""What a formation has to tell the operator."""

from collections.abc import Container

import numpy as np

from stripgui.findings import Finding
from stripgui.phrases import counted, fixed, listing
from stripgui.remedies import RejectMeasurement
from stripgui.strip.forming.models import UNKNOWNS
from stripgui.strip.forming.rays import ASK_DISTORTION, ASK_FOCAL, ASK_PRINCIPAL_POINT
from stripgui.strip.forming.result import Formation, WrongMeasurement

# More suspects are only counted, since automatic matching leaves hundreds. The tables list all.
_MOST_NAMED, _MOST_OFFERED = 8, 3
# Among so many, one is named only if it is this many times the critical value.
_CLEAR = 2.0
# In focal lengths: a coordinate good to only 75 microns, and a mark that is 45 microns off.
_NOISY, _LOOSE_MARK = 5e-4, 3e-4
# An affine fit to four marks spreads an error over them all alike.
_MARKS_TO_TELL = 5


def formation_findings(formed: Formation, strip: str, surveyed: Container[str]) -> list[Finding]:
    """The warnings first. `surveyed` are the ids of the control, which deserve a word each."""
    findings = []
    for place, one in enumerate(formed.suspects):
        points = tuple(dict.fromkeys(point for point, _ in one.candidates))
        marginal = len(formed.suspects) > _MOST_NAMED and one.statistic < _CLEAR * formed.critical
        if (
            (place < _MOST_NAMED and not marginal)
            or _may_bend(one)
            or any(point in surveyed for point in points)
        ):
            remedies = tuple(
                _rejection(strip, *key) for key in one.candidates[:_MOST_OFFERED] if one.left_out
            )
            findings.append(Finding("warning", hint(formed, one), points, remedies))
    if rest := len(formed.suspects) - len(findings):
        lost = sum(one.lost for one in formed.suspects)
        text = (
            f"The test found {counted(rest, 'smaller error' if findings else 'small error')} of "
            "measurement, which stayed out of the strip."
            + f" In all, that cost {counted(lost, 'point')}."
            * bool(lost)
        )
        findings.append(Finding("warning", text))
    findings += [
        Finding("warning", f"Photograph {photo} was left out: {reason}.")
        for photo, reason in formed.omitted.items()
    ]
    return [*findings, *_marks(formed, strip), *_weaknesses(formed), *_limits(formed, surveyed)]


def _rejection(strip: str, point: str, photo: str) -> RejectMeasurement:
    return RejectMeasurement(f"Reject {point} on {photo}", strip=strip, point=point, photo=photo)


def _may_bend(suspect: WrongMeasurement) -> bool:
    return not suspect.left_out or len({point for point, _ in suspect.candidates}) > 1


def hint(formed: Formation, suspect: WrongMeasurement) -> str:
    """What is wrong, and what was done about it."""
    point, size = suspect.candidates[0][0], fixed(suspect.error, formed.decimals - 1)
    points = list(dict.fromkeys(name for name, _ in suspect.candidates))
    photos = listing(sorted({name for _, name in suspect.candidates}), last="or")
    if _may_bend(suspect):
        done = f"The likeliest, {point}, was left out" if suspect.left_out else "None can be spared"
        return (
            f"A measurement of {listing(points, 8, 'or')} on photograph {photos} is wrong, and "
            f"there are too few points there to be sure of more. {done}, and the strip may be bent "
            "there. Measure them again, or add points."
        )
    if not suspect.lost:
        done = "and was" if len(suspect.candidates) == 1 else "which cannot tell more. Each was"
        return f"{point} on photograph {photos} is {size} off its other rays, {done} left out."
    fault = f"miss one another by {size}"
    if np.isnan(suspect.statistic):
        fault = "do not meet on the ground, as if one id stood for two points"
    remedy = "Measure it again" + ", or reject the wrong one" * (len(suspect.candidates) > 2)
    return (
        f"The rays of {point} {fault}. They cannot tell whether photograph {photos} has the wrong "
        f"one, so the point was left out of the strip. {remedy}."
    )


def _marks(formed: Formation, strip: str) -> list[Finding]:
    measured, rays, findings = formed.photos.measurements, formed.rays, []
    misses: dict[str, list[tuple[float, str]]] = {}
    for row, size in zip(rays.mark_rows, np.hypot(*rays.mark_residuals.T), strict=True):
        if (measured.ids[row], measured.photos[row]) not in formed.photos.rejected:
            misses.setdefault(measured.photos[row], []).append((size, measured.ids[row]))
    for photo in formed.order if misses else ():
        size, mark = max(misses[photo])
        if size > _LOOSE_MARK * formed.photos.camera.focal:
            told = len(misses[photo]) >= _MARKS_TO_TELL
            text = (
                f"The fiducial marks of photograph {photo} miss their calibrated places by up to "
                f"{fixed(size, formed.decimals - 1)}{f', most of all {mark}' * told}. That "
                "displaces every point on it. Measure them again."
            )
            findings.append(Finding("warning", text, (), (_rejection(strip, mark, photo),) * told))
    return findings


def _weaknesses(formed: Formation) -> list[Finding]:
    findings = []
    if formed.noise > _NOISY * formed.photos.camera.focal:
        text = (
            f"The measurements agree only to {fixed(formed.noise, formed.decimals - 1)}, which is "
            "poor for this focal length. Check the camera, and the ids."
        )
        findings.append(
            Finding("warning", text, (), (ASK_FOCAL, ASK_PRINCIPAL_POINT, ASK_DISTORTION))
        )
    for some, text in (
        (
            [model for model in formed.models if model.points == UNKNOWNS],
            f"Only {UNKNOWNS} points orient photographs {{}}, so no y-parallax can show an error.",
        ),
        (
            [model for model in formed.models if model.weak],
            "The points of photographs {} are too few or too close together for a firm model, and "
            "the strip may kink there. Measure more, in the corners of the overlap.",
        ),
        (
            [joint for joint in formed.joints if joint.points == 1],
            "One point alone carries the scale over photographs {}, and nothing checks it. "
            "Measure another on all three.",
        ),
    ):
        if some:
            names = listing("–".join(one.photos) for one in some)
            findings.append(Finding("warning", text.format(names)))
    return findings


def _limits(formed: Formation, surveyed: Container[str]) -> list[Finding]:
    rays, findings = formed.rays, []
    twice = [rays.ids[point] for point in np.unique(rays.point[formed.count == 2])]
    if twice:
        control = [name for name in twice if name in surveyed]
        text = (
            f"Two rays cannot reveal an error along the base, which goes into the height. That "
            f"holds for {counted(len(twice), 'point')} on only two photographs"
            f"{f', among them the surveyed {listing(control)}' * bool(control)}."
        )
        findings.append(Finding("note", text))
    named = {point for one in formed.suspects for point, _ in one.candidates}
    if lost := [rays.ids[point] for point in np.unique(rays.point[formed.count < 2])]:
        lost = sorted(set(lost) - named, key=lambda name: (name not in surveyed, name))
    if lost:
        text = (
            f"With fewer than two rays in use, {counted(len(lost), 'point')} could not be "
            f"intersected: {listing(lost)}."
        )
        findings.append(Finding("warning" if lost[0] in surveyed else "note", text))
    return findings
