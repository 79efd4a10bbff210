"""Conditions A v = w by correlates, after Ystillarte (1962)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from stripgui.arrays import Flags, Floats, frozen
from stripgui.findings import Finding
from stripgui.lsq import dense
from stripgui.lsq.significance import PROBABLE_ERROR
from stripgui.phrases import listing
from stripgui.survey.equations.syntax import Sheet

# A condition within this angle, in radians, of the span of the others nearly follows from them.
NEARLY_DEPENDENT = 3e-3
# Conditions are scaled to unit length, so what is left of one below this is rounding.
_ROUNDING = 1e-8
# A condition with a smaller share in a dependent one is not named as its cause.
_LEAST_SHARE = 1e-7
# A misclosure this near a whole number of its last place is that number, as typed.
_WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class ConditionResult:
    """`normal @ correlates = misclosures`, each in the order of the conditions on `lines`.

    `adopted` are the corrections to `decimals` places, and close every angle condition exactly.
    """

    lines: tuple[int, ...]
    normal: Floats
    misclosures: Floats
    correlates: Floats
    corrections: Mapping[str, float]
    adopted: Mapping[str, float]
    decimals: int
    sigma0: float
    probable_error: float
    degrees_of_freedom: int
    findings: tuple[Finding, ...]


def natural(name: str) -> tuple[str, int, str]:
    """A sorting key that puts V2 before V10."""
    stem = name.rstrip("0123456789")
    return stem, len(name), name


def solve_conditions(sheet: Sheet, findings: list[Finding]) -> ConditionResult:
    """The method of correlates, in the units of the sheet. It adds to `findings`."""
    equations = sheet.equations
    names = sorted(
        {n for each in equations for n in each.left.terms | each.right.terms}, key=natural
    )
    matrix = np.array(
        [[e.left.terms.get(n, 0.0) - e.right.terms.get(n, 0.0) for n in names] for e in equations]
    )
    misclosures = np.array([each.right.constant - each.left.constant for each in equations])
    lines = tuple(each.line for each in equations)
    for line, row in zip(lines, matrix, strict=True):
        if not row.any():
            sheet.refuse(line, "this condition has no correction in it. Add one, or remove it")
    for name, (line, _) in sheet.weights.items():
        if name not in names:
            sheet.refuse(line, f"{name} has a weight but is in no condition. Correct the name")
    weights = np.array([sheet.weights.get(name, (0, 1.0))[1] for name in names])
    scaled = matrix / np.sqrt(weights)
    sizes = np.linalg.norm(scaled, axis=1)
    unit = scaled / sizes[:, None]
    try:
        root = dense.solve(unit.T, np.zeros(len(names))).root
    except dense.Singular:
        _refuse_dependent(sheet, unit, misclosures / sizes)
    turned = root.T @ (misclosures / sizes)
    corrections = (unit.T @ root) @ turned / np.sqrt(weights)
    if (weak := np.linalg.norm(root, axis=1) * NEARLY_DEPENDENT > 1).any():
        text = (
            f"The conditions on lines {listing(str(line) for line in np.array(lines)[weak])} "
            "nearly follow from one another, so rounding in their coefficients can spoil the "
            "corrections. Check whether one of them is superfluous."
        )
        findings.append(Finding("warning", text))
    angles = np.asarray(np.isin(matrix, (-1, 0, 1)).all(axis=1))
    adopted, decimals = _adopt(corrections, weights, matrix, misclosures, angles, findings)
    sigma0 = math.sqrt(weights @ corrections**2 / len(lines))
    return ConditionResult(
        lines=lines,
        normal=frozen(scaled @ scaled.T),
        misclosures=frozen(misclosures),
        correlates=frozen(root @ turned / sizes),
        corrections=dict(zip(names, corrections.tolist(), strict=True)),
        adopted=dict(zip(names, adopted.tolist(), strict=True)),
        decimals=decimals,
        sigma0=sigma0,
        probable_error=PROBABLE_ERROR * sigma0,
        degrees_of_freedom=len(lines),
        findings=tuple(findings),
    )


def _refuse_dependent(sheet: Sheet, unit: Floats, misclosures: Floats) -> NoReturn:
    """Name the first condition that the earlier ones imply or contradict."""
    left = np.zeros(len(unit))
    diagonal = np.abs(np.linalg.qr(unit.T).R.diagonal())
    left[: len(diagonal)] = diagonal
    last = int(np.argmax(left <= max(left.min(), _ROUNDING)))
    mix = np.linalg.lstsq(unit[:last].T, unit[last])[0]
    others = [str(sheet.equations[i].line) for i in np.flatnonzero(np.abs(mix) > _LEAST_SHARE)]
    those = f"{'those on lines' if len(others) > 1 else 'the one on line'} {listing(others, 12)}"
    gap = abs(mix @ misclosures[:last] - misclosures[last])
    sheet.refuse(
        sheet.equations[last].line,
        f"this condition contradicts {those}: its terms are dependent on theirs, but its "
        "constant does not follow. Correct the constant, and keep only independent conditions"
        if gap > _ROUNDING * np.abs(misclosures).max()
        else f"this condition is dependent: it follows from {those}. Remove it",
    )


def _adopt(
    corrections: Floats,
    weights: Floats,
    matrix: Floats,
    misclosures: Floats,
    angles: Flags,
    findings: list[Finding],
) -> tuple[Floats, int]:
    """Round to hundredths, or to as many more places as the angle conditions need to close."""
    for decimals in range(2, 7):
        power = 10**decimals
        wanted = misclosures[angles] * power
        if np.abs(wanted - wanted.round()).max(initial=0.0) < _WHOLE:
            whole = _whole(corrections * power, weights, matrix[angles], wanted.round())
            if whole is not None:
                return whole / power + 0.0, decimals
    text = (
        "No rounding closes the angle conditions exactly; the adopted corrections have six places."
    )
    findings.append(Finding("warning", text))
    return corrections.round(6), 6


def _whole(exact: Floats, weights: Floats, matrix: Floats, wanted: Floats) -> Floats | None:
    """The whole numbers nearest to `exact`, by weighted squares, with `matrix @ x = wanted`."""
    nearest = exact.round()
    gaps = wanted - matrix @ nearest
    if not gaps.any():
        return nearest
    from scipy.optimize import Bounds, LinearConstraint, milp

    # Each correction may take two steps up or down, and each step costs what it adds to the sum.
    off = nearest - exact
    costs = np.array([1 + 2 * off, 3 + 2 * off, 1 - 2 * off, 3 - 2 * off]) * weights / weights.max()
    outcome = milp(
        costs.ravel(),
        constraints=LinearConstraint(np.hstack([matrix, matrix, -matrix, -matrix]), gaps, gaps),
        integrality=np.ones(costs.size, dtype=int),
        bounds=Bounds(0, 1),
        options={"node_limit": 10_000},
    )
    if outcome.x is None:
        return None
    whole: Floats = nearest + np.array([1, 1, -1, -1]) @ outcome.x.round().reshape(4, -1)
    return whole
