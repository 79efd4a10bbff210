"""One adjustment from end to end: match, orient, fit, judge and deliver."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.phrases import listing
from stripgui.remedies import ChangeSetting, Reject
from stripgui.strip.blunders.search import find_culprits
from stripgui.strip.blunders.suspects import NOUNS, accuse, limits_of_testing
from stripgui.strip.checks.points import (
    crooked_axes,
    failed_checks,
    loose_ties,
    missing_z,
    poor_schut,
    rough_control,
)
from stripgui.strip.control_layout.adequacy import explain, extrapolation, weak_layout
from stripgui.strip.delivery import deliver, describe_strip
from stripgui.strip.fitting.fit import Fit, NotConverged, Undetermined
from stripgui.strip.inputs.job import Job, Matched, match
from stripgui.strip.inputs.observations import SURVEYED
from stripgui.strip.methods.comparison import Comparison, admit, attempt, compare, in_use, rms
from stripgui.strip.methods.registry import AUTO, METHODS
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.approximate import Start, find_start
from stripgui.strip.result import Basis, Result

_SEVERITIES = ("suspect", "warning", "note")


@cache
def _libraries(block: bool) -> ThreadpoolController:
    if block:
        import scipy.linalg  # noqa: F401  (it brings a second BLAS, which must be loaded to be bound)
    return ThreadpoolController()


@contextmanager
def one_thread(block: bool) -> Iterator[None]:
    """These matrices are small: BLAS threads only fight over them."""
    with _libraries(block).limit(limits=1):
        yield


def adjust_job(job: Job, judge: bool = True) -> Result:
    """Without `judge` the search for suspects is skipped; every figure is the same."""
    with one_thread(len(job.strips) > 1):
        matched = match(job)
        method, start, fit, comparison = _solve(job, matched)
        seen, unit = matched.observations, job.control.unit
        points, observed, readings, bounds = deliver(job, matched, fit)
        culprits, clean = find_culprits(METHODS[method], fit, start) if judge else ([], fit)
        suspects, findings = accuse(seen, clean, culprits, unit)
        findings += start.findings + matched.findings
        if judge:
            assert points.extrapolated is not None
            findings += weak_layout(fit, matched.shapes) + limits_of_testing(fit, unit)
            findings += rough_control(fit, matched, unit)
            findings += extrapolation(points.ids, points.extrapolated)
            findings += poor_schut(fit, matched, unit) + missing_z(job, matched, start)
            findings += [] if method == SIMILARITY.name else crooked_axes(fit, matched)
            findings += [] if suspects else failed_checks(observed, unit)
            findings += loose_ties(observed, readings, unit) if seen.is_block else []
        if comparison:
            findings.append(Finding("note", f"auto took {method}. {comparison.reason}"))
        tests = [fit.tests_alone(component).evidence for component in range(1 + seen.has_heights)]
        absent = [np.nan] * (2 - len(tests))
        summary = {
            "control": rms(observed.residuals, seen.held),
            "check": rms(observed.residuals, in_use(matched, "check")),
        }
        if seen.is_block:
            summary["ties"] = rms(readings.discrepancy, seen.active & (seen.rays > 1)[seen.point])
        return Result(
            method,
            start.heights,
            points,
            observed,
            readings,
            tuple(describe_strip(fit, strip, extent) for strip, extent in enumerate(bounds)),
            summary,
            np.array([evidence.redundancy for evidence in tests] + absent),
            fit.noise,
            np.array([evidence.critical_value if judge else np.nan for evidence in tests] + absent),
            fit.global_tests,
            tuple(suspects),
            tuple(sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))),
            comparison,
            Basis(fit, matched, start, bounds),
        )


def compare_methods(job: Job) -> Comparison:
    with one_thread(len(job.strips) > 1):
        matched = match(job)
        return compare(matched, _start(job, matched), job.control.unit)[0]


def _start(job: Job, matched: Matched) -> Start:
    seen = matched.observations
    admit(SIMILARITY, seen)
    control = job.control
    stated = control.unit if control.crs or control.unit != "m" else None
    try:
        return find_start(seen, matched.shapes, job.heights, stated)
    except Undetermined as fault:
        raise explain(fault, seen, matched.shapes) from None
    except (NotConverged, np.linalg.LinAlgError):
        raise AdjustmentError(
            "The strip could not be levelled on the control: the solution did not converge. "
            "Check that the ids mean the same points, and that the columns are in order."
        ) from None


def _solve(job: Job, matched: Matched) -> tuple[str, Start, Fit, Comparison | None]:
    seen, name = matched.observations, job.method
    start = comparison = fit = None
    try:
        if name != AUTO:
            admit(METHODS[name], seen)
    except AdjustmentError as error:
        with suppress(AdjustmentError):
            start = _start(job, matched)
        raise _with_alternatives(error, name, matched, start, job.control.unit) from None
    start = _start(job, matched)
    if name == AUTO:
        comparison, fit = compare(matched, start, job.control.unit)
        name = comparison.recommended or SIMILARITY.name
    try:
        fit = fit or attempt(METHODS[name], seen, start.frames, matched.shapes)
    except AdjustmentError as error:
        raise _with_alternatives(error, name, matched, start, job.control.unit) from None
    return name, start, fit, comparison


def _with_alternatives(
    error: AdjustmentError, failed: str, matched: Matched, start: Start | None, unit: str
) -> AdjustmentError:
    seen, fits = matched.observations, {}
    for method in reversed(METHODS.values()):
        with suppress(AdjustmentError):
            if start and method.name != failed:
                fits[method.name] = attempt(method, seen, start.frames, matched.shapes)
    working = sorted(fits, key=lambda name: name not in ("harris", "schut-joint"))
    text, remedies = str(error), list(error.remedies)
    if start and start.gross and working:
        culprits, clean = find_culprits(METHODS[working[0]], fits[working[0]], start)
        gross = [culprit for culprit in culprits if culprit.value in start.gross]
        for finding in accuse(seen, clean, gross, unit)[1][:3]:
            text, remedies = f"{text} {finding.text}", [*remedies, *finding.remedies]
    for value in start.gross if start and not working else ():
        name = seen.ids[value.point]
        text += f" {name}'s {NOUNS[value.component]} is grossly wrong."
        component, tie = COMPONENTS[value.component], value.reading != SURVEYED
        remedies.append(Reject(f"Reject {name}", point=name, component=component, tie=tie))
    if working:
        text += f" With this control, {listing(working, last='or')} would work."
        remedies += [
            ChangeSetting(f"Use {name}", name="method", value=name) for name in working[:2]
        ]
    elif failed != SIMILARITY.name:
        text += (
            " No other method would work: even similarity needs 2 positions, and 3 heights that "
            "are not on one line."
        )
    return AdjustmentError(text, remedies)
