"""The adjustments tried so far, to compare and to go back to."""

from collections.abc import Sequence
from dataclasses import replace

from stripgui.project.model import Project, Run
from stripgui.strip.methods.registry import method_title
from stripgui.strip.result import Result


def run_of(project: Project, after: str, result: Result) -> Run:
    """The figures of the `result` of `project`."""
    plan, height = (uses.count("control") for uses in zip(*result.observed.uses, strict=True))
    bare = replace(project, runs=(), reference=None) if project.runs else project
    return Run(bare, after, result.method, (plan, height), result.rms)


def find_run(runs: Sequence[Run], project: Project) -> int | None:
    """The place of the run that had the same data and decisions."""
    wanted = project.strip_part
    return next((n for n, run in enumerate(runs) if run.project.strip_part == wanted), None)


def run_name(runs: Sequence[Run], place: int) -> str:
    """Such as "run 2, Harris on 11 + 15": its positions and heights."""
    run = runs[place]
    return "run {}, {} on {} + {}".format(place + 1, method_title(run.method), *run.control)


def with_run(project: Project, after: str, result: Result) -> Project:
    """The project with its own adjustment among its runs."""
    if find_run(project.runs, project) is not None:
        return project
    return replace(project, runs=(*project.runs, run_of(project, after, result)))
