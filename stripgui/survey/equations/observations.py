"""Weighted observation equations v = A x + constant, by orthogonalisation as in algorithm K."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.lsq import dense
from stripgui.lsq.significance import PROBABLE_ERROR
from stripgui.phrases import listing
from stripgui.survey.equations.conditions import natural
from stripgui.survey.equations.syntax import Equation, Sheet

# An unknown with a smaller share in the null space is determined, but for rounding.
_LEAST_SHARE = 1e-6


class Estimate(NamedTuple):
    """`sigma` is NaN where nothing is redundant."""

    value: float
    sigma: float


@dataclass(frozen=True, eq=False)
class ObservationResult:
    """An `adjusted` observation is the terms in the unknowns: its correction less its constant."""

    unknowns: Mapping[str, Estimate]
    functions: Mapping[str, Estimate]
    adjusted: Mapping[str, Estimate]
    corrections: Mapping[str, float]
    weights: Mapping[str, float]
    sigma0: float
    probable_error: float
    degrees_of_freedom: int
    findings: tuple[Finding, ...]


def solve_observations(sheet: Sheet, findings: list[Finding]) -> ObservationResult:
    """Weighted least squares, in the units of the sheet. It adds to `findings`."""
    observed, functions = _by_name(sheet, sheet.equations), _by_name(sheet, sheet.functions)
    unknowns = sorted({name for each in sheet.equations for name in each.right.terms}, key=natural)
    for function in sheet.functions:
        if strangers := sorted(function.right.terms.keys() - set(unknowns)):
            sheet.refuse(
                function.line,
                f"{listing(strangers)} is not an unknown of the equations. Correct the name",
            )
    for name, (line, _) in sheet.weights.items():
        if name not in observed or observed[name].weight is not None:
            sheet.refuse(
                line, f"{name} is no correction, or has a weight already. Correct the name"
            )
    weights = {n: e.weight or sheet.weights.get(n, (0, 1.0))[1] for n, e in observed.items()}

    def rows(equations: list[Equation]) -> tuple[Floats, Floats]:
        terms = [[each.right.terms.get(name, 0.0) for name in unknowns] for each in equations]
        constants = np.array([each.right.constant for each in equations])
        return np.reshape(terms, (len(equations), len(unknowns))), constants

    design, constants = rows(sheet.equations)
    roots = np.sqrt(list(weights.values()))
    try:
        solution = dense.solve(design * roots[:, None], -constants * roots)
    except dense.Singular as singular:
        loose = np.array(unknowns)[np.linalg.norm(singular.null, axis=1) > _LEAST_SHARE]
        raise AdjustmentError(
            f"{sheet.source}: the equations do not determine {listing(loose.tolist(), 12)}. "
            "Add an equation, hold one unknown fixed by leaving it out, or correct a name."
        ) from None
    corrections = design @ solution.unknowns + constants
    freedom = len(observed) - len(unknowns)
    sigma0 = math.sqrt(np.sum((roots * corrections) ** 2) / freedom) if freedom else math.nan
    if not freedom:
        text = "With as many unknowns as equations, nothing is checked and no precision is known."
        findings.append(Finding("warning", text))

    def estimates(names: list[str], terms: Floats, added: Floats | float) -> dict[str, Estimate]:
        values = terms @ solution.unknowns + added
        sigmas = sigma0 * np.linalg.norm(terms @ solution.root, axis=1)
        return dict(zip(names, map(Estimate, values.tolist(), sigmas.tolist()), strict=True))

    return ObservationResult(
        unknowns=estimates(unknowns, np.eye(len(unknowns)), 0.0),
        functions=estimates(list(functions), *rows(sheet.functions)),
        adjusted=estimates(list(observed), design, 0.0),
        corrections=dict(zip(observed, corrections.tolist(), strict=True)),
        weights=weights,
        sigma0=sigma0,
        probable_error=PROBABLE_ERROR * sigma0,
        degrees_of_freedom=freedom,
        findings=tuple(findings),
    )


def _by_name(sheet: Sheet, equations: list[Equation]) -> dict[str, Equation]:
    named: dict[str, Equation] = {}
    for equation in equations:
        name = equation.left.lone_name or ""
        if name in named:
            sheet.refuse(
                equation.line, f"{name} is already defined on line {named[name].line}. Rename one"
            )
        named[name] = equation
    return named
