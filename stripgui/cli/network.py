"""`stripgui network`: adjust a horizontal or levelling network."""

import argparse
import gc
import json
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from stripgui.cli.advice import finding_text
from stripgui.cli.network_json import network_json
from stripgui.cli.output import add_overwrite, print_table, terminal_progress
from stripgui.cli.record import add_record_options, details, rejections
from stripgui.cli.survey_source import add_source, saved_project, source
from stripgui.cli.terminal import one_line
from stripgui.errors import InputError
from stripgui.files.export import ExportOptions, check_export, export_points
from stripgui.files.survey.read import read_network
from stripgui.files.survey.systems import projected_system
from stripgui.phrases import fixed
from stripgui.report import survey_tables as tables
from stripgui.report.document import Document, Table
from stripgui.report.first_page.survey import outcome
from stripgui.survey.adjust import adjust_network
from stripgui.survey.network import Network
from stripgui.survey.result import NetworkResult
from stripgui.survey.units import error_text

if TYPE_CHECKING:
    from stripgui.project.model import Project

MOST_ROWS = 100
DECIMAL_MARKS = {"point": ".", "comma": ","}
# Levelling is good to tenths of a millimetre.
_EXPORT = ExportOptions(decimals=4)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_source(parser, "network", "a field book as text or .xlsx, or gama-local XML")
    add(
        "--reduce-to",
        metavar="CRS",
        help="reduce the observations from the ellipsoid to this conformal system: an EPSG code, "
        "a PROJ string, or gauss-kruger:ELLIPSOID:MERIDIAN",
    )
    add(
        "--reject",
        metavar="LIST",
        action="append",
        default=[],
        help="leave out the observations with these numbers, such as 12,31",
    )
    add(
        "--rise",
        nargs=2,
        metavar=("FROM", "TO"),
        action="append",
        default=[],
        help="give the adjusted rise between two points, with its precision",
    )
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if it is not detected")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("-o", "--output", metavar="FILE", help="export the points; a .csv is a control file")
    add("--report", metavar="FILE", help="write a report, .html or .pdf")
    add_overwrite(parser)
    add_record_options(parser)
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    # A large network is a million small objects and no cycles, which the collector walks in vain.
    collecting = gc.isenabled()
    gc.disable()
    try:
        _run(arguments)
    finally:
        if collecting:
            gc.enable()


def _run(arguments: argparse.Namespace) -> None:
    arguments.file = source(arguments, "network")
    decimal = DECIMAL_MARKS.get(arguments.decimal)
    with terminal_progress():
        if project := saved_project(arguments.file, "network"):
            assert project.network
            network, inputs = project.network, [arguments.file, *project.sources]
            rejected, reduce_to = project.rejected_observations, project.reduce_to
        else:
            network = read_network(
                arguments.file, arguments.encoding, None, decimal, arguments.sheet
            )
            inputs, rejected, reduce_to = [arguments.file], frozenset(), None
        if arguments.reduce_to is not None:
            reduce_to = projected_system(arguments.reduce_to)
        _check_outputs(arguments, reduce_to or network.crs, inputs)
        reasons = {
            key: why for text, why in rejections(arguments) for key in _keys(network, [text])
        }
        result = adjust_network(network, rejected | {*reasons}, reduce_to)
        # An unknown point must stop the run before anything is written.
        rises = [(start, end, *result.rise(start, end)) for start, end in arguments.rise]
        notes = _write_outputs(arguments, result, inputs, project, reasons)
    if arguments.json:
        document = network_json(result, arguments.rise)
        document["warnings"] += notes
        print(json.dumps(document, allow_nan=False, check_circular=False))
        return
    _print(result, arguments)
    for start, end, rise, sigma in rises:
        precision = error_text(network, "rise", sigma) or "an unknown error"
        print(f"Rise from {start} to {end}: {fixed(rise, 4)} {network.unit} ± {precision}")
    for note in notes:
        print(note, file=sys.stderr)


def _keys(network: Network, lists: list[str]) -> frozenset[str]:
    """Observations are named by their numbers, or by their whole keys."""
    if not lists:
        return frozenset()
    known = {key.partition(":")[0]: key for key in network.keys} | {k: k for k in network.keys}
    names = [n.strip() for text in lists for n in ([text] if text in known else text.split(","))]
    for name in names:
        if name not in known:
            raise InputError(
                f"{network.name}: there is no observation {name!r} to reject. Give the numbers "
                f"that the list of observations shows, from 1 to {len(network.keys)}."
            )
    return frozenset(known[name] for name in names)


def _check_outputs(arguments: argparse.Namespace, crs: str | None, inputs: list[str]) -> None:
    if arguments.output:
        check_export(arguments.output, crs, inputs, _EXPORT, arguments.overwrite)
    if arguments.report:
        from stripgui.report.write import check_report

        check_report(arguments.report, inputs, arguments.overwrite)


def _report(
    arguments: argparse.Namespace,
    result: NetworkResult,
    project: "Project | None",
    reasons: dict[str, str | None],
) -> Document:
    from stripgui.project.model import Project
    from stripgui.project.subjects import Subject
    from stripgui.report.survey import network_report

    project = replace(project or Project(), rejected_observations=result.rejected)
    for key, reason in reasons.items():
        if reason is not None:
            project = project.explain([Subject("observation", key)], reason)
    return network_report(result, project.with_details(**details(arguments)))


def _write_outputs(
    arguments: argparse.Namespace,
    result: NetworkResult,
    inputs: list[str],
    project: "Project | None",
    reasons: dict[str, str | None],
) -> tuple[str, ...]:
    notes: tuple[str, ...] = ()
    report = _report(arguments, result, project, reasons) if arguments.report else None
    if arguments.output:
        notes = export_points(result.points, arguments.output, _EXPORT, inputs, arguments.overwrite)
    if report:
        from stripgui.report.write import write_report

        write_report(report, arguments.report, inputs, arguments.overwrite)
    return notes


def _print(result: NetworkResult, arguments: argparse.Namespace) -> None:
    def show(table: Table, count: int) -> None:
        if table.rows:
            print_table(table.header, table.rows, table.left)
            if count > MOST_ROWS:
                print(f"... and {count - MOST_ROWS:,} more, which --report and --json list")
            print()

    if result.network.title:
        print(result.network.title, end="\n\n")
    show(tables.coordinate_table(result, MOST_ROWS), len(result.points.ids))
    show(tables.closure_table(result, MOST_ROWS), len(result.closures))
    show(tables.observation_table(result, MOST_ROWS), len(result.network.keys))
    for label, value in tables.summary(result):
        print(f"{label}: {value}")
    print("", *map(one_line, outcome(result)), sep="\n")
    for finding in result.findings:
        print(finding_text(finding, arguments))
