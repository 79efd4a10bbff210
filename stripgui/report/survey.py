"""The report of an adjusted network."""

from pathlib import PureWindowsPath

from stripgui.report import survey_tables as tables
from stripgui.report.document import Block, Bullets, Document, Facts, Heading, Paragraph, Picture
from stripgui.report.figures import network_figure
from stripgui.survey.result import NetworkResult


def network_report(result: NetworkResult) -> Document:
    """The report of an adjusted survey."""
    network = result.network
    # A client has no use for the operator's folders, written with either kind of slash.
    source = PureWindowsPath(network.source).name
    findings = [f"{finding.severity.capitalize()}: {finding.text}" for finding in result.findings]
    blocks: list[Block] = [
        Facts([("Source", source)] * bool(source) + tables.summary(result)),
        Heading("Findings"),
        Bullets(findings) if findings else Paragraph("No observation is suspect."),
    ]
    caption = "The levelled lines."
    if any(part.name != "height" for part in result.parts):
        caption = "The network. Heavier lines have a distance, and finer ones are only sighted."
    blocks.append(Picture(network_figure(result, size=(7, 4.6)), caption))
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
            blocks += [Heading(heading), *[Paragraph(explanation)] * bool(explanation), table]
    return Document("Adjustment of a control survey", network.title, blocks)
