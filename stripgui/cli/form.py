"""`stripgui form`: form strips from photo coordinates, without adjusting them."""

import argparse

from stripgui.cli.advice import finding_text
from stripgui.cli.camera_options import add_camera_options, camera_of, decided_on_photos
from stripgui.cli.inspect import add_reading_options, reading_options
from stripgui.cli.output import add_overwrite, print_json, print_table, terminal_progress
from stripgui.cli.terminal import one_line
from stripgui.errors import InputError
from stripgui.files.export.formed import write_strips
from stripgui.files.formation_json import formation_document
from stripgui.files.kinds import kind_of
from stripgui.files.loading import open_sample, read_project
from stripgui.files.project_file.document import load_project
from stripgui.findings import Finding
from stripgui.phrases import counted, fixed, listing
from stripgui.points import Strip
from stripgui.project.model import Project
from stripgui.project.photos import formation_of, formed_strips, photo_findings
from stripgui.remedies import TurnRows
from stripgui.report.columns import as_table
from stripgui.report.forming.columns import mark_columns, model_columns
from stripgui.strip.forming.rays import ASK_FOCAL


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="photo coordinates, or one project file")
    add("--sample", metavar="NAME", help="a bundled job: simulated-photos")
    add("--strip-columns", metavar="LIST", help="the columns in order, - to skip: photo,id,x,y,-")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="FILE", help="write the strip as .csv; of several, one file each")
    add_overwrite(parser)
    add_camera_options(parser)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    with terminal_progress():
        project = decided_on_photos(_load(arguments), arguments)
        if not (strips := formed_strips(project)):
            raise InputError("This job has no photographs. Give a file of photo,id,x,y.")
        inputs = (*project.sources, *arguments.files, arguments.fiducials)
        written = []
        if arguments.output:
            written = write_strips(strips, arguments.output, inputs, arguments.overwrite)
    doubts = _upward_pixels(strips) if arguments.rows_down is None and not project.control else []
    if arguments.json:
        document = formation_document(project) | {"files": list(map(str, written))}
        document["warnings"] += [doubt.text for doubt in doubts]
        print_json(document)
        return
    for strip in strips:
        _print(strip)
    read = [Finding("warning", text) for text in project.warnings]
    for finding in (*read, *doubts, *photo_findings(project)):
        print(finding_text(finding, arguments))
    if written:
        print(one_line(f"Written: {listing(map(str, written), len(written))}"))


def _load(arguments: argparse.Namespace) -> Project:
    files = arguments.files
    if bool(files) == bool(arguments.sample):
        raise InputError("Give files of photo coordinates, or one project file, or --sample NAME.")
    if arguments.sample:
        return open_sample(arguments.sample)
    if len(files) == 1 and kind_of(files[0]) == "project":
        return load_project(files[0])
    if (camera := camera_of(arguments)) is None:
        raise InputError("Forming a strip needs the camera's focal length.", [ASK_FOCAL])
    options = reading_options(arguments, arguments.strip_columns)
    return read_project(files, None, options, camera=camera)


def _upward_pixels(strips: list[Strip]) -> list[Finding]:
    """A mirrored strip forms as well as a true one, and here no control can tell them apart."""
    names = tuple(
        strip.name
        for strip in strips
        if (photos := strip.photos)
        and not (photos.camera.rows_down or photos.camera.fiducials)
        and photos.measurements.xy.min() >= 0
    )
    text = (
        "x and y count from a corner, as pixels do, and y was taken to grow upward. If it counts "
        "rows from the top, the strip is a mirror image."
    )
    remedy = TurnRows("Take y as growing downward", down=True, strips=names)
    return [Finding("warning", text, remedies=(remedy,))] if names else []


def _print(strip: Strip) -> None:
    formed = formation_of(strip)
    points = counted(len(formed.ids) - len(formed.centres), "point")
    print(f"Strip {one_line(strip.name)}: {counted(len(formed.order), 'photograph')}, {points}\n")
    for columns in (model_columns(formed), mark_columns(formed)):
        if (table := as_table(columns)).rows:
            print_table(table.header, table.rows, table.left)
            print()
    noise = fixed(formed.noise, formed.decimals, "unknown")
    print(f"Standard deviation of a photo coordinate: {noise}\n")
