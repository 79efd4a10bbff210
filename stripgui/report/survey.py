"""The report of an adjusted network."""

from dataclasses import replace

from stripgui.files.coordinates.crs import crs_name
from stripgui.project.model import Project
from stripgui.project.subjects import Subject
from stripgui.project.survey_edits import BY
from stripgui.report import survey_tables as tables
from stripgui.report.document import Block, Document, Facts, FirstPage, Heading, Paragraph, Picture
from stripgui.report.figures import network_figure
from stripgui.report.first_page.common import (
    Decision,
    decision_blocks,
    file_name,
    finding_blocks,
    job_facts,
    signature,
)
from stripgui.report.first_page.survey import outcome
from stripgui.survey.result import NetworkResult
from stripgui.survey.units import error_text


def _decisions(project: Project, result: NetworkResult) -> list[Decision]:
    network = result.network
    corrected = [
        (what, size, project.reasons.get(Subject("change", one.text), ""))
        for one in project.survey_changes
        for what, _, size in [one.text.removesuffix(".").rpartition(BY)]
    ]
    rejected = [
        (
            f"Observation {key} was rejected",
            error_text(
                network, network.observations[row].kind, abs(result.observations.residual[row])
            ),
            project.reasons.get(Subject("observation", key), ""),
        )
        for row, key in enumerate(network.keys)
        if key in result.rejected
    ]
    return rejected + corrected


def network_report(result: NetworkResult, project: Project | None = None) -> Document:
    """The report of an adjusted survey. `project` has the job's details, and the reasons."""
    network, project = result.network, project or Project()
    source, facts = file_name(network.source), tables.summary(result)
    decided, all_decided = decision_blocks(_decisions(project, result))
    warnings, findings = finding_blocks(result.findings, "None. No observation is suspect.")
    caption = "The levelled lines."
    if any(part.name != "height" for part in result.parts):
        caption = "The network. Heavier lines have a distance, and finer ones are only sighted."
    crs = result.points.crs
    system = crs_name(crs) if crs else "The survey's own system, which is not named"
    system += f"; in {result.points.units_text}."
    method = "Least squares, by observation equations."
    if result.reduced_to:
        method += " The observations were reduced from the ellipsoid to the grid."
    work = [*[("Source", source)] * bool(source), ("Coordinates", system), ("Method", method)]
    first: list[Block] = [
        Facts(job_facts(project) + work),
        Heading("Result", 2),
        *map(Paragraph, outcome(result)),
        Picture(network_figure(result, size=(7, 4.2)), caption),
        *decided,
        *warnings,
        signature(),
    ]
    blocks: list[Block] = [FirstPage(first), *all_decided, *findings]
    blocks += [Heading("The adjustment in figures"), Facts(facts[1:])]
    units = tables.header_units(result)
    for heading, explanation, table in (
        ("Coordinates", "", tables.coordinate_table(result)),
        (
            "Error ellipses",
            "The semi-axes are one standard deviation, and the ellipse holds the true position "
            "39 times in 100. The bearing of the major axis is clockwise from north.",
            tables.ellipse_table(result),
        ),
        (
            "Closures",
            "From the observations alone, with the standard deviation that each should have.",
            tables.closure_table(result),
        ),
        (
            "Observations",
            "A residual is adjusted minus observed. Redundancy is the share of an observation's "
            "error that shows in its own residual, and Test is the standardised residual.",
            tables.observation_table(result),
        ),
        (
            "Misclosures before adjustment",
            "Computed from the approximate coordinates, minus observed.",
            tables.misclosure_table(result),
        ),
    ):
        if table.rows:
            header = [f"{one} ({units[one]})" if one in units else one for one in table.header]
            blocks += [Heading(heading), *[Paragraph(explanation)] * bool(explanation)]
            blocks.append(replace(table, header=header))
    return Document("Adjustment of a control survey", project.title or network.title, blocks)
