"""`stripgui equations`: solve condition or observation equations as they are written."""

import argparse
from pathlib import Path
from typing import Any

from stripgui.cli.advice import finding_text
from stripgui.cli.output import add_overwrite, print_json, print_table
from stripgui.cli.survey_source import add_source, saved_project, source
from stripgui.files.survey.read import read_equations
from stripgui.report.equations import equations_report, summary, tables
from stripgui.survey.equations.conditions import ConditionResult
from stripgui.survey.equations.solve import EquationsResult, solve_equations


def configure(parser: argparse.ArgumentParser) -> None:
    add_source(parser, "equations", "a text file with one equation a line")
    parser.add_argument("-o", "--output", metavar="FILE", help="export the tables, as .csv")
    parser.add_argument("--report", metavar="FILE", help="write a report, .html or .pdf")
    add_overwrite(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    path = source(arguments, "equations")
    if project := saved_project(path, "equations"):
        result = solve_equations(project.equations, f"The equations in {path}")
    else:
        result = solve_equations(read_equations(path, arguments.encoding), path)
    inputs = [path, *(project.sources if project else ())]
    if arguments.report:
        from stripgui.report.write import check_report

        check_report(arguments.report, inputs, arguments.overwrite)
    if arguments.output:
        from stripgui.report.spreadsheet import export_tables

        export_tables(equations_report(result), arguments.output, inputs, arguments.overwrite)
    if arguments.report:
        from stripgui.report.write import write_report

        report = equations_report(result, Path(path).name)
        write_report(report, arguments.report, inputs, arguments.overwrite)
    if arguments.json:
        print_json(_json(result))
        return
    for heading, table in tables(result).items():
        print(heading)
        print_table(table.header, table.rows, table.left)
        print()
    for label, value in summary(result):
        print(f"{label}: {value}")
    for finding in result.findings:
        print(finding_text(finding, arguments))


def _json(result: EquationsResult) -> dict[str, Any]:
    document: dict[str, Any] = {
        "corrections": result.corrections,
        "sigma0": result.sigma0,
        "probable_error": result.probable_error,
        "degrees_of_freedom": result.degrees_of_freedom,
        "warnings": [finding.text for finding in result.findings],
    }
    if isinstance(result, ConditionResult):
        return document | {
            "kind": "conditions",
            "correlates": result.correlates,
            "adopted": result.adopted,
            "lines": result.lines,
            "normal_equations": {"matrix": result.normal, "right_side": result.misclosures},
        }
    for name in ("unknowns", "functions", "adjusted"):
        document[name] = {key: each._asdict() for key, each in getattr(result, name).items()}
    return document | {"kind": "observations"}
