"""An adjusted survey as the strips' ground control."""

from dataclasses import replace

from stripgui.findings import Finding
from stripgui.phrases import counted, listing
from stripgui.project.edits import set_control
from stripgui.project.model import FROM_SURVEY, Project, Remark
from stripgui.remedies import Remedy, SupplyControl
from stripgui.survey.result import NetworkResult

SUPPLY = SupplyControl("Use as the strips' control")


def supplied(project: Project, survey: NetworkResult) -> Project:
    """The control is a copy, so what was doubtful in the survey must go with it."""
    doubts = listing(suspect.key for suspect in survey.suspects)
    warnings = [f"The survey that gave the control has suspects: {doubts}."] * bool(doubts)
    project = set_control(project, survey.as_control(), warnings)
    text = "The control is the result of adjusting the survey"
    text += f", with {counted(len(survey.rejected), 'observation')} rejected" * bool(
        survey.rejected
    )
    record = Remark(f"{text}.", None, project.survey_state, FROM_SURVEY)
    return replace(project, changes=(*project.changes, record))


def outdated_control(project: Project, remedy: Remedy) -> list[Finding]:
    """A warning with that `remedy`, if the survey has changed since it gave the control."""
    text = (
        "The survey has changed since it gave the strips' control. Take the control from it again."
    )
    return [Finding("warning", text, remedies=(remedy,))] if project.survey_has_moved_on else []
