"""`stripgui adjust`: adjust a strip, or several as a block."""

import argparse
import json
import os
import sys
from dataclasses import replace

from stripgui.cli.adjust_options import add_options, decided, export_options
from stripgui.cli.advice import finding_text
from stripgui.cli.camera_options import camera_of, decided_on_photos
from stripgui.cli.inspect import reading_options
from stripgui.cli.output import print_table, terminal_progress
from stripgui.cli.terminal import one_line
from stripgui.errors import InputError, OutputError
from stripgui.files.export import check_export, export_points
from stripgui.files.kinds import kind_of
from stripgui.files.loading import open_sample, read_project, with_crs, with_reading
from stripgui.files.points.reading import read_points
from stripgui.files.project_file.document import check_save, load_project, save_project
from stripgui.files.result_json import summary
from stripgui.grids import axes_of
from stripgui.project.adjusting import AUTOMATIC, adjust, auto_reject
from stripgui.project.model import Project
from stripgui.project.runs import with_run
from stripgui.report import strip_columns as columns
from stripgui.report.columns import Column, as_table
from stripgui.strip.blunders.suspects import Suspect
from stripgui.strip.methods.registry import method_title
from stripgui.strip.result import Result

MOST_ROWS = 40
configure = add_options


def run(arguments: argparse.Namespace) -> None:
    with terminal_progress():
        project = decided(decided_on_photos(_load(arguments), arguments), arguments)
        inputs = (*project.sources, *arguments.files, arguments.fiducials or "")
        _check_outputs(arguments, project, inputs)
        project, rejected = auto_reject(project) if arguments.auto_reject else (project, [])
        result = adjust(project)
        project = with_run(project, "The command line", result)
        notes = _write_outputs(arguments, project, result, inputs)
    if arguments.json:
        document = summary(result, rejected)
        document["warnings"] += notes
        print(json.dumps(document, allow_nan=False))
        return
    _print(project, result, rejected, arguments)
    for note in notes:
        print(note, file=sys.stderr)


def _load(arguments: argparse.Namespace) -> Project:
    files, control = arguments.files, reading_options(arguments, arguments.control_columns)
    if bool(files) == bool(arguments.sample):
        raise InputError(
            "Give strip files with --control FILE, or one project file, or --sample NAME."
        )
    if arguments.sample:
        project = open_sample(arguments.sample)
    elif "project" not in map(kind_of, files):
        strips = reading_options(arguments, arguments.strip_columns)
        return read_project(files, arguments.control, strips, control, camera_of(arguments))
    elif len(files) == 1:
        project = load_project(files[0])
    else:
        raise InputError("A project file holds its own strips. Give it alone.")
    if arguments.control:
        reading = read_points(arguments.control, "control", control)
        return with_reading(project, replace(reading, strip=None))
    return with_crs(project, arguments.crs) if arguments.crs else project


def _check_outputs(
    arguments: argparse.Namespace, project: Project, inputs: tuple[str, ...]
) -> None:
    """A name that cannot be used must stop the run before anything is written."""
    named = [arguments.output, arguments.report, arguments.plot, arguments.save]
    paths = [os.path.normcase(os.path.realpath(path)) for path in named if path]
    if len(set(paths)) < len(paths):
        raise OutputError("Two outputs have one name. Give each its own.")
    if arguments.output:
        crs = project.control.crs if project.control else None
        check_export(arguments.output, crs, inputs, export_options(arguments), arguments.overwrite)
    if arguments.report:
        from stripgui.report.write import check_report

        check_report(arguments.report, inputs, arguments.overwrite)
    if arguments.plot:
        from stripgui.report.figures import check_plot

        check_plot(arguments.plot, inputs, arguments.overwrite)
    if arguments.save:
        check_save(project, arguments.save, arguments.overwrite)


def _write_outputs(
    arguments: argparse.Namespace, project: Project, result: Result, inputs: tuple[str, ...]
) -> tuple[str, ...]:
    notes: tuple[str, ...] = ()
    overwrite, options = (
        arguments.overwrite,
        export_options(arguments) if arguments.output else None,
    )
    if options:
        # Only with the ids is it sure whether a bare table is an earlier export.
        points = result.points
        check_export(arguments.output, points.crs, inputs, options, overwrite, points.ids)
    if arguments.save:
        save_project(project, arguments.save, overwrite=overwrite)
    if options:
        notes = export_points(result.points, arguments.output, options, inputs, overwrite)
    if arguments.report:
        from stripgui.report.strip import strip_report
        from stripgui.report.write import write_report

        write_report(
            strip_report(project, result, arguments.decimals), arguments.report, inputs, overwrite
        )
    if arguments.plot:
        from stripgui.report.figures import plan_figure, save_figure

        save_figure(plan_figure(result, 10), arguments.plot, inputs, overwrite)
    return notes


def _print(
    project: Project, result: Result, rejected: list[Suspect], arguments: argparse.Namespace
) -> None:
    def show(table: list[Column], most: int) -> None:
        shown = as_table(columns.in_axes(table, result.points.crs), most)
        print_table(shown.header, shown.rows, shown.left)
        if (rest := len(table[0].values) - most) > 0:
            print(f"... and {rest:,} more, which -o and --json list")
        print()

    rows = columns.surveyed_rows(result)
    print(f"{one_line(project.name)}, adjusted by {method_title(result.method)}\n")
    residuals = columns.residual_columns(result, rows)
    show(columns.use_columns(result, rows) + residuals, 5 * MOST_ROWS)
    if not arguments.output:
        show(columns.point_columns(result.points)[:-1], MOST_ROWS)
    if result.comparison:
        show(columns.comparison_columns(result.comparison, result.points.unit), MOST_ROWS)
    for name, values in result.rms.items():
        text = columns.rms_text(values, result.points.unit)
        print(axes_of(result.points.crs).named(f"RMS {name}, E / N / H:"), text)
    if result.points.height_unit:
        print(f"Unit: {columns.unit_text(result.points)}")
    print(f"Redundancy, plan + height: {columns.redundancy_text(result)}")
    for suspect in rejected:
        print(f"Rejected: {one_line(suspect.hint)}")
    for subject, reason in project.reasons.items():
        if reason != AUTOMATIC and subject.kind != "observation":
            print(one_line(f"Reason for {subject.words.rstrip('.')}: {reason}"))
    for finding in result.findings:
        print(finding_text(finding, arguments))
