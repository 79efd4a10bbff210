"""Find a point by its id, or by a part of it."""

from stripgui.ids import batches
from stripgui.progress import step
from stripgui.project.model import Project


def find_point(project: Project, text: str) -> str | None:
    """That very id, or else one that differs only in case, or else the first that holds it."""
    if text in project.control_rows or project.strips_with(text):
        return text
    lists = [tuple(project.control_rows), *(strip.ids for strip in project.strips)]
    wanted, total, done, holding = text.casefold(), sum(map(len, lists)), 0, None
    for batch in (batch for ids in lists for batch in batches(ids)):
        step("Finding", done / total)
        done += len(batch)
        for name in batch if wanted in "".join(batch).casefold() else ():
            if name.casefold() == wanted:
                return name
            if holding is None and wanted in name.casefold():
                holding = name
    return holding
