"""The adjustments tried so far, to compare and to go back to."""

from dataclasses import dataclass, replace

from stripgui.arrays import Floats
from stripgui.project.model import Project
from stripgui.strip.result import Result


@dataclass(frozen=True, eq=False)
class Run:
    """`control` counts the positions and the heights in use; `after` is the decision behind it."""

    project: Project
    after: str
    method: str
    control: tuple[int, int]
    rms: dict[str, Floats]

    @classmethod
    def of(cls, project: Project, after: str, result: Result) -> "Run":
        """The figures of the `result` of `project`."""
        plan, height = (uses.count("control") for uses in zip(*result.observed.uses, strict=True))
        return cls(project, after, result.method, (plan, height), result.rms)

    def restored(self, project: Project) -> Project:
        """The survey and the equations stay as they are now."""
        return replace(project, **self.project.strip_part)


def find_run(runs: list[Run], project: Project) -> int | None:
    """The place of the run that had the same data and decisions."""
    wanted = project.strip_part
    return next((n for n, run in enumerate(runs) if run.project.strip_part == wanted), None)
