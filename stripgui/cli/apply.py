"""`stripgui apply`: carry a cloud, a mesh, a model or a trajectory to the ground."""

import argparse
from pathlib import Path

from stripgui.cli.output import add_overwrite, print_json, terminal_progress
from stripgui.cli.terminal import one_line
from stripgui.files.applying import apply_to, check_apply
from stripgui.files.project_file.document import load_project
from stripgui.project.adjusting import adjust


def configure(parser: argparse.ArgumentParser) -> None:
    """Add every option of `stripgui apply`."""
    add = parser.add_argument
    add("project", metavar="PROJECT", help="as saved by the window, or by adjust --save")
    about = "LAS, LAZ, PLY, XYZ, a COLMAP folder or a trajectory, in the strip file's coordinates"
    add("input", metavar="INPUT", type=Path, help=about)
    about = "in the input's format; LAS and LAZ may be exchanged"
    add("-o", "--output", metavar="OUTPUT", type=Path, required=True, help=about)
    add("--strip", metavar="NAME", help="in a block, the strip that the input belongs to")
    add("--json", action="store_true", help="print one JSON object")
    add_overwrite(parser)


def run(arguments: argparse.Namespace) -> None:
    """Adjust the project as it was saved, and write the output."""
    source, target, overwrite = arguments.input, arguments.output, arguments.overwrite
    with terminal_progress():
        project = load_project(arguments.project)
        inputs = (*project.sources, arguments.project)
        check_apply(source, target, inputs, overwrite)
        result = adjust(project)
        done = apply_to(result, source, target, arguments.strip, inputs, overwrite)
    notes = [f"The adjustment has a suspect: {one.hint}" for one in result.suspects]
    notes += done.notes
    if arguments.json:
        beyond = [done.summary] * bool(done.beyond)
        counts = {"points": done.points, "beyond_control": done.beyond}
        print_json({"format": done.format, **counts, "warnings": beyond + notes})
        return
    for line in (f"{target}: {done.summary}", *notes):
        print(one_line(line))
