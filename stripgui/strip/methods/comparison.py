"""Run a method with a reason for any failure, and compare them all by leave-one-out error."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.errors import AdjustmentError
from stripgui.phrases import length, listing
from stripgui.progress import step
from stripgui.strip.control_layout.adequacy import (
    WEAK,
    explain,
    magnification,
    require_determined,
    require_enough,
)
from stripgui.strip.fitting.fit import ROUNDING, Fit, Method, NotConverged, Undetermined
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.job import Matched
from stripgui.strip.inputs.observations import (
    COLUMNS,
    COMPONENT_OF,
    SURVEYED,
    Observations,
    Use,
    Value,
)
from stripgui.strip.methods.harris import HARRIS, NO_LEAN
from stripgui.strip.methods.registry import METHODS, method_title
from stripgui.strip.methods.schut import SCHUT, SchutFit
from stripgui.strip.methods.schut_joint import SCHUT_JOINT
from stripgui.strip.methods.scores import scores

# A method must beat a simpler one by this factor to be preferred.
NEAR_TIE = 1.1


def _nothing() -> Floats:
    return np.full(3, np.nan)


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's RMS triples, or the reason why it cannot run."""

    method: str
    control: Floats = field(default_factory=_nothing)
    check: Floats = field(default_factory=_nothing)
    leave_one_out: Floats = field(default_factory=_nothing)
    score: float = np.nan
    failure: str = ""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every method's trial, and the one that `auto` takes, with the `reason`."""

    trials: tuple[Trial, ...]
    recommended: str | None
    reason: str


def admit(method: Method, observations: Observations) -> None:
    """Raise `AdjustmentError` if the method cannot take such a job."""
    if observations.is_block and not method.in_blocks:
        instead = method.judged_by.title if method.judged_by else "Collocation"
        raise AdjustmentError(f"{method.title} has no block form; {instead} has one.")
    require_enough(method, observations)


def attempt(
    method: Method, observations: Observations, frames: Sequence[Frame], shapes: Sequence[Shape]
) -> Fit:
    """The fit, or an `AdjustmentError` that says why there is none."""
    admit(method, observations)
    try:
        fit = method.fit(observations, frames)
        require_determined(fit, shapes)
    except Undetermined as fault:
        raise explain(fault, observations, shapes) from None
    except (NotConverged, np.linalg.LinAlgError):
        raise AdjustmentError(
            f"{method.title} did not converge. Look for a gross error in the control."
        ) from None
    return fit


def rms(values: Floats, chosen: Flags) -> Floats:
    """Of each column of `values` (n, 3), over the rows `chosen` (n, 2) for its component."""
    counted = chosen[:, COMPONENT_OF] & ~np.isnan(values)
    count = counted.sum(axis=0)
    total = (np.where(counted, values, 0.0) ** 2).sum(axis=0)
    roots: Floats = np.sqrt(total / np.where(count > 0, count, np.nan))
    return roots


def in_use(matched: Matched, use: Use) -> Flags:
    """Which positions and heights have this use, (P, 2)."""
    return np.array([(plan == use, height == use) for plan, height in matched.uses])


def adjusted_points(fit: Fit, matched: Matched) -> Floats:
    """The observed points, each at the mean of the readings that count, (P, 3)."""
    observations = fit.observations
    placed = fit.placed.copy()
    placed[~(matched.has_z & observations.has_heights), 2] = np.nan
    return observations.point_means(placed, observations.counted)


def compare(
    matched: Matched, frames: Sequence[Frame], gross: Sequence[Value], unit: str
) -> tuple[Comparison, dict[str, Fit]]:
    """Also each method's fit, unless the `gross` errors had to be left out."""
    # A gross error would swamp every difference between the methods.
    observations = matched.observations.without(gross)
    failures, fits = {}, dict[str, Fit]()
    for index, method in enumerate(METHODS.values()):
        step("Comparing methods", index / len(METHODS))
        if method is SCHUT and isinstance(joint := fits.get(SCHUT_JOINT.name), LeastSquaresFit):
            method = replace(method, fit=partial(SchutFit, joint=joint))
        if method.name.startswith(HARRIS.name) and matched.held_by_cameras:
            failures[method.name] = Trial(method.name, failure=NO_LEAN)
            continue
        try:
            fits[method.name] = attempt(method, observations, frames, matched.shapes)
        except AdjustmentError as error:
            failures[method.name] = Trial(method.name, failure=str(error))
    scored = dict(zip(fits, scores(list(fits.values())) if fits else (), strict=True))
    trials = [
        failures.get(name) or _trial(name, fits[name], float(np.hypot(*scored[name])), matched)
        for name in METHODS
    ]
    weak = [name for name, fit in fits.items() if magnification(fit, matched.shapes).max() > WEAK]
    recommended, reason = _recommend(trials, weak, ROUNDING * frames[0].length, unit)
    if gross:
        names = listing(dict.fromkeys(observations.ids[value.point] for value in gross))
        reason += f" The comparison leaves out what is grossly wrong at {names}."
    return Comparison(tuple(trials), recommended, reason), {} if gross else fits


def _trial(method: str, fit: Fit, score: float, matched: Matched) -> Trial:
    observations = fit.observations
    residuals = adjusted_points(fit, matched) - observations.surveyed
    left_out = _nothing()
    for component, columns in enumerate(COLUMNS[: 1 + observations.has_heights]):
        surveyed = [value.reading == SURVEYED for value in fit.tests(component).values]
        errors = fit.leave_one_out(component)[surveyed]
        known = ~np.isnan(errors[:, 0])
        # Skipping the points that a method cannot do without would flatter it.
        if known.all() or (observations.is_block and known.mean() > 0.5):
            left_out[columns] = np.sqrt((errors[known] ** 2).mean(axis=0))
    return Trial(
        method=method,
        control=rms(residuals, observations.held),
        check=rms(residuals, in_use(matched, "check")),
        leave_one_out=left_out,
        score=score,
    )


def _recommend(
    trials: list[Trial], weak: list[str], rounding: float, unit: str
) -> tuple[str | None, str]:
    # What a staged method gets wrong lies between the rows of control, where no score sees it.
    running = [t for t in trials if not (t.failure or METHODS[t.method].judged_by)]
    scored = [trial for trial in running if np.isfinite(trial.score)]
    if not running:
        return None, trials[0].failure
    if not scored:
        name = running[0].method
        safest = method_title(name)
        return name, f"There is too little control to compare methods, so {safest} is the safest."
    firm = [trial for trial in scored if trial.method not in weak] or scored
    best = min(firm, key=lambda trial: trial.score)
    tied = NEAR_TIE * best.score + rounding
    chosen = next(trial for trial in firm if trial.score <= tied)
    error = length(chosen.score, unit)
    first = method_title(best.method)
    reason = f"{first} has the smallest leave-one-out error, {error}."
    if chosen is not best:
        reason = (
            f"{method_title(chosen.method)} has a leave-one-out error of {error}, as good as "
            f"{first}'s {length(best.score, unit)}, and is simpler."
        )
    if passed := [trial.method for trial in scored if trial not in firm and trial.score <= tied]:
        names = listing(map(method_title, passed))
        reason += f" That leaves out {names}, which this layout barely determines."
    return chosen.method, reason
