"""Whether the control is enough, and well enough placed; and in words, what it lacks."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Floats
from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.phrases import listing
from stripgui.strip.fitting.fit import Fit, Method, Undetermined
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations

# Errors magnified this much over half of a strip are no solution. A block is given more rope,
# because its sound strips are still of use, and its weak ones are named.
HOPELESS, HOPELESS_IN_BLOCK = 30.0, 1000.0
# Errors magnified this much over this part of a strip spoil it for mapping.
WEAK, _WEAK_PART = 6.0, 0.1
# Control over less than this share of the length leaves most of the strip extrapolated.
_BUNCHED = 0.45
# Heights with less than this share of the strip's spread across it barely fix its tilt.
_ON_ONE_LINE = 0.15
# This share of the points at each end is left out of the strip's length.
_STRAYS = 0.02


def require_enough(method: Method, observations: Observations) -> None:
    """Raise `AdjustmentError` if there are too few control points."""
    plan, height = observations.held.sum(axis=0).tolist()
    needs_plan, needs_height = (2, 3) if observations.is_block else method.needs
    lacks = []
    if plan < needs_plan:
        lacks.append(f"{needs_plan} control points with a position, and has {plan}")
    if 0 < height < needs_height:
        lacks.append(f"{needs_height} control points with a height, and has {height}")
    if lacks:
        who = "a block" if observations.is_block else method.title
        raise AdjustmentError(
            f"Too few control points: {who} needs at least {'; it needs at least '.join(lacks)}."
        )


def require_determined(fit: Fit, shapes: Sequence[Shape]) -> None:
    """Raise `Undetermined` if the layout magnifies errors hopelessly."""
    observations = fit.observations
    typical = np.array(
        [np.median(fit.amplification(i, shape.sample), axis=0) for i, shape in enumerate(shapes)]
    )
    for component in (PLAN, HEIGHT):
        hopeless = typical[:, component] > (
            HOPELESS_IN_BLOCK if observations.is_block else HOPELESS
        )
        if hopeless.any():
            raise Undetermined(component, np.flatnonzero(hopeless).tolist())


def magnification(fit: Fit, shapes: Sequence[Shape]) -> Floats:
    """What the layout does to errors in the weakest part of each strip, (strips, 2)."""
    factors = (fit.amplification(index, shape.sample) for index, shape in enumerate(shapes))
    return np.array([np.quantile(own, 1 - _WEAK_PART, axis=0) for own in factors])


def layout_fault(
    observations: Observations, shape: Shape, component: int, tight: bool = True
) -> str:
    """What is wrong with the layout of one strip's control; `tight` if something must be."""
    frame = Frame.of(shape, np.eye(3))
    used = observations.used[:, component]
    control, strip = (
        frame.to_axis(observations.xyz[used])[:, :2],
        frame.to_axis(shape.sample)[:, :2],
    )
    names = listing(observations.ids[point] for point in observations.point[used])
    subject = f"The {COMPONENTS[component]} control ({names})"
    low, high = np.quantile(strip[:, 0], [_STRAYS, 1 - _STRAYS])
    covered = np.ptp(control[:, 0]) / ((high - low) or 1.0)
    breadth = np.linalg.svd(control - control.mean(axis=0), compute_uv=False)[-1]
    thin = breadth / np.sqrt(len(control)) < _ON_ONE_LINE * strip[:, 1].std()
    if covered < _BUNCHED:
        middle = (control[:, 0].mean() - low) / ((high - low) or 1.0)
        where = "in the middle" if 0.35 < middle < 0.65 else "at one end"
        line = ", on one line" if thin and component == HEIGHT else ""
        return (
            f"{subject} is bunched {where} of the strip{line}, and covers {covered:.0%} of its "
            "length. Add control along the rest."
        )
    if thin and component == HEIGHT:
        return (
            f"{subject} lies on one line, so nothing fixes the tilt about it. "
            "Add heights on both sides of the strip."
        )
    return tight * (
        f"{subject} stands at too few places to fix the strip's bending and twist. "
        "Add control on both sides, at both ends and between them."
    )


def explain(
    fault: Undetermined, observations: Observations, shapes: Sequence[Shape]
) -> AdjustmentError:
    """The fault in the operator's words, with what to add."""
    if not observations.is_block:
        return AdjustmentError(layout_fault(observations, shapes[0], fault.component))
    from stripgui.strip.control_layout.block import undetermined_strips

    return undetermined_strips(observations, fault)
