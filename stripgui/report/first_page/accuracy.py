"""How good the coordinates are: in plain words, and as the ASPRS standard has it stated.

The ASPRS Positional Accuracy Standards for Digital Geospatial Data, Edition 2, add the error of
the check points' own survey to the misfit at them:
    RMSE_H = √(RMSE_x² + RMSE_y² + 2 σ_plan²)
    RMSE_V = √(RMSE_z² + σ_height²)
    RMSE_3D = √(RMSE_H² + RMSE_V²)
"""

import math
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats
from stripgui.grids import axes_of
from stripgui.phrases import counted, length, listing
from stripgui.points import METRES, Control
from stripgui.report.columns import Column, as_table, triple
from stripgui.report.document import Block, Heading, Paragraph
from stripgui.report.strip_columns import DECIMALS, left_out_rms, plan_and_height
from stripgui.strip.inputs.observations import COLUMNS, NOUNS
from stripgui.strip.result import Result

STANDARD = "the ASPRS Positional Accuracy Standards for Digital Geospatial Data, Edition 2"
# The least number of check points that the standard calls for.
ENOUGH = 30


@dataclass(frozen=True, eq=False)
class Tested:
    """One component at its check points, in ground units.

    misses: (n, 2) for positions or (n, 1) for heights, adjusted minus surveyed.
    sigmas: (n,) of each surveyed coordinate, NaN where the control gives none.
    """

    misses: Floats
    sigmas: Floats

    @property
    def fit(self) -> float:
        """The RMSE of the misses alone; NaN without any."""
        return (
            math.sqrt((self.misses**2).sum() / len(self.misses)) if len(self.misses) else math.nan
        )

    @property
    def survey(self) -> float:
        """The RMSE of the survey, from those points that state it; NaN if none does."""
        known = self.sigmas[~np.isnan(self.sigmas)]
        return math.sqrt(self.misses.shape[1] * np.mean(known**2)) if len(known) else math.nan

    @property
    def total(self) -> float:
        """Both together, or the fit alone where the survey's error is not known."""
        return math.hypot(self.fit, 0.0 if math.isnan(self.survey) else self.survey)


def tested(control: Control, result: Result) -> list[Tested]:
    """The positions and the heights."""
    observed, found = result.observed, []
    sigmas = dict(zip(control.ids, control.sigmas, strict=True))
    for component, columns in enumerate(COLUMNS):
        misses = observed.residuals[:, columns]
        checked = np.array([uses[component] == "check" for uses in observed.uses])
        rows = np.flatnonzero(checked & np.isfinite(misses).all(axis=1))
        found.append(
            Tested(misses[rows], np.array([sigmas[observed.ids[r]][component] for r in rows]))
        )
    return found


def _both(pair: Floats, unit: str) -> str:
    """'0.41 m in position and 0.38 m in height', of those that exist."""
    parts = zip(pair.tolist(), NOUNS, strict=True)
    return listing(
        f"{length(value, unit)} in {noun}" for value, noun in parts if math.isfinite(value)
    )


def plain_words(control: Control, result: Result) -> str:
    """What a client can expect, from the best evidence that the job has."""
    unit, points = result.points.unit, result.points
    sentences = []
    if misses := _both(np.array([one.fit for one in tested(control, result)]), unit):
        sentences.append(
            f"The check points, which took no part in the fit, are missed by {misses} (RMS)."
        )
    else:
        sentences.append("There are no check points, so nothing independent tests the result.")
    left_out, fitted = left_out_rms(result), plan_and_height([result.rms["control"]])[0]
    sentences.append(f"The fit meets the control to {_both(fitted, unit)} (RMS)")
    if predicted := _both(left_out, unit):
        sentences[-1] += f", and predicts a control point that is left out to {predicted}"
    sentences[-1] += "."
    if thin := [
        n
        for n, one, other in zip(NOUNS, left_out, fitted, strict=True)
        if np.isnan(one) and np.isfinite(other)
    ]:
        sentences.append(
            f"In {listing(thin)} the control is too thin for every point to be spared, so that fit "
            "says little of the accuracy."
        )
    if not result.heights:
        sentences.append("No heights were adjusted.")
    if outside := 0 if points.extrapolated is None else int(points.extrapolated.sum()):
        sentences.append(
            f"Beyond the control, where these figures do not hold, the table marks "
            f"{counted(outside, 'point')} as extrapolated."
        )
    return " ".join(sentences)


def statement(control: Control, result: Result) -> str:
    """The one that the standard asks for, in centimetres; empty without check points."""
    parts = dict(zip(("H", "V"), tested(control, result), strict=True))
    if not (parts := {axis: one for axis, one in parts.items() if len(one.misses)}):
        return ""
    words = {"H": "horizontal", "V": "vertical"}

    def centimetres(value: float) -> str:
        size = 100 * value * METRES[result.points.unit]
        return f"{size:,.{1 if size >= 1 else 2}f} cm"

    figures = [
        f"{words[axis]} RMSE_{axis} = {centimetres(one.total)}" for axis, one in parts.items()
    ]
    if len(parts) == 2:
        spatial = math.hypot(*(one.total for one in parts.values()))
        figures.append(f"three-dimensional RMSE_3D = {centimetres(spatial)}")
    text = f"Tested against {STANDARD}, the accuracy was found to be: {listing(figures)}."
    if known := [
        f"{centimetres(one.survey)} {words[axis]}"
        for axis, one in parts.items()
        if not math.isnan(one.survey)
    ]:
        text += f" This includes the error of the check points' own survey, {listing(known)}"
        partly = any(0 < np.isnan(one.sigmas).sum() < len(one.sigmas) for one in parts.values())
        text += ", which only some of them state." if partly else "."
    if unknown := [words[axis] for axis, one in parts.items() if math.isnan(one.survey)]:
        text += (
            f" The control does not state the {listing(unknown)} error of its own survey. The "
            "standard requires it to be added, which would make these figures larger."
        )
    counts = {axis: len(one.misses) for axis, one in parts.items()}
    used = counted(max(counts.values()), "check point")
    if len({*counts.values()}) > 1:
        used = f"{counted(counts['H'], 'horizontal check point')} and {counts['V']:,} vertical"
    if min(counts.values()) < ENOUGH:
        text += (
            f" The standard calls for at least {ENOUGH} check points; this test used ONLY {used}."
        )
    else:
        text += f" The test used {used}."
    if dropped := [
        name
        for name, uses in zip(result.observed.ids, result.observed.uses, strict=True)
        if name in control.check and "rejected" in uses
    ]:
        text += f" Rejected values of the check points {listing(dropped)} are left out."
    return f"{text} No accuracy class is claimed."


def check_tables(control: Control, result: Result) -> list[Block]:
    """The figures behind the `statement`."""
    plan, height = tested(control, result)
    if not (len(plan.misses) or len(height.misses)):
        return []
    unit, named = result.points.unit, axes_of(result.points.crs).named
    axes = dict(
        zip(
            (named("Easting"), named("Northing"), "Height"),
            (*plan.misses.T, *height.misses.T),
            strict=True,
        )
    )
    axes = {name: values for name, values in axes.items() if len(values)}
    figures = [
        (
            v.mean(),
            np.median(v),
            v.std(ddof=1) if len(v) > 1 else np.nan,
            v.min(),
            v.max(),
            np.sqrt(np.mean(v**2)),
        )
        for v in axes.values()
    ]
    misses = [
        Column("Coordinate", list(axes)),
        Column("Check points", np.array([float(len(values)) for values in axes.values()]), 0),
        *triple(
            ("Mean", "Median", "σ", "Least", "Greatest", "RMS"),
            np.array(figures),
            DECIMALS,
            unit=unit,
        ),
    ]
    parts = np.array([(one.fit, one.survey, one.total) for one in (plan, height)])
    parts = np.vstack([parts, np.hypot(*parts)])
    kept = np.flatnonzero(np.isfinite(parts[:, 0]))
    budget = [
        Column("RMSE", [("Horizontal", "Vertical", "Three-dimensional")[row] for row in kept]),
        *triple(("Misfit", "Survey", "Accuracy"), parts[kept], DECIMALS, unit=unit),
    ]
    source = (
        "The control does not state the survey's error, so that is left out here."
        if np.isnan(parts[:, 1]).all()
        else "The survey's error comes from the standard deviations in the control."
    )
    return [
        Heading("Accuracy at check points"),
        as_table(misses),
        Paragraph(
            f"The accuracy is √(misfit² + survey²). {source} Vegetated and open ground are not "
            "told apart."
        ),
        as_table(budget),
    ]
