"""Before any method runs: which way is up, which hand the axes have, and what z measures."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.phrases import listing
from stripgui.points import Unit
from stripgui.remedies import ChangeSetting, ScaleReadings
from stripgui.strip.fitting.fit import ROUNDING, Undetermined
from stripgui.strip.geometry.flight_axis import Frame, levelling
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.job import Heights
from stripgui.strip.inputs.observations import Observations, Value
from stripgui.strip.methods.similarity import fit_similarity
from stripgui.strip.orientation.handedness import mirrored_strips
from stripgui.strip.orientation.known_hand import SWAP, check_hand
from stripgui.strip.orientation.levelling import levelled
from stripgui.strip.orientation.plane_fit import PlaneFit, fit_plane
from stripgui.strip.orientation.vertical_scale import (
    CERTAIN,
    DOWNWARD,
    GROUND,
    IN_OTHER_UNITS,
    LIKELY,
    MODEL,
    HeightFits,
    strip_mistake,
    unit_mistake,
)

_UPSIDE_DOWN = np.diag([1.0, -1.0, -1.0])
# A tilt of less than this changes the plan by no more than bending does.
_SLIGHT_TILT = math.cos(math.radians(3))
# No bending leaves a plan misfit of this share of the strip's length.
_NO_LIKENESS = 0.03
# Log odds for ground heights before any fit. A z near the ground's heights is seldom chance; one
# far from them may still be in ground units, on another datum.
_LIKE_HEIGHTS, _UNLIKE_HEIGHTS = 2.0, -1.0
# Control whose spread in one direction is under this share of its length has none there.
_NO_SPREAD = 1e-3
# A unit is refused only where another shrinks the misfit by this factor.
_REFUSING = 1.5
# Control is rough with this many times the standard deviation of the best `_ENOUGH` values.
_ROUGH, _ENOUGH = 20.0, 6


@dataclass(frozen=True, eq=False)
class Orientation:
    """`gross` maps each gross error to whether it is certain. `heights` is None without any.
    The Earth `should_curve` if it is set to be flat where `auto` would take it as curved."""

    frames: list[Frame]
    gross: dict[Value, bool]
    heights: Heights | None
    findings: list[Finding]
    should_curve: bool = False

    @property
    def certainly_gross(self) -> list[Value]:
        """The gross errors that no other value could explain."""
        return [value for value, certain in self.gross.items() if certain]


def orient(
    observations: Observations,
    shapes: Sequence[Shape],
    heights: Heights,
    unit: Unit | None,
    turn_over: bool,
) -> Orientation:
    """The rough fits are unweighted, so they leave out control that is itself only rough.
    With `turn_over`, the strips' z is known to point down."""
    if rough := _rough_control(observations):
        with suppress(Undetermined):
            return _find(observations.without(rough).unweighted(), shapes, heights, unit, turn_over)
    return _find(observations.unweighted(), shapes, heights, unit, turn_over)


def _rough_control(observations: Observations) -> list[Value]:
    rough = []
    for component, (held, sigmas) in enumerate(
        zip(observations.held.T, observations.sigmas.T, strict=True)
    ):
        given = sigmas[held & (sigmas > 0)]
        if len(given) and held.sum() > _ENOUGH:
            limit = _ROUGH * max(np.sort(sigmas[held])[_ENOUGH - 1], given.min())
            rough += [Value(component, p) for p in np.flatnonzero(held & (sigmas > limit)).tolist()]
    return rough


def _find(
    observations: Observations,
    shapes: Sequence[Shape],
    heights: Heights,
    unit: Unit | None,
    turn_over: bool,
) -> Orientation:
    may_tilt = heights != "ground" and observations.has_heights
    if observations.is_block:
        # Only a block pays for loading SciPy.
        from stripgui.strip.inputs.false_ties import refuse_copies, refuse_false_ties

        refuse_copies(observations, shapes)
    upright, flipped, tilted = _best_view(observations, shapes, may_tilt, turn_over)
    if observations.is_block and not (upright.clean or flipped.clean):
        refuse_false_ties(observations, shapes)
    known = all(shape.is_right_handed for shape in shapes)
    if known and flipped.score < upright.score - LIKELY:
        upright, flipped = flipped, upright
    findings = []
    plan = upright
    which = list(range(len(shapes)))
    if mixed := _partly_flipped(observations, shapes, upright, flipped):
        flipped, which = mixed
    if mixed or (flipped.beats(upright) and flipped.misfit < _NO_LIKENESS):
        plan, tilted = flipped, True
        if not all(shapes[strip].is_right_handed for strip in which):
            findings.append(_upside_down(observations, shapes, flipped, may_tilt, which, turn_over))
    elif upright.misfit > _NO_LIKENESS:
        text = (
            "The control's positions bear little likeness to the strip's. Check that the ids mean "
            "the same points, and that the columns are easting and northing on a grid."
        )
        findings.append(Finding("warning", text))
    elif flipped.score - upright.score < LIKELY:
        text = (
            f"The plan control{' of each connected part' * observations.is_block} lies on one "
            "line, so it "
            "cannot show whether easting and northing are exchanged, which would mirror the strip. "
            "Check them, or add a point to one side."
        )
        findings.append(Finding("warning", text, remedies=(SWAP,)))
    if known and not findings:
        lead = _relief(observations, shapes, plan, list(range(len(shapes))))[0]
        findings += check_hand(shapes, plan.frames, lead, turn_over)
    if not observations.has_heights:
        text = (
            "There is no height control, so the plan is adjusted alone, with the strip taken to "
            "be level, and no heights are given."
        )
        findings.append(Finding("warning", text))
        return Orientation(frames=plan.frames, gross=plan.gross, heights=None, findings=findings)
    fits = HeightFits(observations, plan.frames, shapes)
    gross = plan.gross | fits.gross
    if observations.is_block and (odd := fits.odd_strip()):
        text, remedies = strip_mistake(observations.strip_names[odd[0]], odd[1])
        if heights == "auto":
            raise AdjustmentError(text, remedies)
        findings.append(Finding("warning", text, remedies=tuple(remedies)))
    else:
        # A trajectory's drift in height can pass for another unit, which is then only a doubt.
        drifts = known and any(shape.time is not None for shape in shapes)
        findings += _check_units(fits, "model" if drifts else heights, tilted, unit)
    taken = _choose(fits, heights, tilted, plan.misfit, findings)
    frames = plan.frames
    if taken == "model":
        spatial = [replace(frame, model_heights=True) for frame in frames]
        frames = levelled(fit_similarity(observations.without(gross), spatial), shapes)
    return Orientation(frames=frames, gross=gross, heights=taken, findings=findings)


def _best_view(
    observations: Observations, shapes: Sequence[Shape], may_tilt: bool, turn_over: bool
) -> tuple[PlaneFit, PlaneFit, bool]:
    """The plan seen from above and from below, along the likeliest vertical; and if that tilts."""

    def both(levels: list[Floats]) -> tuple[PlaneFit, PlaneFit]:
        levels = [
            _UPSIDE_DOWN @ level if _points_down(level, shape, turn_over) else level
            for level, shape in zip(levels, shapes, strict=True)
        ]
        above = fit_plane(observations, shapes, levels)
        # No choice of points to leave out lets the mirror image beat a plan that fits them all.
        return above, fit_plane(
            observations, shapes, [_UPSIDE_DOWN @ m for m in levels], not above.clean
        )

    def better(view: tuple[PlaneFit, PlaneFit]) -> PlaneFit:
        return min(view, key=lambda one: one.score)

    # The z of a reconstruction or of a trajectory may point anywhere.
    first = [
        levelling(_vertical(observations, strip, shape)) if shape.is_right_handed else np.eye(3)
        for strip, shape in enumerate(shapes)
    ]
    best, tilted = both(first), all(shape.is_right_handed for shape in shapes)
    for by_control in (True, False) if may_tilt else ():
        if better(best).clean:
            break
        verticals = [
            _vertical(observations, strip, shape) if by_control else shape.normal
            for strip, shape in enumerate(shapes)
        ]
        if any(abs(vertical[2]) < _SLIGHT_TILT for vertical in verticals):
            view = both([levelling(vertical) for vertical in verticals])
            if better(view).beats(better(best)) or (
                not tilted and _relief_shows_tilt(observations, shapes, better(best), better(view))
            ):
                best, tilted = view, True
    return *best, tilted


def _points_down(level: Floats, shape: Shape, turn_over: bool) -> bool:
    """Whether the z axis of `level` is expected to. Cameras are expected to look down."""
    if shape.cameras:
        return bool(level[2] @ shape.cameras.view > 0)
    return turn_over and not shape.is_right_handed


def _relief_shows_tilt(
    observations: Observations, shapes: Sequence[Shape], as_read: PlaneFit, tilted: PlaneFit
) -> bool:
    """A roll about a long strip's axis changes its plan less than its bending does. It still
    foreshortens the relief, which would pass for z at another scale."""
    if as_read.beats(tilted):
        return False
    try:
        before, after = (
            HeightFits(observations, view.frames, shapes) for view in (as_read, tilted)
        )
    except Undetermined:
        return False
    return min(before.score(GROUND), before.score(MODEL)) - after.score(MODEL) > LIKELY


def _partly_flipped(
    observations: Observations, shapes: Sequence[Shape], upright: PlaneFit, flipped: PlaneFit
) -> tuple[PlaneFit, list[int]] | None:
    """A block's plan with only some strips seen from below, and which, if that fits far better."""
    if not observations.is_block or upright.clean or flipped.clean:
        return None
    views = [[frame.matrix for frame in upright.frames]]
    views.append([levelling(shape.normal) for shape in shapes])
    fits = []
    for levels in views:
        some = mirrored_strips(observations, levels)
        others = [strip for strip in range(len(shapes)) if strip not in some]
        for which in (some, others) if some and others else ():
            turned = [_UPSIDE_DOWN @ m if strip in which else m for strip, m in enumerate(levels)]
            fits.append((fit_plane(observations, shapes, turned), which))
    best = min(fits, key=lambda trial: trial[0].score, default=None)
    return best if best and best[0].beats(upright) and best[0].beats(flipped) else None


def _vertical(observations: Observations, strip: int, shape: Shape) -> Floats:
    """From the rotation that best lays the full control on its readings (Umeyama, 1991)."""
    full = (observations.strip == strip) & (
        observations.used & observations.control[observations.point]
    ).all(axis=1)
    if full.sum() < 3:
        return shape.normal
    readings, ground = observations.xyz[full], observations.surveyed[observations.point[full]]
    readings, ground = readings - readings.mean(axis=0), ground - ground.mean(axis=0)
    left, values, right = np.linalg.svd(ground.T @ readings)
    if values[1] < _NO_SPREAD * values[0]:
        return shape.normal
    # Relief can prove a mirror image, whose vertical is as good; flat ground cannot.
    if values[2] < _NO_SPREAD * values[0] and np.linalg.det(left @ right) < 0:
        right[2] *= -1
    vertical: Floats = left[2] @ right
    return vertical


def _relief(
    observations: Observations, shapes: Sequence[Shape], plan: PlaneFit, which: list[int]
) -> tuple[float, bool]:
    """The log odds that the relief of the strips `which` is as in `plan`, and not reversed; and
    whether their z may be at the scale of x and y."""
    if not observations.has_heights:
        return 0.0, False
    fits = GROUND, MODEL
    mirrored = [
        replace(frame, matrix=frame.matrix * [[1], [1], [-1]]) if strip in which else frame
        for strip, frame in enumerate(plan.frames)
    ]
    try:
        laid, mirror = (HeightFits(observations, one, shapes) for one in (plan.frames, mirrored))
        lead = min(map(mirror.score, fits)) - min(map(laid.score, fits))
        # Over flat ground z is mere noise, and proves nothing either way.
        lead *= any(map((laid if lead > 0 else mirror).follows_relief, fits))
        return lead, laid.score(MODEL) < laid.score(GROUND) + LIKELY
    except Undetermined:
        return 0.0, False


def _upside_down(
    observations: Observations,
    shapes: Sequence[Shape],
    flipped: PlaneFit,
    may_tilt: bool,
    which: list[int],
    turn_over: bool,
) -> Finding:
    """The plan of the strips `which` is mirrored. Only relief that is reversed too makes them
    strips seen from below."""
    every = len(which) == len(shapes)
    names = tuple(observations.strip_names[strip] for strip in which)
    subject = "the strip" if every else f"strip{'s' * (len(names) > 1)} {listing(names)}"
    lead, one_scale = _relief(observations, shapes, flipped, which)
    if may_tilt and lead > CERTAIN and one_scale:
        text = (
            f"The z axis of {subject} points up after all, so it was not turned over."
            if turn_over
            else f"The z axis of {subject} points down, as in a camera's own system, so "
            "it was turned over."
        )
        return Finding("warning", f"{text} The relief of the control bears that out.")
    if not every:
        raise AdjustmentError(
            f"The plan of {subject} is a mirror image of the rest of the block: x and y are "
            "exchanged there, or y runs the wrong way. Reverse the sign of y.",
            [ScaleReadings(f"Reverse y in {subject}", column="y", factor=-1.0, strips=names)],
        )
    remedies = [SWAP, ScaleReadings("Reverse the strip's y", column="y", factor=-1.0)]
    text = (
        "The control is a mirror image of the strip: its easting and northing are exchanged, or "
        "else the strip's y runs the wrong way."
    )
    if lead < -CERTAIN:
        raise AdjustmentError(f"{text} Exchange the two columns.", remedies)
    label = "Do not turn the strip over" if turn_over else "Turn the strip over"
    turn = ChangeSetting(label, name="turn_over", value=not turn_over)
    text += (
        f" Or the strip's z points {'up after all' if turn_over else 'down, as in a camera system'}"
    )
    if lead > CERTAIN:
        raise AdjustmentError(f"{text}, which the relief bears out.", [turn, *remedies])
    raise AdjustmentError(
        f"{text}: the control has too little relief to tell, and the wrong choice turns the hills "
        f"into hollows. Exchange the two columns, or else {label.lower()}.",
        [SWAP, turn, *remedies[1:]],
    )


def _check_units(
    fits: HeightFits, asked: Heights, tilted: bool, unit: Unit | None
) -> list[Finding]:
    """Refuse a z that plainly fits at no usual scale, unless the operator has named the scale."""
    usual = min(math.inf if tilted else fits.score(GROUND), fits.score(MODEL))
    mistakes = [s for s in (*IN_OTHER_UNITS, *DOWNWARD) if s.model or not tilted]
    mistake = min((s for s in mistakes if not fits.is_usual(s)), key=fits.score)
    lead = usual - fits.score(mistake) if fits.follows_relief(mistake) else 0.0
    if odd := fits.odd_scale():
        mistake, lead = odd, math.inf
    if lead <= LIKELY:
        return []
    text, remedies = unit_mistake(mistake, unit)
    if asked == "auto" and lead > max(CERTAIN, fits.freedom * math.log(_REFUSING)):
        raise AdjustmentError(text, remedies)
    return [Finding("warning", text, remedies=tuple(remedies))]


def _choose(
    fits: HeightFits, asked: Heights, tilted: bool, plan_misfit: float, findings: list[Finding]
) -> Heights:
    lean = -math.inf if tilted else fits.score(MODEL) - fits.score(GROUND)
    winner = GROUND if lean > 0 else MODEL
    flat = not tilted and winner == fits.smaller and not fits.follows_relief(winner)
    if flat:
        # Only a scale that leaves the heights far worse than the plan is ruled out.
        finest = max(plan_misfit, ROUNDING)
        lean = fits.score(MODEL, finest) - fits.score(GROUND, finest)
    if fits.alike:
        # Either scale is right; levelling first is the more general.
        likelier: Heights = "ground" if lean > LIKELY else "model"
    else:
        likelier = (
            "ground"
            if lean + (_LIKE_HEIGHTS if fits.resembles_heights() else _UNLIKE_HEIGHTS) > 0
            else "model"
        )
    taken = likelier if asked == "auto" else asked
    other: Heights = "model" if taken == "ground" else "ground"
    switch = ChangeSetting(f"Take {other} heights", name="heights", value=other)
    meaning = {"ground": "in ground units (ground)", "model": "at the scale of x and y (model)"}
    if fits.z_is_constant and not fits.is_flat:
        text = (
            "The strip's z is the same at every control point, though the ground is not flat, so "
            "the heights are only a smooth surface through the control. Check which column is z."
        )
        findings.append(Finding("warning", text))
    elif asked != "auto":
        if likelier != asked and abs(lean) > CERTAIN and not flat:
            text = f"The control fits far better with the strip's z {meaning[other]}."
            findings.append(Finding("warning", text, remedies=(switch,)))
    elif (flat or abs(lean) < LIKELY) and not fits.alike:
        text = (
            f"The control has too little relief or too few heights, and cannot tell whether the "
            f"strip's z is {meaning['ground']} or {meaning['model']}. It was taken as {taken}; if "
            "that is wrong, so are the heights of high and low points. Say which it is."
        )
        keep = ChangeSetting(f"Keep {taken} heights", name="heights", value=taken)
        findings.append(Finding("warning", text, remedies=(keep, switch)))
    return taken
