"""The one `adjust` that the window, the command line and scripts all call."""

from dataclasses import dataclass, replace

import numpy as np

from stripgui.errors import AdjustmentError, InputError
from stripgui.findings import Finding
from stripgui.points import Strip, height_factor
from stripgui.progress import step
from stripgui.project.control_faults import doubted_heights, held_fixed, true_causes
from stripgui.project.edits import remedied
from stripgui.project.model import Project
from stripgui.project.photos import for_photos, photo_causes, photo_findings
from stripgui.project.supply import outdated_control
from stripgui.remedies import Ask, ChangeSetting, Reject, ShowSurvey
from stripgui.strip.adjustment import adjust_job, judge_result
from stripgui.strip.blunders.judgement import FEW_READINGS
from stripgui.strip.blunders.suspects import Suspect
from stripgui.strip.inputs.job import Job
from stripgui.strip.result import Result

_ROUNDS = 5
AUTOMATIC = "Rejected automatically: the test singled it out."


def strips_in_use(project: Project) -> list[Strip]:
    """Those that are not switched off."""
    return [strip for strip in project.strips if strip.name not in project.off]


def job_of(project: Project) -> Job:
    """What the mathematics needs of a project. Raises `InputError` without strips or control."""
    strips = strips_in_use(project)
    if not strips:
        raise InputError(
            "Every strip is switched off. Switch one on."
            if project.strips
            else "There is no strip yet. Open a strip file."
        )
    if project.control is None:
        raise InputError(
            "There is no control yet. Open a control file.",
            [Ask("Open a control file", setting="control")],
        )
    axis = project.axis
    if axis and any(set(axis) <= set(s.ids) for s in project.strips if s.name in project.off):
        axis = axis if any(set(axis) <= set(strip.ids) for strip in strips) else None
    # A formed strip has its z up, and at the scale of x and y.
    formed = all(strip.photos for strip in strips)
    return Job(
        strips=strips,
        control=held_fixed(project.control),
        method=project.method,
        heights="model" if formed else project.heights,
        axis=axis,
        sigma=project.sigma,
        uses=project.uses,
        untied=project.untied,
        earth=project.earth,
        turn_over=project.turn_over and not formed,
        corrected=project.mended,
    )


def adjust(project: Project) -> Result:
    """Adjust the project's strips on its control. Raises `StripguiError` if that cannot be done."""
    return judged(project, _coordinates(project))


def _coordinates(project: Project) -> Result:
    with true_causes(job := job_of(project)), photo_causes(project):
        result = adjust_job(job)
    return replace(result, points=result.points.delivered())


def adjust_quickly(project: Project) -> Result:
    """The coordinates first. Unless the job is small, the result is still to be `judged`."""
    result = _coordinates(project)
    return judged(project, result) if len(result.readings.point) <= FEW_READINGS else result


def judged(project: Project, result: Result) -> Result:
    """The project's result with its suspects, its advice and all its warnings."""
    result = judge_result(result)
    findings = (*doubted_heights(result.basis.job), *result.findings)
    findings = tuple(replace(f, remedies=for_photos(project, f.remedies)) for f in findings)
    result = replace(result, points=result.points.delivered(), findings=findings)
    remedies = {note.text: note.remedies for note in project.notes}
    read = outdated_control(project, ShowSurvey("Go to the survey"))
    read += [Finding("warning", text, remedies=remedies[text]) for text in project.warnings]
    read += photo_findings(project, result.method)
    ahead = sum(finding.severity != "note" for finding in result.findings)
    return replace(result, findings=(*result.findings[:ahead], *read, *result.findings[ahead:]))


def _suspects(project: Project) -> tuple[Suspect, ...]:
    """Where a gross error stops the method from converging, one that runs is asked to name it."""
    try:
        return adjust(project).suspects
    except AdjustmentError as error:
        gross = {(r.point, r.component) for r in error.remedies if isinstance(r, Reject)}
        others = [remedy for remedy in error.remedies if isinstance(remedy, ChangeSetting)]
        found = adjust(remedied(project, others[0])).suspects if gross and others else ()
        if named := tuple(s for s in found if (s.id, s.component) in gross and not s.rivals):
            return named
        raise


def auto_reject(project: Project) -> tuple[Project, list[Suspect]]:
    """Reject every suspect that is certain, and say which. The rest need a person to decide."""
    rejected: list[Suspect] = []
    suspects = _suspects(project)
    for _ in range(_ROUNDS):
        step("Rejecting suspects")
        certain = [suspect for suspect in suspects if suspect.is_certain]
        if not certain:
            break
        trial = project
        for suspect in certain:
            trial = remedied(trial, suspect.rejection)
        try:
            suspects = _suspects(trial)
        except AdjustmentError:
            # The method cannot do without them; they stay, and stay named.
            break
        project = trial.explain(set(trial.subjects) - set(project.subjects), AUTOMATIC)
        rejected += certain
    return project, rejected


@dataclass(frozen=True, eq=False)
class Preview:
    """What a decision would do: the new result, and the point that would move most."""

    result: Result
    moved: str
    shift: float


def preview(project: Project, present: Result) -> Preview:
    """`project` differs from the one behind `present` only in how points are used."""
    points = (result := _coordinates(project)).points
    moves = points.coordinates - present.points.coordinates
    moves[:, 2] /= height_factor(points.crs, points.unit)
    shifts = np.sqrt(np.nansum(moves**2, 1))
    if len(shifts) > len(present.observed.rows):
        surveyed = ~np.isnan(present.observed.surveyed).all(axis=1)
        shifts[present.observed.rows[surveyed]] = -1.0
    return Preview(result, result.points.ids[shifts.argmax()], float(shifts.max()))
