"""What rejecting or restoring the selected point would do, worked out before it is done."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from stripgui.components import COMPONENTS
from stripgui.errors import StripguiError
from stripgui.gui.state.background import Latest, Task
from stripgui.gui.state.selection import Target
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips.decisions import MOST_WEIGHED, affected, described, marked
from stripgui.gui.widgets.basic import column, label
from stripgui.phrases import fixed, length
from stripgui.plots.labels import shortened
from stripgui.project.adjusting import Preview, preview
from stripgui.project.model import Project
from stripgui.report.strip_columns import plan_and_height
from stripgui.strip.inputs.observations import Use
from stripgui.strip.methods.registry import method_title
from stripgui.strip.result import Result

# The repaint after a decision comes first.
_DELAY_MS = 120
# A smaller movement is zero as it is written.
_STILL = 0.0005
_IDLE = "Select a point to see what rejecting it would do."


def _rms(kind: str, was: float, now: float, unit: str) -> str:
    """Of the "control", the "check" points or the "ties", of which there may be none."""
    name = {"control": "RMS", "check": "check RMS", "ties": "tie RMS"}[kind]
    if not math.isfinite(now):
        return f"no {name} would be left"
    return (
        f"{name} {fixed(was)} → {fixed(now)} {unit}"
        if math.isfinite(was)
        else f"{name} would be {fixed(now)} {unit}"
    )


def _moves(result: Result, after: Preview) -> str:
    if after.shift >= _STILL:
        shift = length(after.shift, result.points.unit)
        return f"points move up to {shift} ({shortened(after.moved)})"
    # That shift is of the pass points, if there are any, and they may have no height to move.
    was, now = (one.points.coordinates[result.observed.rows] for one in (result, after.result))
    return "only surveyed points move" if (abs(now - was) >= _STILL).any() else "no point moves"


def sentences(project: Project, result: Result, targets: list[Target]) -> str:
    lines, unit = [], result.points.unit
    for number, component in enumerate(COMPONENTS[: 1 + bool(result.heights)]):
        uses: tuple[Use, ...] = ("rejected", "control")
        changes = ((use, marked(project, use, component, targets)) for use in uses)
        use, trial = next((pair for pair in changes if not pair[1].equals(project)), (None, None))
        if not (use and trial):
            continue
        moved = affected(project, use, component, targets)
        name = described(use, component, moved)
        try:
            after = preview(trial, result)
        except StripguiError:
            lines.append(f"{name}: {method_title(project.method)} could not run then.")
            continue
        if result.heights and not after.result.heights:
            lines.append(f"{name}: no point would be given a height.")
            continue
        point = moved[0][0]
        kind = "ties" if targets[0][1] or point not in project.control_rows else "control"
        kind = "check" if use == "rejected" and project.use(point, component) == "check" else kind
        triples = [one.rms.get(kind, np.full(3, np.nan)) for one in (result, after.result)]
        was, now = plan_and_height(triples)[:, number]
        rms = _rms(kind, was, now, unit)
        if kind != "check" and round(after.result.redundancy[number]) == 0:
            # The RMS is then zero whatever the errors, and would read as a gain.
            rms = "no redundancy would be left, so no error could show"
        lines.append(f"{name}: {rms}; {_moves(result, after)}.")
    return "\n".join(lines)


class PreviewLine(QWidget):
    """`refresh` it when the selection or the result has changed."""

    def __init__(self, state: StripState) -> None:
        super().__init__()
        self._state, self.previewer = state, Latest(self)
        self.text = label(_IDLE, wrap=True, muted=True)
        self.text.setMinimumHeight(2 * self.text.fontMetrics().lineSpacing())
        self.text.setMinimumWidth(120)
        self.setLayout(column(self.text, margin=4))
        self._timer = QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._start)

    def refresh(self) -> None:
        self.previewer.drop()
        self._timer.stop()
        result, ids = self._state.result, self._state.selection.ids
        wanted = (
            result
            and 0 < len(ids) <= MOST_WEIGHED
            and all(id in result.observed.index for id in ids)
        )
        self._say("" if wanted else _IDLE)
        if wanted:
            self._timer.start()

    def _start(self) -> None:
        state = self._state
        if state.result:
            job = partial(sentences, state.session.project, state.result, state.selection.targets)
            self.previewer.request(job, self._arrived)

    def _arrived(self, task: Task[str]) -> None:
        self._say(task.result() or _IDLE)

    def _say(self, text: str) -> None:
        roles = QPalette.ColorRole
        self.text.setForegroundRole(roles.PlaceholderText if text == _IDLE else roles.WindowText)
        self.text.setText(text)
