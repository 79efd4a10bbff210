"""Whether the control is enough, and well enough placed; and in words, what it lacks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.phrases import counted, listing
from stripgui.strip.fitting.fit import Fit, Method, Undetermined
from stripgui.strip.geometry.flight_axis import Frame, Shape
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations

# Errors magnified this much over half of a strip are no solution. A block is given more rope,
# because its sound strips are still of use, and its weak ones are named.
HOPELESS, HOPELESS_IN_BLOCK = 30.0, 1000.0
WEAK = 6.0
# A point is extrapolated this far beyond the control, as shares of the control's length and width.
BEYOND_ALONG, BEYOND_ACROSS = 0.1, 0.5


def _quantile(values: Floats, share: float) -> Any:
    """Of each column. NumPy's own takes ten times as long over so few values."""
    ordered, place = np.sort(values, axis=0), share * (len(values) - 1)
    below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
    return below + (above - below) * (place % 1)


def require_enough(method: Method, seen: Observations) -> None:
    plan, height = seen.held.sum(axis=0).tolist()
    needs_plan, needs_height = (2, 3) if seen.is_block else method.needs
    lacks = []
    if plan < needs_plan:
        lacks.append(f"{needs_plan} control points with a position, and has {plan}")
    if 0 < height < needs_height:
        lacks.append(f"{needs_height} control points with a height, and has {height}")
    if lacks:
        who = "a block" if seen.is_block else method.name
        raise AdjustmentError(
            f"Too few control points: {who} needs at least {'; it needs at least '.join(lacks)}."
        )


def require_determined(fit: Fit, shapes: Sequence[Shape]) -> None:
    seen = fit.observations
    typical = np.array(
        [_quantile(fit.amplification(i, shape.sample), 0.5) for i, shape in enumerate(shapes)]
    )
    for component in (PLAN, HEIGHT):
        hopeless = typical[:, component] > (HOPELESS_IN_BLOCK if seen.is_block else HOPELESS)
        if hopeless.any():
            raise Undetermined(component, np.flatnonzero(hopeless).tolist())


def layout_fault(seen: Observations, shape: Shape, component: int, tight: bool = True) -> str:
    """What is wrong with the layout of one strip's control; `tight` if something must be."""
    frame = Frame.of(shape, np.eye(3))
    used = seen.used[:, component]
    control, strip = frame.to_axis(seen.xyz[used])[:, :2], frame.to_axis(shape.sample)[:, :2]
    names = listing(seen.ids[point] for point in seen.point[used])
    subject = f"The {COMPONENTS[component]} control ({names})"
    low, high = _quantile(strip[:, 0], 0.02), _quantile(strip[:, 0], 0.98)
    covered = np.ptp(control[:, 0]) / ((high - low) or 1.0)
    breadth = np.linalg.svd(control - control.mean(axis=0), compute_uv=False)[-1]
    thin = breadth / np.sqrt(len(control)) < 0.15 * strip[:, 1].std()
    if covered < 0.45:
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


def explain(fault: Undetermined, seen: Observations, shapes: Sequence[Shape]) -> AdjustmentError:
    if not seen.is_block:
        return AdjustmentError(layout_fault(seen, shapes[0], fault.component))
    from stripgui.strip.control_layout.block import undetermined_strips

    return undetermined_strips(seen, fault)


def weak_layout(fit: Fit, shapes: Sequence[Shape]) -> list[Finding]:
    seen = fit.observations
    worst = np.array(
        [
            _quantile(fit.amplification(index, shape.sample), 0.9)
            for index, shape in enumerate(shapes)
        ]
    )
    if seen.is_block:
        from stripgui.strip.control_layout.block import weak_block

        return weak_block(fit, shapes, worst > WEAK)
    findings = []
    for component in (PLAN, HEIGHT)[: 1 + seen.has_heights]:
        factor = worst[0, component]
        if fault := layout_fault(seen, shapes[0], component, tight=bool(factor > WEAK)):
            effect = f" As it is, errors grow up to {factor:.0f} times." * bool(factor > 2)
            findings.append(Finding("warning", fault + effect))
    return findings


def controlled_area(fit: Fit, strip: int) -> tuple[Floats, Floats]:
    """The least and greatest axis x and y that are not far outside what holds this strip."""
    seen = fit.observations
    rows = seen.by_strip[strip]
    holding = fit.frames[strip].to_axis(seen.xyz[rows])[:, :2]
    low, high = np.full(2, -np.inf), np.full(2, np.inf)
    for component in (PLAN, HEIGHT)[: 1 + seen.has_heights]:
        control = holding[seen.used[rows, component]]
        length, width = np.ptp(control, axis=0)
        # A conformal plan is held across the strip by control along it.
        across = max(BEYOND_ACROSS * width, 0.3 * length * (component == PLAN))
        margin = np.array([BEYOND_ALONG * max(length, width), across])
        low = np.maximum(low, control.min(axis=0) - margin)
        high = np.minimum(high, control.max(axis=0) + margin)
    return low, high


def extrapolation(ids: Sequence[str], extrapolated: Flags) -> list[Finding]:
    rows = np.flatnonzero(extrapolated)
    if not len(rows):
        return []
    names = [ids[row] for row in rows[:5]]
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    text = (
        f"{counted(len(rows), 'point')} far outside the control {'is' if len(rows) == 1 else 'are'}"
        f" extrapolated, and may be much worse than the residuals suggest: "
        f"{', '.join(names)}{more}."
    )
    return [Finding("warning", text, tuple(names))]
