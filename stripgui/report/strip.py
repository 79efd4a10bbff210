"""The report of an adjusted strip or block."""

import datetime
from importlib.metadata import version
from pathlib import PureWindowsPath

import numpy as np

from stripgui.components import COMPONENTS
from stripgui.files.coordinates.crs import crs_name
from stripgui.grids import axes_of
from stripgui.phrases import counted, fixed, length, listing
from stripgui.points import UNIT_NAMES
from stripgui.progress import step
from stripgui.project.model import Project
from stripgui.report import strip_columns as columns
from stripgui.report.columns import Column, as_table, triple
from stripgui.report.document import Block, Bullets, Document, Facts, Heading, Paragraph, Picture
from stripgui.report.figures import plan_figure, profile_figure
from stripgui.report.glossary import GLOSSARY
from stripgui.strip.inputs.observations import COLUMNS, NOUNS
from stripgui.strip.methods.registry import METHODS
from stripgui.strip.result import Result

MOST_ROWS = 5000
MOST_STRIPS = 12
_HEIGHTS = {"ground": "in ground units", "model": "at the scale of x and y", None: "not adjusted"}


def strip_report(project: Project, result: Result, decimals: int = columns.DECIMALS) -> Document:
    """`result` must be the adjustment of `project`."""
    step("Writing the report")
    findings = [f"{one.severity.capitalize()}: {one.text}" for one in result.findings]
    blocks = [
        Facts(_summary(project, result)),
        Heading("Findings"),
        Bullets(findings) if findings else Paragraph("No control value in use is suspect."),
        Picture(plan_figure(result), "Residuals: arrows for position, upright bars for height."),
        *_inputs(project),
        *_residuals(result),
        *_rejections(result),
        *_checks(result),
        *_method(result),
        Heading("Adjusted points"),
        *_listed(result, columns.point_columns(result.points, decimals)),
        Heading("How each figure is found"),
        Facts([(term, axes_of(result.points.crs).named(text)) for term, text in GLOSSARY.items()]),
    ]
    kind = "Block" if len(result.strips) > 1 else "Strip"
    return Document(f"{kind} adjustment", project.name, blocks)


def _listed(result: Result, table: list[Column]) -> list[Block]:
    table = columns.in_axes(table, result.points.crs)
    count = len(table[0].values)
    rest = Paragraph(f"These are the first {MOST_ROWS:,} of {count:,}. An export has them all.")
    return [as_table(table, MOST_ROWS), *[rest] * (count > MOST_ROWS)]


def _summary(project: Project, result: Result) -> list[tuple[str, str]]:
    points, unit = result.points, result.points.unit
    facts = [
        ("Method", f"{METHODS[result.method].title}: {METHODS[result.method].summary}"),
        (
            "Coordinate system",
            crs_name(points.crs) if points.crs else "not stated; the same as the control's",
        ),
        ("Unit", columns.unit_text(points)),
        ("Points adjusted", f"{len(points.ids):,}"),
    ]
    for name, values in result.rms.items():
        facts.append(
            (axes_of(points.crs).named(f"RMS {name}, E / N / H"), columns.rms_text(values, unit))
        )
    facts += [
        ("Redundancy, plan + height", columns.redundancy_text(result)),
        ("Reading precision, plan / height", columns.rms_text(result.noise, unit)),
    ]
    if project.sigma:
        facts.append(("Expected precision", columns.rms_text(np.array(project.sigma), unit)))
    for component, test in zip(COMPONENTS, result.global_tests, strict=True):
        if test:
            verdict = "within" if test.passed else "outside"
            text = f"{test.ratio:.2f}, {verdict} {test.lower:.2f} to {test.upper:.2f}"
            facts.append((f"Global test, {component}", text))
    return [*facts, ("Computed", f"{datetime.date.today()}, by stripgui {version('stripgui')}")]


def _inputs(project: Project) -> list[Block]:
    def described(source: str, count: int) -> str:
        # A client has no use for the operator's folders. This path knows both kinds of slash.
        return ", ".join(filter(None, [PureWindowsPath(source).name, counted(count, "point")]))

    assert project.control
    facts = [
        (
            f"Strip {strip.name}" if len(project.strips) > 1 else "Strip",
            described(strip.source, len(strip.ids))
            + ", switched off" * (strip.name in project.off),
        )
        for strip in project.strips
    ]
    facts.append(("Control", described(project.control.source, len(project.control.ids))))
    blocks: list[Block] = [Heading("Inputs"), Facts(facts)]
    if project.changes:
        changes = Bullets([change.text for change in project.changes])
        blocks += [Heading("Changes to the data as read", 2), changes]
    return blocks


def _residuals(result: Result) -> list[Block]:
    observed, readings, rows = result.observed, result.readings, columns.surveyed_rows(result)
    names = columns.use_columns(result, rows)
    critical = listing(
        f"{value:.1f} for a {noun}"
        for value, noun in zip(result.critical, NOUNS, strict=True)
        if np.isfinite(value)
    )
    blocks: list[Block] = [
        Heading("Residuals"),
        Paragraph(
            f"Adjusted minus surveyed, in {UNIT_NAMES[result.points.unit]}."
            + f" The critical value of the test is {critical}." * bool(critical)
        ),
        *_listed(result, names + columns.residual_columns(result, rows)),
        Heading("How well each value is checked", 2),
        *_listed(
            result,
            names[:1] + columns.expert_columns(observed.statistics, rows, result.points.unit),
        ),
    ]
    if len(tied := np.flatnonzero(readings.tied)):
        tied = tied[np.argsort(readings.point[tied], kind="stable")]
        left_out = [
            listing(noun for noun, used in zip(NOUNS, flags, strict=True) if not used)
            for flags in readings.active[tied] | [False, not result.heights]
        ]
        names = [
            Column("Point", [observed.ids[point] for point in readings.point[tied]]),
            Column("Strip", [result.strips[strip].name for strip in readings.strip[tied]]),
            Column("Left out", left_out),
        ]
        blocks += [Heading("Ties", 2), *_listed(result, names + columns.tie_columns(result, tied))]
    return blocks


def _rejections(result: Result) -> list[Block]:
    observed, readings, unit, items = result.observed, result.readings, result.points.unit, []
    for component, noun in enumerate(NOUNS):
        for point, uses in enumerate(observed.uses):
            if uses[component] != "rejected":
                continue
            size = np.linalg.norm(observed.residuals[point, COLUMNS[component]])
            ratio = observed.statistics.statistic[point, component]
            text = f"{observed.ids[point]}'s {noun}"
            if not np.isfinite(size):
                items.append(f"{text} cannot be compared with the strip.")
                continue
            text += f" is {length(float(size), unit)} off what the control in use predicts"
            if np.isfinite(ratio) and np.isfinite(critical := result.critical[component]):
                text += f": a test statistic of {ratio:.1f}, against a critical value of "
                text += f"{critical:.1f}"
                text += ". With the control now in use, the test alone would not reject it" * bool(
                    ratio < critical
                )
            items.append(f"{text}.")
        sizes = np.linalg.norm(readings.discrepancy[:, COLUMNS[component]], axis=1)
        for reading in np.flatnonzero(readings.tied & ~readings.active[:, component] & (sizes > 0)):
            items.append(
                f"{observed.ids[readings.point[reading]]}'s {noun} in strip "
                f"{result.strips[readings.strip[reading]].name} is "
                f"{length(sizes[reading], unit)} off the adjusted point."
            )
    return [Heading("Rejected values"), Bullets(items) if items else Paragraph("None.")]


def _checks(result: Result) -> list[Block]:
    observed, heading = result.observed, Heading("Accuracy at check points")
    checked = np.array([[plan == "check"] * 2 + [high == "check"] for plan, high in observed.uses])
    misses = [
        column[chosen & np.isfinite(column)]
        for column, chosen in zip(observed.residuals.T, checked.T, strict=True)
    ]
    if not any(map(len, misses)):
        text = "There are no check points, so no independent measure of accuracy."
        return [heading, Paragraph(text)]
    figures = np.array(
        [
            (values.mean(), rms, np.abs(values).max()) if len(values) else (np.nan,) * 3
            for values, rms in zip(misses, result.rms["check"], strict=True)
        ]
    )
    named = axes_of(result.points.crs).named
    table = [
        Column("Coordinate", (named("Easting"), named("Northing"), "Height")),
        Column("Check points", np.array([float(len(values)) for values in misses]), 0),
        *triple(("Mean", "RMS", "Largest"), figures, columns.DECIMALS, unit=result.points.unit),
    ]
    plan = fixed(columns.plan_and_height([result.rms["check"]])[0, 0], columns.DECIMALS)
    caption = f"The plan RMS, √(RMS E² + RMS N²), is {plan} {result.points.unit}." * bool(plan)
    return [heading, as_table(table), *[Paragraph(named(caption))] * bool(plan)]


def _method(result: Result) -> list[Block]:
    method = METHODS[result.method]
    blocks: list[Block] = [
        Heading("Method and coefficients"),
        Paragraph(f"The method is {method.title}. Strip z is {_HEIGHTS[result.heights]}."),
        Bullets(method.description),
    ]
    if result.comparison:
        table = as_table(columns.comparison_columns(result.comparison, result.points.unit))
        blocks += [Paragraph(result.comparison.reason), table]
    for number, strip in enumerate(result.strips):
        step("Writing the report", number / len(result.strips))
        blocks += [Heading(f"Strip {strip.name}", 2)] * (len(result.strips) > 1)
        if number < MOST_STRIPS:
            caption = "The fitted corrections on the flight axis, and what each point asks for."
            blocks.append(Picture(profile_figure(result, strip.name), caption))
        blocks.append(as_table(columns.coefficient_columns(result, strip.name)))
    return blocks
