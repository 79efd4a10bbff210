"""The first page of a strip's or a block's report, which is enough to sign."""

import math
import re
from collections import Counter
from decimal import Decimal

import numpy as np

from stripgui.components import COMPONENTS
from stripgui.files.coordinates.crs import crs_name
from stripgui.phrases import counted, length, listing
from stripgui.project.entries import is_addition
from stripgui.project.model import Project, Remark
from stripgui.project.subjects import Subject
from stripgui.report.first_page.common import Decision
from stripgui.report.strip_columns import unit_text
from stripgui.strip.inputs.observations import COLUMNS
from stripgui.strip.methods.collocation import CollocationFit
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.methods.registry import METHODS, method_title
from stripgui.strip.result import Result


def work_facts(
    project: Project, result: Result, comparison: Comparison | None
) -> list[tuple[str, str]]:
    """What was adjusted, how, and why so."""
    points, method = result.points, METHODS[result.method]
    system = crs_name(points.crs) if points.crs else "The control's own system, which is not named"
    return [
        ("Data", _data(result)),
        (
            "Coordinates",
            f"{system}; in {unit_text(points)}. The Earth was taken as {result.earth}.",
        ),
        ("Method", f"{method.title}. {method.summary}. {_tester(result)}"),
        ("Why", _why(project, result, comparison)),
    ]


def _data(result: Result) -> str:
    strips, frames = result.strips, result.basis.fit.frames
    counts = [Counter(uses) for uses in zip(*result.observed.uses, strict=True)]

    def values(use: str) -> str:
        found = zip(counts, ("position", "height"), strict=True)
        return listing(counted(count[use], noun) for count, noun in found if count[use])

    text = f"{counted(len(result.points.ids), 'point')} in {counted(len(strips), 'strip')}. "
    text += f"Control: {values('control')}." + f" Check: {values('check')}." * bool(values("check"))
    for chosen, said in (
        (
            [frame.matrix[2, 2] < 0 for frame in frames],
            "z points down in {}, which was turned over",
        ),
        (
            [not frame.line.straight for frame in frames],
            "The profiles of {} follow its bent centre line",
        ),
    ):
        if names := [strip.name for strip, so in zip(strips, chosen, strict=True) if so]:
            which = f"strip {names[0]}" if len(names) == 1 else f"each of {listing(names)}"
            text += f" {said.format(which if len(strips) > 1 else 'the strip')}."
    return text


def _tester(result: Result) -> str:
    if not (np.round(result.redundancy) > 0).any():
        return "The control has no redundancy, so it could not be tested."
    if isinstance(result.tested_by, CollocationFit):
        own = isinstance(result.basis.fit, CollocationFit)
        return f"The control was tested against the drift model{', which is this method' * own}."
    judge = METHODS[result.method].judged_by
    return f"The control was tested against {judge.title if judge else 'this method'}."


def _why(project: Project, result: Result, comparison: Comparison | None) -> str:
    given = project.reasons.get(Subject("method", project.method), "")
    parts = [given if given.endswith((".", "!", "?")) else f"{given}."] * bool(given)
    if result.comparison:
        return " ".join([*parts, "It was chosen automatically.", result.comparison.reason])
    if result.advice or not (comparison and comparison.recommended == result.method):
        parts = parts or ["It is the job's setting, and no automatic choice."]
    if advice := result.advice:
        parts.append(
            f"The advice, not taken, is to use {method_title(advice.method)}, which predicts the "
            f"control {advice.gain:.1f} times better."
        )
    elif comparison and comparison.recommended:
        own = next(trial.score for trial in comparison.trials if trial.method == result.method)
        if comparison.recommended != result.method and math.isfinite(own):
            parts.append(f"Its leave-one-out error is {length(own, result.points.unit)}.")
        parts.append(
            f"Of all the methods, {comparison.reason}"
            if math.isfinite(own)
            else "The control is too thin to compare it with the others."
        )
    return " ".join(parts)


def additions(project: Project) -> list[str]:
    """The records of typed and pasted points, which would push the decisions off the first page.

    One that was given a reason counts as a decision.
    """
    return [
        one.text
        for one in project.changes
        if is_addition(one) and Subject("change", one.text) not in project.reasons
    ]


def decisions(project: Project, result: Result) -> list[Decision]:
    """Every rejection, with how far it is off the adjusted point, and every change to the data
    but the `additions`."""
    observed, readings, unit = result.observed, result.readings, result.points.unit
    places = {
        (observed.ids[readings.point[row]], result.strips[readings.strip[row]].name): row
        for row in np.flatnonzero(readings.tied & ~readings.active.all(axis=1))
    }
    found, changes = [], {change.text: change for change in project.changes}
    added = {Subject("change", text) for text in additions(project)}
    for subject in (one for one in project.subjects_of(survey=False) if one not in added):
        size, what = math.nan, f"{subject.words} was rejected"
        reason = project.reasons.get(subject, "")
        columns = COLUMNS[subject.component == COMPONENTS[1]]
        if subject.kind == "value" and subject.name in observed.index:
            size = float(np.linalg.norm(observed.residuals[observed.index[subject.name], columns]))
        elif (
            subject.kind == "reading"
            and (row := places.get((subject.name, subject.strip))) is not None
        ):
            size = _disagreement(result, int(row), columns)
        elif subject.kind == "strip":
            what = f"{subject.words} was switched off"
        elif subject.kind == "change":
            what = subject.name.removesuffix(".")
            found.append((what, _corrected_by(changes[subject.name], result), reason))
            continue
        elif subject.kind == "method":
            continue
        found.append((what, length(size, unit) if math.isfinite(size) else "", reason))
    return found


def _corrected_by(change: Remark, result: Result) -> str:
    """Of one corrected value, to the digit. Its sentence is the only record of what it was."""
    if not (values := re.search(r" from (-?\d+\.?\d*) to (-?\d+\.?\d*)(\.$|, as )", change.text)):
        return ""
    points = result.points
    unit = (change.column.startswith("height") and points.height_unit) or points.unit
    size = abs(Decimal(values[2]) - Decimal(values[1]))
    return f"{size:,f} {unit if change.strip is None else 'as read'}"


def _disagreement(result: Result, row: int, columns: slice) -> float:
    """Of a rejected reading. A tie that is rejected in all its strips is placed by one of them,
    which then has no discrepancy; it differs from the others by as much as they do from it."""
    readings = result.readings
    sizes = np.linalg.norm(
        readings.discrepancy[readings.point == readings.point[row], columns], axis=1
    )
    return float(np.linalg.norm(readings.discrepancy[row, columns]) or np.fmax.reduce(sizes))
