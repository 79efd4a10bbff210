"""Guess how a wrong value came about, where one slip of the hand explains it well."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats
from stripgui.remedies import Correct, ExchangeAxes, Remedy, RenameControl
from stripgui.strip.blunders.outliers import Outlier, discrepancy
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.inputs.observations import COLUMNS, PLAN, SURVEYED, Value

GROUND_COLUMNS = ("easting", "northing", "height")
STRIP_COLUMNS = ("x", "y", "z")
# A guess must bring the value within this many standard deviations.
_FITS = 3.0
# Some digit fits any error when a step of that digit is lost in the noise, so it proves nothing.
_TELLING = 10.0
# Nor does a fit that so large a share of all errors would have.
_LUCK = 0.25
# An exchange that explains all but this share of an error is unmistakable, however fair the fit.
_EXCHANGE = 0.02


@dataclass(frozen=True)
class Cause:
    text: str
    remedy: Remedy


def written(value: float) -> str:
    """As a person would write it: no exponent, and no trailing zeros."""
    return np.format_float_positional(value, precision=6, trim="-")


def _slips(value: float) -> Iterator[tuple[float, float, str]]:
    """What may have been meant, the place value of the slip, and its name."""
    text = written(abs(value))
    sign = -1.0 if value < 0 else 1.0
    point = text.index(".") if "." in text else len(text)
    places = [index for index, character in enumerate(text) if character.isdigit()]
    for index, following in zip(places, [*places[1:], None], strict=True):
        step = 10.0 ** (point - index - (index < point))
        for digit in set("0123456789") - {text[index]}:
            yield sign * float(text[:index] + digit + text[index + 1 :]), step, "One wrong digit"
        if following is not None and text[index] != text[following]:
            turned = list(text)
            turned[index], turned[following] = text[following], text[index]
            yield sign * float("".join(turned)), step, "Two transposed digits"
    yield -value, abs(value), "A wrong sign"


def guess_cause(
    clean: Fit, outlier: Outlier, outliers: Sequence[Outlier], corrected: Collection[str] = ()
) -> Cause | None:
    """`clean` is a fit that leaves the outliers out. No digit of a `corrected` point is doubted:
    guess upon guess can make any value fit."""
    if outlier.rivals:
        return None
    observations, value = clean.observations, outlier.value
    gap, sigma = discrepancy(clean, value)
    if not sigma > 0:
        return None
    tolerance = _FITS * sigma * np.sqrt(len(gap))
    if value.reading == SURVEYED:
        name, surveyed = observations.ids[value.point], observations.surveyed[value.point]
        predicted = surveyed[COLUMNS[value.component]] + gap
        loose = max(tolerance, _EXCHANGE * float(np.linalg.norm(gap)))
        if value.component == PLAN and np.linalg.norm(predicted - surveyed[1::-1]) < loose:
            return Cause(
                "Its easting and northing are exchanged.",
                ExchangeAxes("Exchange them", point=name),
            )
        if partner := _exchanged_with(clean, value, predicted, loose, outliers):
            return Cause(
                f"The ids {name} and {partner} seem to be exchanged.",
                RenameControl("Exchange the ids", pairs=((name, partner), (partner, name))),
            )
    if value.component != PLAN and any(c.value == value._replace(component=PLAN) for c in outliers):
        # A point that is wrong in both is the wrong point; a digit that fits is then chance.
        return None
    if observations.ids[value.point] in corrected:
        return None
    return _mistyped(clean, value, gap, sigma, tolerance)


def _exchanged_with(
    clean: Fit, value: Value, predicted: Floats, tolerance: float, outliers: Sequence[Outlier]
) -> str | None:
    observations = clean.observations
    wrong = {c.value for c in outliers}
    for component in range(value.component + 1):
        # A height that is wrong along with its position shares the position's story.
        own = Value(component, value.point)
        if own not in wrong:
            continue
        columns = COLUMNS[component]
        here = observations.surveyed[value.point, columns]
        fits = np.linalg.norm(
            observations.surveyed[:, COLUMNS[value.component]] - predicted, axis=1
        )
        for other in np.flatnonzero(fits < tolerance).tolist():
            theirs = Value(component, other)
            if other != value.point and (
                theirs in wrong or not observations.control[other, component]
            ):
                gap, sigma = discrepancy(clean, theirs)
                miss = np.linalg.norm(observations.surveyed[other, columns] + gap - here)
                if miss < max(tolerance, _FITS * sigma) < np.linalg.norm(gap) / 3:
                    return observations.ids[other]
    return None


def _luck(gap: Floats, changes: Sequence[Floats], tolerance: float) -> float:
    """How many of these `changes` would mend any error of about this size, by chance alone."""
    size = float(np.linalg.norm(gap))
    rivals = sum(size / 2 < math.hypot(*change.tolist()) < 2 * size for change in changes)
    # What one of them covers of all such errors: two stretches of a line, or a ring.
    share = 2 * tolerance / (3 * size) if len(gap) == 1 else tolerance**2 / (3.75 * size**2)
    return float(rivals * share)


def _mistyped(
    clean: Fit, value: Value, gap: Floats, sigma: float, tolerance: float
) -> Cause | None:
    observations, columns = clean.observations, COLUMNS[value.component]
    name = observations.ids[value.point]
    # Where it is, its column's name, its value, and what one unit more does to the gap.
    fields: list[tuple[str | None, str, float, Floats]] = []
    if value.reading == SURVEYED:
        for column in range(columns.start, columns.stop):
            effect = -np.eye(3)[column, columns]
            fields.append(
                (None, GROUND_COLUMNS[column], observations.surveyed[value.point, column], effect)
            )
    own = np.flatnonzero(observations.point == value.point)
    # A reading can be at fault in a lone control point, and in either half of a tie.
    suspects = own if len(own) == 1 + (value.reading != SURVEYED) else own[own == value.reading]
    for reading in suspects.tolist():
        strip, xyz = int(observations.strip[reading]), observations.xyz[reading]
        if observations.strip_names[strip] in observations.computed:
            continue
        nudge = 1e-4 * clean.frames[strip].reach / np.linalg.norm(clean.frames[strip].matrix[0])
        moved = clean.predict(strip, xyz + nudge * np.eye(4, 3))
        effects = (
            (moved[:3] - moved[3])[:, columns] / nudge * (-1 if reading == value.reading else 1)
        )
        for column in range(columns.start, columns.stop):
            fields.append(
                (
                    observations.strip_names[strip],
                    STRIP_COLUMNS[column],
                    xyz[column],
                    effects[column],
                )
            )
    slips = [
        (strip_name, column, old, new, slip, effect * (new - old))
        for strip_name, column, old, effect in fields
        for new, place, slip in _slips(float(old))
        if place * math.hypot(*effect.tolist()) > _TELLING * sigma
    ]
    guesses = [
        # The survey is copied by hand more often than a reading, so it wins a near tie.
        (miss + sigma * (strip_name is not None), strip_name or "", column, old, new, slip)
        for strip_name, column, old, new, slip, change in slips
        if (miss := math.hypot(*(gap + change).tolist())) < tolerance
    ]
    if not guesses or _luck(gap, [slip[-1] for slip in slips], tolerance) > _LUCK:
        return None
    _, strip_name, column_name, old, new, slip = min(guesses)
    where = f" in strip {strip_name}" if strip_name and observations.is_block else ""
    return Cause(
        f"{slip} would explain it: {column_name}{where} {written(old)} for {written(new)}. "
        "Check that against the original record.",
        Correct(
            f"Correct to {written(new)}",
            point=name,
            column=column_name,
            value=new,
            strip=strip_name or None,
        ),
    )
