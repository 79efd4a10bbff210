"""The report of an adjusted strip or block."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from stripgui.components import COMPONENTS
from stripgui.errors import StripguiError
from stripgui.grids import axes_of
from stripgui.phrases import counted, length, listing
from stripgui.points import UNIT_NAMES
from stripgui.progress import step
from stripgui.project.adjusting import adjust_quickly, job_of
from stripgui.project.comparing import Contrast
from stripgui.project.model import Project
from stripgui.project.runs import find_run, run_name
from stripgui.report import strip_columns as columns
from stripgui.report.columns import Column, as_table
from stripgui.report.contrast import contrast_columns, movement_text
from stripgui.report.document import (
    Block,
    Bullets,
    Document,
    Facts,
    FirstPage,
    Heading,
    Paragraph,
    Picture,
)
from stripgui.report.figures import plan_figure, profile_figure
from stripgui.report.findings import shown_findings
from stripgui.report.first_page import accuracy
from stripgui.report.first_page.common import (
    decision_blocks,
    file_name,
    finding_blocks,
    job_facts,
    signature,
)
from stripgui.report.first_page.strip import additions, decisions, work_facts
from stripgui.report.forming.section import formation_section
from stripgui.report.glossary import GLOSSARY
from stripgui.strip.adjustment import compare_methods
from stripgui.strip.inputs.observations import COLUMNS, NOUNS
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.methods.registry import METHODS, method_title
from stripgui.strip.result import Result

MOST_ROWS = 5000
MOST_STRIPS = 12
# In inches: the most and the least height of the first page's plan, and what a line of text takes.
_TALLEST, _LOWEST, _LINE = 4.3, 2.8, 0.19
# A plan that wants this many times the height that it gets there is shown again.
_MUCH_TALLER = 1.3
_RESIDUALS = "Residuals: arrows for position, upright bars for height."
_HEIGHTS = {"ground": "in ground units", "model": "at the scale of x and y", None: "not adjusted"}


def strip_report(project: Project, result: Result, decimals: int = columns.DECIMALS) -> Document:
    """`result` must be the adjustment of `project`."""
    step("Writing the report")
    assert project.control
    comparison = result.comparison or _comparison(project, result)
    taken, added = decisions(project, result), additions(project)
    decided, all_decided = decision_blocks(taken)
    found = shown_findings(result)
    warnings, findings = finding_blocks(found, "None. No value in the fit is suspect.")
    said = (
        accuracy.plain_words(project.control, result),
        accuracy.statement(project.control, result),
    )
    plan = plan_figure(result)
    lines = 1 + len(taken) + 2 * sum(one.severity != "note" for one in found)
    tallest = max(_TALLEST - _LINE * (lines + 5 * bool(said[1])), _LOWEST)
    wanted = float(plan.get_figheight())
    first = [
        Facts(job_facts(project) + work_facts(project, result, comparison)),
        Picture(plan_figure(result, tallest=tallest) if wanted > tallest else plan, _RESIDUALS),
        Heading("Accuracy", 2),
        *(Paragraph(text) for text in said if text),
        *decided,
        *warnings,
        signature(),
    ]
    blocks: list[Block] = [
        FirstPage(first),
        *all_decided,
        *findings,
        Heading("The adjustment in figures"),
        Facts(_summary(project, result) + _inputs(project)),
        *[Picture(plan, _RESIDUALS)] * (wanted > _MUCH_TALLER * tallest),
        *((Heading("Points that were typed or pasted in"), Bullets(added)) if added else ()),
        *formation_section(project),
        *_residuals(result),
        *_rejections(result),
        *accuracy.check_tables(project.control, result),
        *_method(result, comparison),
        *_runs(project, result),
        Heading("Adjusted points"),
        *_listed(result, columns.point_columns(result.points, decimals)),
        Heading("How each figure is found"),
        Facts([(term, axes_of(result.points.crs).named(text)) for term, text in GLOSSARY.items()]),
    ]
    kind = "Block" if len(result.strips) > 1 else "Strip"
    return Document(f"{kind} adjustment", project.name, blocks)


def _comparison(project: Project, result: Result) -> Comparison | None:
    """Of all the methods, unless the block is so large that the report would wait for it."""
    with suppress(StripguiError):
        return compare_methods(job_of(project)) if len(result.strips) <= MOST_STRIPS else None
    return None


def _runs(project: Project, result: Result) -> list[Block]:
    """Those that were tried, and the present one beside the reference."""
    runs, place = project.runs, project.reference
    if len(runs) < 2:
        return []
    present = find_run(runs, project)
    which = "" if present is None else f" This report is of run {present + 1}."
    blocks: list[Block] = [
        Heading("Runs"),
        Paragraph(
            f"The adjustments that were tried, with their positions + heights in the fit.{which}"
        ),
        as_table(columns.run_columns(runs)),
    ]
    if place in (None, present):
        return blocks
    assert place is not None
    blocks.append(Heading(f"Compared with {run_name(runs, place)}", 2))
    try:
        contrast = Contrast(result, adjust_quickly(runs[place].project))
    except StripguiError as error:
        return [*blocks, Paragraph(f"The reference cannot be adjusted. {error}")]
    blocks += [as_table(contrast_columns(contrast)), Paragraph(movement_text(contrast))]
    if contrast.on_one_grid:
        for moving, caption in ((False, "The residuals of both."), (True, "How the points move.")):
            blocks.append(Picture(plan_figure(result, contrast=contrast, moving=moving), caption))
    if len(result.strips) == 1 and contrast.corrections(0) is not None:
        caption = "The corrections of both. The reference is dashed, and its points are hollow."
        blocks.append(Picture(profile_figure(result, None, contrast=contrast), caption))
    return blocks


def _listed(result: Result, table: list[Column]) -> list[Block]:
    table = columns.in_axes(table, result.points.crs)
    count = len(table[0].values)
    rest = Paragraph(f"These are the first {MOST_ROWS:,} of {count:,}. An export has them all.")
    return [as_table(table, MOST_ROWS), *[rest] * (count > MOST_ROWS)]


def _summary(project: Project, result: Result) -> list[tuple[str, str]]:
    points, unit = result.points, result.points.unit
    facts = []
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
    return facts


def _inputs(project: Project) -> list[tuple[str, str]]:
    def described(source: str, count: int) -> str:
        return ", ".join(filter(None, [file_name(source), counted(count, "point")]))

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
    return facts


def _residuals(result: Result) -> list[Block]:
    observed, readings, rows = result.observed, result.readings, columns.surveyed_rows(result)
    names = columns.use_columns(result, rows)
    held = np.array([row for row in rows if "control" in observed.uses[row]])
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
            + " The tests and the detectable errors are those of the drift model."
            * (result.tested_by is not result.basis.fit)
        ),
        *_listed(result, names + columns.residual_columns(result, rows)),
        Heading("How well each value is checked", 2),
        *_listed(
            result,
            columns.use_columns(result, held)[:1]
            + columns.expert_columns(observed.statistics, held, result.points.unit),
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
    return [Heading("Evidence on the rejected values"), Bullets(items)] if items else []


def _method(result: Result, comparison: Comparison | None) -> list[Block]:
    method = METHODS[result.method]
    blocks: list[Block] = [
        Heading("Method and coefficients"),
        Paragraph(f"The method is {method.title}. Strip z is {_HEIGHTS[result.heights]}."),
        Bullets(method.description),
    ]
    if comparison:
        ran = tuple(trial for trial in comparison.trials if not trial.failure)
        table = columns.comparison_columns(replace(comparison, trials=ran), result.points.unit)
        failed = listing(method_title(one.method) for one in comparison.trials if one.failure)
        text = comparison.reason + f" {failed} cannot run on this job." * bool(failed)
        blocks += [Paragraph(text), as_table(table)]
    for number, strip in enumerate(result.strips):
        step("Writing the report", number / len(result.strips))
        blocks += [Heading(f"Strip {strip.name}", 2)] * (len(result.strips) > 1)
        if number < MOST_STRIPS:
            caption = "The fitted corrections on the centre line, and what each point asks for."
            blocks.append(Picture(profile_figure(result, strip.name), caption))
        blocks.append(as_table(columns.coefficient_columns(result, strip.name)))
    return blocks
