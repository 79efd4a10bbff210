"""Solved equations as text, the same in the terminal, the window and the report."""

from collections.abc import Mapping

from stripgui.phrases import fixed
from stripgui.report.document import Block, Bullets, Document, Facts, Heading, Table
from stripgui.survey.equations.conditions import ConditionResult
from stripgui.survey.equations.observations import Estimate
from stripgui.survey.equations.solve import EquationsResult

DECIMALS = 5
# A wider normal matrix is listed by its non-zero entries.
WIDEST_MATRIX = 12


def summary(result: EquationsResult) -> list[tuple[str, str]]:
    """The headline figures, as labels and texts."""
    return [
        ("Solved as", "conditions" if isinstance(result, ConditionResult) else "observations"),
        ("Degrees of freedom", str(result.degrees_of_freedom)),
        ("Sigma0", fixed(result.sigma0, DECIMALS, "unknown")),
        ("Probable error", fixed(result.probable_error, DECIMALS, "unknown")),
    ]


def tables(result: EquationsResult) -> dict[str, Table]:
    """By heading."""
    if isinstance(result, ConditionResult):
        conditions = zip(result.lines, result.misclosures, result.correlates, strict=True)
        return {
            "Normal equations": _normal(result),
            "Correlates": Table(
                ["Condition", "w", "Correlate"],
                [[f"line {n}", fixed(w, DECIMALS), fixed(c, DECIMALS)] for n, w, c in conditions],
            ),
            "Corrections": Table(
                ["Name", "Correction", "Adopted"],
                [
                    [name, fixed(value, DECIMALS), fixed(result.adopted[name], result.decimals)]
                    for name, value in result.corrections.items()
                ],
            ),
        }
    observations = [
        [name, f"{result.weights[name]:g}", *(fixed(v, DECIMALS) for v in (value, *adjusted))]
        for (name, value), adjusted in zip(
            result.corrections.items(), result.adjusted.values(), strict=True
        )
    ]
    found = {
        "Unknowns": _estimates(result.unknowns),
        "Observations": Table(["Name", "Weight", "Correction", "Adjusted", "σ"], observations),
        "Functions": _estimates(result.functions),
    }
    return {heading: table for heading, table in found.items() if table.rows}


def _estimates(estimates: Mapping[str, Estimate]) -> Table:
    rows = [[name, *(fixed(v, DECIMALS) for v in each)] for name, each in estimates.items()]
    return Table(["Name", "Value", "σ"], rows)


def _normal(result: ConditionResult) -> Table:
    lines, normal = [str(line) for line in result.lines], result.normal
    if len(lines) > WIDEST_MATRIX:
        entries = [(i, j) for i, j in zip(*normal.nonzero(), strict=True) if i <= j]
        rows = [[lines[i], lines[j], fixed(normal[i, j], 4)] for i, j in entries]
        return Table(["Line", "Line", "Coefficient"], rows, 2)
    rows = [
        [lines[i], *(fixed(value, 2) if j >= i else "" for j, value in enumerate(row))]
        for i, row in enumerate(normal)
    ]
    return Table(["Line", *lines], rows)


def equations_report(result: EquationsResult, source: str = "") -> Document:
    """Of solved equations, read from the file `source`."""
    blocks: list[Block] = [Facts(summary(result))]
    if result.findings:
        blocks += [Heading("Findings"), Bullets([finding.text for finding in result.findings])]
    for heading, table in tables(result).items():
        blocks += [Heading(heading), table]
    return Document("Adjustment of equations", source, blocks)
