"""New data takes the place of old only when the operator has seen what goes with it."""

from dataclasses import replace
from pathlib import PureWindowsPath

from PySide6.QtWidgets import QWidget

from stripgui.files.coordinates.crs import crs_name
from stripgui.files.loading import with_crs
from stripgui.gui.widgets.dialogs import ask
from stripgui.phrases import counted, listing
from stripgui.progress import Cancelled
from stripgui.project.model import FROM_SURVEY, OF_SURVEY, Project

REPLACE, KEEP, DROP = "Replace", "Replace, keep decisions", "Replace, drop decisions"


def _from(source: str) -> str:
    return f" from {PureWindowsPath(source).name}" if source else ""


def _agreed(parent: QWidget, text: str, *answers: str) -> str:
    if (answer := ask(parent, text, *answers)) is None:
        raise Cancelled
    return answer


def control_replaced(parent: QWidget, before: Project, after: Project) -> Project:
    """`after`, with the decisions on the old control if they are wanted. Raises `Cancelled`."""
    old, new = before.control, after.control
    if old is None or new is None or new is old:
        return after
    if inherited := None if new.crs else old.crs:
        after = with_crs(after, inherited)
    decided = {key: use for key, use in before.uses.items() if after.use(*key)}
    corrected = {
        c.id
        for c in before.changes
        if c.strip is None and c.id and c.column not in (FROM_SURVEY, OF_SURVEY)
    }
    if old.source == new.source and not (before.uses or corrected):
        return after
    text = f"Replace the control{_from(old.source)} with the new control{_from(new.source)}?"
    if inherited:
        text += f" It names no coordinate system, and will be taken to be in {crs_name(inherited)}."
    if old.source != new.source and new.source:
        text += " To use both, choose File > Merge control."
    if corrected:
        text += f" Your corrections to {listing(sorted(corrected))} will be lost."
    if decided:
        text += f" You have decided on {listing(dict.fromkeys(point for point, _ in decided))}."
    if _agreed(parent, text, *((KEEP, DROP) if decided else (REPLACE,))) == KEEP:
        for (point, component), use in decided.items():
            after = after.mark(point, use, component)
        after = replace(after, reasons=before.reasons)
    return after


def confirm_survey(parent: QWidget, before: Project, after: Project) -> None:
    """Raises `Cancelled` if the survey or the equations of `before` are to stay."""
    old, new = before.network, after.network
    if before.equations.strip() and after.equations != before.equations:
        _agreed(parent, "Replace the equations with those of this file?", REPLACE)
    if old is None or new is None or new is old:
        return
    lost = [counted(len(before.rejected_observations), "rejection")]
    lost = lost * bool(before.rejected_observations) + ["reduction"] * bool(before.reduce_to)
    lost += [counted(len(before.survey_changes), "correction")] * bool(before.survey_changes)
    if lost or old.source != new.source:
        text = f"Replace the survey{_from(old.source)} with the new one{_from(new.source)}?"
        _agreed(parent, text + f" Its {listing(lost)} will be lost." * bool(lost), REPLACE)
