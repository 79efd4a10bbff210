"""One adjustment from end to end: match, orient, fit, deliver and judge."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.lsq.threads import one_thread
from stripgui.phrases import listing
from stripgui.remedies import ChangeSetting, Reject
from stripgui.strip.blunders.judgement import judge
from stripgui.strip.blunders.patterns import narrow_verdicts, patterns, two_sources
from stripgui.strip.blunders.refits import Refits
from stripgui.strip.blunders.search import find_outliers
from stripgui.strip.blunders.suspects import describe_outliers
from stripgui.strip.checks.registry import CHECKS
from stripgui.strip.control_layout.adequacy import explain
from stripgui.strip.delivery import deliver
from stripgui.strip.fitting.fit import Fit, Method, NotConverged, Undetermined
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.inputs.job import Job, Matched, match
from stripgui.strip.inputs.observations import NOUNS, SURVEYED
from stripgui.strip.methods.comparison import Comparison, admit, attempt, compare
from stripgui.strip.methods.registry import AUTO, METHODS, method_title
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.approximate import Orientation, orient
from stripgui.strip.orientation.earth import on_the_earth
from stripgui.strip.result import Result
from stripgui.strip.statistics import retested

_SEVERITIES = ("suspect", "warning", "note")


def adjust_job(job: Job) -> Result:
    """The coordinates. The suspects, the advice and the checks come with `judge_result`."""
    with one_thread(len(job.strips) > 1):
        matched = match(job)
        orientation = _orient(job, matched)
        method, fits, comparison = _fit(job, matched, orientation)
        return deliver(job, matched, orientation, fits, method.name, comparison)


def judge_result(result: Result) -> Result:
    """With its suspects, its advice and its checks."""
    basis, unit = result.basis, result.points.unit
    observations = basis.matched.observations
    with one_thread(observations.is_block):
        judgement = judge(basis.fits, METHODS[result.method], basis.orientation)
        search = judgement.search
        unsafe, warnings = patterns(observations, search, basis.orientation.certainly_gross)
        narrow, doubts = narrow_verdicts(search, judgement.tested)
        beside, offsets = two_sources(judgement, unit)
        if offsets:
            # The drift model predicts such control better only by bending to the step.
            judgement = replace(judgement, advice=None)
        unsafe, warnings = unsafe | narrow | beside, warnings + doubts
        suspects, findings = describe_outliers(
            observations, search.clean, search.suspects, unit, unsafe, basis.job.corrected
        )
        result = replace(
            retested(replace(result, points=basis.points), judgement),
            suspects=tuple(suspects),
            judgement=judgement,
        )
        findings += [*warnings, *result.findings]
        findings += [finding for check in CHECKS for finding in check(result)]
    findings.sort(key=lambda finding: _SEVERITIES.index(finding.severity))
    # A second source accounts for the suspects, so it is to be read before them.
    return replace(result, findings=(*offsets, *findings))


def compare_methods(job: Job) -> Comparison:
    """Every method's errors on this job, whichever method the job names."""
    with one_thread(len(job.strips) > 1):
        matched = match(job)
        return _compare(job, matched, _orient(replace(job, method=AUTO), matched))[0]


def _compare(
    job: Job, matched: Matched, orientation: Orientation
) -> tuple[Comparison, dict[str, Fit]]:
    return compare(matched, orientation.frames, orientation.certainly_gross, job.control.unit)


def _orient(job: Job, matched: Matched) -> Orientation:
    """Where the chosen method lacks control as well, that is the first thing to say."""
    try:
        return _orientation(job, matched)
    except AdjustmentError:
        try:
            admit(METHODS.get(job.method, SIMILARITY), matched.observations)
        except AdjustmentError as error:
            if job.method != AUTO:
                raise _with_alternatives(
                    error, job.method, matched, None, job.control.unit
                ) from None
        raise


def _orientation(job: Job, matched: Matched) -> Orientation:
    observations = matched.observations
    admit(SIMILARITY, observations)
    control = job.control
    stated = control.unit if control.crs or control.unit != "m" else None
    try:
        found = orient(observations, matched.shapes, job.heights, stated, job.turn_over)
        found = on_the_earth(found, observations, matched.shapes, control, job.earth)
    except Undetermined as fault:
        raise explain(fault, observations, matched.shapes) from None
    except (NotConverged, np.linalg.LinAlgError):
        raise AdjustmentError(
            "The strip could not be levelled on the control: the solution did not converge. "
            "Check that the ids mean the same points, and that the columns are in order."
        ) from None
    return replace(found, frames=list(map(Frame.following, found.frames, matched.shapes)))


def _fit(
    job: Job, matched: Matched, orientation: Orientation
) -> tuple[Method, dict[str, Fit], Comparison | None]:
    """The method; its fit, among any others that were made; and for `auto` their comparison."""
    name, comparison, fits = job.method, None, dict[str, Fit]()
    if name == AUTO:
        comparison, fits = _compare(job, matched, orientation)
        name = comparison.recommended or SIMILARITY.name
    try:
        if name not in fits:
            fits[name] = attempt(
                METHODS[name], matched.observations, orientation.frames, matched.shapes
            )
    except AdjustmentError as error:
        raise _with_alternatives(error, name, matched, orientation, job.control.unit) from None
    return METHODS[name], fits, comparison


def _with_alternatives(
    error: AdjustmentError,
    failed: str,
    matched: Matched,
    orientation: Orientation | None,
    unit: str,
) -> AdjustmentError:
    observations, fits = matched.observations, {}
    for method in reversed(METHODS.values()):
        with suppress(AdjustmentError):
            if orientation and method.name != failed:
                fits[method.name] = attempt(
                    method, observations, orientation.frames, matched.shapes
                )
    working = sorted(fits, key=lambda name: name not in ("harris", "schut-joint"))
    text, remedies = str(error), list(error.remedies)
    if orientation and orientation.gross and working:
        search = find_outliers(Refits(fits, orientation), METHODS[working[0]])
        gross = [outlier for outlier in search.outliers if outlier.value in orientation.gross]
        for finding in describe_outliers(observations, search.clean, gross, unit)[1][:3]:
            text, remedies = f"{text} {finding.text}", [*remedies, *finding.remedies]
    for value in orientation.gross if orientation and not working else ():
        name = observations.ids[value.point]
        text += f" {name}'s {NOUNS[value.component]} is grossly wrong."
        component, tie = COMPONENTS[value.component], value.reading != SURVEYED
        remedies.append(Reject(f"Reject {name}", point=name, component=component, tie=tie))
    if working:
        text += f" With this control, {listing(map(method_title, working), last='or')} would work."
        remedies += [
            ChangeSetting(f"Use {method_title(name)}", name="method", value=name)
            for name in working[:2]
        ]
    elif failed != SIMILARITY.name:
        text += (
            " No other method would work: even Similarity needs 2 positions, and 3 heights that "
            "are not on one line."
        )
    return AdjustmentError(text, remedies)
