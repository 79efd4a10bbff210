"""Solve equations as written: conditions on corrections, or weighted observation equations."""

from collections import Counter

from threadpoolctl import threadpool_limits

from stripgui.findings import Finding
from stripgui.phrases import listing
from stripgui.survey.equations.conditions import ConditionResult, solve_conditions
from stripgui.survey.equations.observations import ObservationResult, solve_observations
from stripgui.survey.equations.syntax import Sheet, parse_equations

EquationsResult = ConditionResult | ObservationResult
_DIGITS = str.maketrans("ol", "01")


def solve_equations(text: str, source: str = "The equations") -> EquationsResult:
    """`source` names the text in messages."""
    sheet = parse_equations(text, source)
    equations = sheet.equations
    unknowns = {name for equation in equations for name in equation.right.terms}
    # An observation equation has its own correction alone on the left.
    fits = [each.left.lone_name not in {None, *unknowns} for each in equations]
    marked = bool(sheet.functions) or any(each.weight is not None for each in equations)
    if marked and not all(fits):
        sheet.refuse(
            equations[fits.index(False)].line,
            "a function, or a weight after an equation, needs observation equations such as "
            "'v1 = x1 - x2 + 0.92', and this is not one. To weight the corrections in "
            "conditions, write rows such as 'weight V1 2'",
        )
    findings = _lookalikes(sheet)
    with threadpool_limits(1):
        if all(fits) and (unknowns or marked):
            return solve_observations(sheet, findings)
        if unknowns and 2 * sum(fits) >= len(fits):
            text = (
                f"Line {equations[fits.index(False)].line} is not an observation equation, so "
                "all were solved as conditions, with every name a correction."
            )
            findings.append(Finding("warning", text))
        return solve_conditions(sheet, findings)


def _lookalikes(sheet: Sheet) -> list[Finding]:
    names = {name for each in sheet.equations for name in each.left.terms | each.right.terms}
    findings, plain = [], {name: name.lower() for name in names}
    # V1O for V10: the first letter is the stem, and l or O after it may be meant as a digit.
    digits = {name: key[0] + key[1:].translate(_DIGITS) for name, key in plain.items()}
    counts = Counter(plain.values())
    if alike := sorted(name for name in names if counts[plain[name]] > 1):
        text = f"{listing(alike)} differ only in their capitals, and were taken as different names."
        findings.append(Finding("warning", text, tuple(alike)))
    numbered = Counter(key[0] for key in plain.values() if key[1:].isdigit())
    if mistyped := sorted(
        name
        for name, key in digits.items()
        if key != plain[name] and key[1:].isdigit() and numbered[key[0]]
    ):
        text = f"In {listing(mistyped)} a letter may stand for a digit. It was taken as written."
        findings.append(Finding("warning", text, tuple(mistyped)))
    return findings
