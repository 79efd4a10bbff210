"""What all first pages share: the job, its decisions, its warnings and the signature."""

import datetime
from collections.abc import Sequence
from importlib.metadata import version
from itertools import accumulate
from pathlib import PureWindowsPath

from stripgui.findings import Finding
from stripgui.project.model import Project
from stripgui.report.document import Block, Bullets, Heading, Paragraph, Signature, Table

NO_REASON = "None was given"
# What a first page has room for. If there is more, all of it follows.
_DECISION_LINES, _MOST_WARNINGS, _LONGEST_CELL = 24, 5, 240
# The characters of a decision and its reason that fill a line.
_LINE = 100
# A decision: what was decided, its size, and the reason.
Decision = tuple[str, str, str]


def file_name(source: str) -> str:
    """A client has no use for the operator's folders, written with either kind of slash."""
    return PureWindowsPath(source).name


def job_facts(project: Project) -> list[tuple[str, str]]:
    """Who did the job, for whom, and when."""
    computed = f"{datetime.date.today()}, by stripgui {version('stripgui')}"
    facts = [
        ("Client", project.client),
        ("Operator", project.operator),
        ("Date", f"{project.date}; computed {computed}" if project.date else computed),
    ]
    return [(label, text) for label, text in facts if text]


def decision_table(decisions: Sequence[Decision]) -> Table:
    """A row for each."""
    rows = [(what, size, reason or NO_REASON) for what, size, reason in decisions]
    return Table(("Decision", "Size", "Reason"), rows, text=("Reason",))


def decision_blocks(decisions: Sequence[Decision]) -> tuple[list[Block], list[Block]]:
    """For the first page; and for a later one, if the first cannot hold them all."""
    title = "Rejected and corrected values"
    if not decisions:
        return [Heading(title, 2), Paragraph("None.")], []
    shown = [(_cut(what), size, _cut(why)) for what, size, why in decisions]
    lines = accumulate(1 + len(what + why) // _LINE for what, _, why in shown)
    del shown[sum(taken <= _DECISION_LINES for taken in lines) :]
    first: list[Block] = [Heading(title, 2), decision_table(shown)]
    if shown == list(decisions):
        return first, []
    rest = len(decisions) - len(shown)
    text = f"The next page lists them all in full{f', with {rest:,} more' * bool(rest)}."
    return [*first, Paragraph(text)], [Heading(title), decision_table(decisions)]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def finding_blocks(findings: Sequence[Finding], clear: str) -> tuple[list[Block], list[Block]]:
    """The open warnings, for the first page, where `clear` stands if there is none; and the
    findings that it has no room for."""
    texts = [f"{one.severity.capitalize()}: {one.text}" for one in findings]
    urgent = [row for row, one in enumerate(findings) if one.severity != "note"]
    # A warning often explains the suspects, so many of those must not push it off the page.
    ranked = urgent[:1] + sorted(urgent[1:], key=lambda row: findings[row].severity != "warning")
    shown = sorted(ranked[:_MOST_WARNINGS])
    later = [text for row, text in enumerate(texts) if row not in shown]
    first: list[Block] = [Heading("Open warnings", 2)]
    first.append(Bullets([texts[row] for row in shown]) if shown else Paragraph(clear))
    if rest := len(urgent) - len(shown):
        first.append(Paragraph(f"Further findings, on the next page, has {rest:,} more."))
    return first, [Heading("Further findings"), Bullets(later)] if later else []


def signature() -> Signature:
    """The foot of the first page."""
    return Signature(("Name", "Signature", "Date"))
