"""Outliers that may point at the method, or at a break in the strip, and not at single values."""

from itertools import groupby, pairwise

import numpy as np

from stripgui.findings import Finding
from stripgui.lsq.evidence import WEAK_REDUNDANCY
from stripgui.phrases import length, listing
from stripgui.strip.blunders.judgement import Judgement
from stripgui.strip.blunders.offsets import common_offset
from stripgui.strip.blunders.outliers import Outlier
from stripgui.strip.blunders.search import Search
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.inputs.observations import NOUNS, PLAN, SURVEYED, Observations, Value
from stripgui.strip.methods.collocation import CollocationFit

# Blunders are the exception. More than these many, and than this share of the values, are not.
_MANY, _MANY_SHARE = 3, 0.25
# So many in a row are no chance. At the end of a strip two are enough, if they miss the same way.
_RUN = 3
# So are two that miss the same way within so many places, as on one edge of successive pairs,
# unless they fail the test by this factor.
_NEAR, _MODEST = 3, 2.0
# A value with a redundancy number under these is needed where it is. To go unseen, it must fail
# the test by these factors, which chance hardly ever does.
_NARROW = ((0.25, 1.3), (WEAK_REDUNDANCY, 2.2))
_LEFT = "Automatic rejection leaves them to you."


def patterns(
    observations: Observations, search: Search, gross: list[Value]
) -> tuple[set[Value], list[Finding]]:
    """The outliers that are not safe to reject unseen, and why. The `gross` ones always are."""
    doubtful = [outlier for outlier in search.outliers if outlier.value not in gross]
    if not search.complete:
        text = (
            f"The search for blunders stopped at its limit, with {len(search.outliers)} suspects "
            "and more still coming. So many point at the method, or at control from two sources, "
            f"and not at single values. {_LEFT}"
        )
        return {outlier.value for outlier in doubtful}, [Finding("warning", text)]
    unsafe, findings = set(), []
    for component, noun in enumerate(NOUNS):
        own = [outlier for outlier in doubtful if outlier.value.component == component]
        if share := _too_many(observations, component, own):
            text = (
                f"{share} {noun}s are suspect. So many point at the method, or at control from "
                f"two sources, and not at single values. {_LEFT}"
            )
            findings.append(Finding("warning", text))
        elif own := _runs(observations, search, own):
            names = tuple(dict.fromkeys(observations.ids[one.value.point] for one in own))
            text = (
                f"The suspect {noun}s of {listing(names)} are neighbours. The strip may bend there "
                "in a way that the method cannot follow, and then they are all that holds it. "
                f"Check them against the survey. {_LEFT}"
            )
            findings.append(Finding("warning", text, names))
        unsafe |= {outlier.value for outlier in own}
    return unsafe, findings


def _too_many(observations: Observations, component: int, outliers: list[Outlier]) -> str:
    """How many of how many, if so. A block's ties must not dilute its control."""
    tested = len(set(observations.point[observations.used[:, component]].tolist()))
    surveyed = sum(outlier.value.reading == SURVEYED for outlier in outliers)
    held = int(observations.held[:, component].sum())
    for count, total, kind in ((len(outliers), tested, ""), (surveyed, held, " surveyed")):
        if count > max(_MANY, _MANY_SHARE * total):
            return f"{count} of {total}{kind}"
    return ""


def narrow_verdicts(search: Search, tested: Fit | None) -> tuple[set[Value], list[Finding]]:
    """Outliers of the drift model that fail its test narrowly, and that little else could replace.
    One in twenty clean jobs has a suspect, and to lose such a one would bend the strip."""
    narrow = []
    for outlier in search.outliers if tested else ():
        assert tested
        tests = tested.tests(outlier.value.component)
        if outlier.rivals or outlier.value.reading != SURVEYED or outlier.value not in tests.values:
            continue
        share = tests.evidence.redundancy_numbers[tests.values.index(outlier.value)].min()
        factor = outlier.statistic / tests.evidence.critical_value
        if any(share < needed and factor < least for needed, least in _NARROW):
            narrow.append(outlier.value)
    if not (narrow and tested):
        return set(), []
    names = tuple(dict.fromkeys(tested.observations.ids[value.point] for value in narrow))
    text = (
        f"The case against {listing(names)} is narrow: the strip may have drifted that far, and "
        f"little else holds it there. Check against the survey first. {_LEFT}"
    )
    return set(narrow), [Finding("warning", text, names)]


def two_sources(judgement: Judgement, unit: str) -> tuple[set[Value], list[Finding]]:
    """Groups of control with a common offset. Any outlier may be its victim."""
    fit, out = judgement.tested or judgement.drift, judgement.search.values
    findings = []
    if not isinstance(fit, CollocationFit):
        return set(), []
    for component in range(1 + fit.observations.has_heights):
        if (offset := common_offset(fit, component, out)) is None:
            continue
        names = tuple(fit.observations.ids[value.point] for value in offset.values)
        size = length(float(np.linalg.norm(offset.shift)), unit)
        way = "off" if component == PLAN else "too low" if offset.shift[0] > 0 else "too high"
        text = (
            f"The {NOUNS[component]}s of {listing(names)} all seem {size} {way}, against the rest "
            "of the control. They may be in another datum, or the strip breaks beside them. Check "
            "where they came from."
        )
        text += f" The suspects may be sound. {_LEFT}" * bool(out)
        findings.append(Finding("warning", text, names))
    return set(out if findings else ()), findings


def _runs(observations: Observations, search: Search, outliers: list[Outlier]) -> list[Outlier]:
    """Those of one component that lie together along a strip, as if it swerved there."""
    if len(outliers) < 2:
        return []
    by_point, component = {one.value.point: one for one in outliers}, outliers[0].value.component
    modest = _MODEST * search.clean.tests(component).evidence.critical_value
    found: dict[int, Outlier] = {}
    for frame, rows in zip(search.clean.frames, observations.by_strip, strict=True):
        used = observations.used[rows, component]
        chainage = frame.locate(observations.xyz[rows], observations.time[rows]).chainage
        points = observations.point[rows][used][np.argsort(chainage[used])].tolist()
        for suspect, group in groupby(points, by_point.__contains__):
            if suspect and len(run := {point: by_point[point] for point in group}) > 1:
                first, second, *_ = (outlier.discrepancy for outlier in run.values())
                at_end = points[0] in run or points[-1] in run
                if len(run) >= _RUN or (at_end and first @ second > 0):
                    found |= run
        slight = [
            (place, by_point[point])
            for place, point in enumerate(points)
            if point in by_point and by_point[point].statistic < modest
        ]
        for (here, one), (there, other) in pairwise(slight):
            if there - here <= _NEAR and one.discrepancy @ other.discrepancy > 0:
                found |= {one.value.point: one, other.value.point: other}
    return list(found.values())
