"""A result beside its reference, in figures and in words."""

import numpy as np

from stripgui.arrays import Floats
from stripgui.phrases import counted, fixed, length
from stripgui.project.comparing import Contrast
from stripgui.report.columns import Column
from stripgui.report.strip_columns import DECIMALS, left_out_rms, plan_and_height
from stripgui.strip.methods.comparison import rms
from stripgui.strip.result import Result

_COUNTS = ("Values in the fit", "Redundancy")
# A smaller shift is written as zero.
_STILL = 0.5 * 10**-DECIMALS
_ABOUT = (
    "RMS, same points: over the surveyed values that neither run rejects, be they control or "
    "check. Plan is √(RMS E² + RMS N²)."
)


def _figures(result: Result, same: Floats) -> dict[str, Floats]:
    """Pairs, for plan and height."""
    uses, residuals = np.array(result.observed.uses), result.observed.residuals
    sizes = np.where(
        (uses == "control") | (uses == "check"), abs(plan_and_height(residuals)), np.nan
    )
    pairs = {name: plan_and_height([values])[0] for name, values in result.rms.items()}
    return {
        "Values in the fit": (uses == "control").sum(axis=0).astype(float),
        "Redundancy": result.redundancy,
        **{
            f"RMS {name}": pairs.get(name, np.full(2, np.nan))
            for name in ("control", "check", "ties")
        },
        "RMS, same points": plan_and_height([same])[0],
        "Leave-one-out RMS": left_out_rms(result),
        "Largest residual": np.fmax.reduce(sizes),
    }


def contrast_columns(contrast: Contrast) -> list[Column]:
    """A row for each statistic that either has; the two stand side by side."""
    results, (rows, sound) = (contrast.present, contrast.reference), contrast.shared
    sides = [
        _figures(result, rms(result.observed.residuals[own], sound))
        for result, own in zip(results, rows, strict=True)
    ]
    names = [name for name in sides[0] if not np.isnan([side[name] for side in sides]).all()]
    units = " / ".join(dict.fromkeys(result.points.unit for result in results))
    labels = [name if name in _COUNTS else f"{name} ({units})" for name in names]
    table = [Column("Figure", labels, about=_ABOUT)]
    for component, word in enumerate(("plan", "height")):
        for title, side in zip(("Present", "Reference"), sides, strict=True):
            amounts = np.array([side[name][component] for name in names])
            texts = [
                fixed(value, 0 if name in _COUNTS else DECIMALS, "–")
                for name, value in zip(names, amounts.tolist(), strict=True)
            ]
            table.append(Column(f"{title}\n{word}", texts, amounts=amounts))
    return table


def movement_text(contrast: Contrast) -> str:
    """How far the points move from the reference to the present result."""
    if not contrast.on_one_grid:
        return "The two are in different coordinate systems, so only their statistics are compared."
    points, sentences = contrast.present.points, []
    for kind, movements in contrast.movements.items():
        parts = [
            f"{length(one.rms, points.unit)} in {noun} "
            f"(at most {length(one.largest, points.unit)}, at {points.ids[one.row]})"
            if one.largest >= _STILL
            else f"none in {noun}"
            for one, noun in zip(movements, ("position", "height"), strict=True)
            if one
        ]
        if parts:
            count = counted(max(one.count for one in movements if one), f"{kind} point")
            sentences.append(f"RMS movement of {count}: {' and '.join(parts)}.")
    return " ".join(sentences) or "The two have no point in common."
