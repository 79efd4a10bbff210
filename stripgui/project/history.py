"""Undo and redo without limit. Projects share their data, so a step costs next to nothing."""

from dataclasses import dataclass

from stripgui.project.model import Project


@dataclass(frozen=True)
class Step:
    """`label` names the decision that led to `project`; `account` may tell more of it."""

    label: str
    project: Project
    account: str = ""


class History:
    """The steps that led to the present project, and those that were undone."""

    def __init__(self, project: Project) -> None:
        self._done, self._undone = [Step("", project)], list[Step]()

    @property
    def present(self) -> Step:
        """The last step that stands."""
        return self._done[-1]

    @property
    def previous(self) -> Project:
        """As it was before the last step; at the start, as it is."""
        return self._done[-2:][0].project

    @property
    def cause(self) -> str:
        """The label of the step that gave the strips their present data and decisions."""
        wanted, label = self.present.project.strip_part, ""
        for step in reversed(self._done):
            if step.project.strip_part != wanted:
                break
            label = step.label
        return label

    @property
    def undoable(self) -> str | None:
        """The label of the step that `undo` would take back."""
        return self.present.label if len(self._done) > 1 else None

    @property
    def redoable(self) -> str | None:
        """The label of the step that `redo` would take again."""
        return self._undone[-1].label if self._undone else None

    def record(self, step: Step) -> None:
        """Take a new step; what was undone is lost."""
        self._done.append(step)
        self._undone.clear()

    def undo(self) -> None:
        """Take the last step back, if there is one."""
        if self.undoable is not None:
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        """Take the last undone step again, if there is one."""
        if self._undone:
            self._done.append(self._undone.pop())
