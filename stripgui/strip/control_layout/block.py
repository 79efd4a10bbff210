"""What holds each strip of a block: its control, its ties, and the heights in its side laps."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csgraph

from stripgui.arrays import Flags, Floats
from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.phrases import counted, listing
from stripgui.remedies import SwitchOff
from stripgui.strip.fitting.fit import Fit, Undetermined
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations
from stripgui.strip.inputs.side_laps import laps

# Fixed heights this share of a strip's width apart hold its tilt.
_HOLDS_TILT = 0.35
# A height within this share of a strip's width from a side lap holds it as if it lay inside.
_BESIDE_LAP = 0.1


def _groups(observations: Observations, component: int) -> list[list[int]]:
    linked = np.zeros((len(observations.strip_names),) * 2)
    for first, second, *_ in laps(observations, component, 1):
        linked[first, second] = 1
    count, labels = csgraph.connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _named(observations: Observations, strips: Iterable[int]) -> str:
    names = [observations.strip_names[strip] for strip in strips]
    return f"{'strip' if len(names) == 1 else 'strips'} {listing(names)}"


def undetermined_strips(observations: Observations, fault: Undetermined) -> AdjustmentError:
    """Names the loose strips of a block, and what each lacks."""
    component, name = fault.component, COMPONENTS[fault.component]
    used = observations.used[:, component]
    control = used & observations.control[observations.point, component]
    loose = list(fault.strips)
    groups = _groups(observations, component)
    apart = [g for g in groups if set(g) <= set(loose) and len(groups) > 1]
    sentences = []
    for group in apart[:3]:
        held = len(set(observations.point[control & np.isin(observations.strip, group)]))
        own = f"only {counted(held, f'{name} control point')}" if held else f"no {name} control"
        sentences.append(
            f"No {name} tie connects {_named(observations, group)} to the rest of the block, and "
            f"that part has {own}. Give the points in the side lap "
            "the same ids in both strips, or add control."
        )
    loose = [strip for strip in loose if not any(strip in group for group in apart)]
    if loose:
        holds = "; ".join(
            f"{observations.strip_names[strip]} has "
            f"{counted(int(control[rows].sum()), 'control point')} "
            f"and {counted(int((used & ~control)[rows].sum()), 'tie')}"
            for strip in loose[:5]
            for rows in [observations.by_strip[strip]]
        )
        advice = (
            "Add ties or plan control, at both ends and between them."
            if component == PLAN
            else "Heights hinge on a line of ties: add height control in the side laps and on the "
            "outer edges, at both ends and between them."
        )
        sentences.append(
            f"The {name} of {_named(observations, loose)} is undetermined. "
            f"In {name}, {holds}. {advice}"
        )
    names = tuple(observations.strip_names[strip] for strip in fault.strips)
    off = SwitchOff(f"Switch off {_named(observations, fault.strips)}", strips=names)
    return AdjustmentError(
        " ".join(sentences), [off] * (len(names) < len(observations.strip_names))
    )


def weak_block(fit: Fit, shapes: Sequence[Shape], weak: Flags) -> list[Finding]:
    """`weak` (strips, 2) marks where the layout magnifies errors."""
    observations, texts = fit.observations, []
    groups = sorted(_groups(observations, PLAN), key=len)
    for group in groups[:-1]:
        texts.append(
            f"No tie connects {_named(observations, group)} to the rest of the block, so only "
            "the control holds them together. Ties need the same id in both strips."
        )
    if weak[:, PLAN].any():
        texts.append(
            f"The plan of {_named(observations, np.flatnonzero(weak[:, PLAN]))} is weak. "
            "Add ties or plan control, at both ends and between them."
        )
    if hinges := _hinges(fit, shapes) if observations.has_heights else []:
        laps = listing(
            f"{observations.strip_names[a]}–{observations.strip_names[b]}" for a, b in hinges
        )
        texts.append(
            f"The heights are weak: the block can hinge like a folding screen, for want of height "
            f"control in the side laps {laps}. Add heights there."
        )
    if weak[:, HEIGHT].any():
        texts.append(
            f"The heights of {_named(observations, np.flatnonzero(weak[:, HEIGHT]))} are weak, "
            "and hinge on the ties. Add height control in the side laps and on the outer edges."
        )
    return [Finding("warning", text) for text in texts]


def _hinges(fit: Fit, shapes: Sequence[Shape]) -> list[tuple[int, int]]:
    """The side laps whose height nothing fixes: no control in them, nor a firm strip beside."""
    observations = fit.observations
    across: Floats = np.concatenate(
        [
            planar(frame.to_axis(observations.xyz[rows])).imag
            / (np.ptp(frame.to_axis(shape.sample)[:, 1]) or 1)
            for frame, shape, rows in zip(fit.frames, shapes, observations.by_strip, strict=True)
        ]
    )
    control = observations.used[:, HEIGHT] & observations.control[observations.point, HEIGHT]
    fixed = [across[rows][control[rows]].tolist() for rows in observations.by_strip]
    bands = {
        (first, second): (across[one], across[other])
        for first, second, one, other in laps(observations, HEIGHT, 3)
    }

    def holds(strip: int, band: Floats) -> bool:
        lines = np.array(fixed[strip])
        inside = (lines > band.min() - _BESIDE_LAP) & (lines < band.max() + _BESIDE_LAP)
        return bool(inside.any() or (len(lines) and np.ptp(lines) > _HOLDS_TILT))

    while firm := [pair for pair, both in bands.items() if any(map(holds, pair, both))]:
        for pair in firm:
            for strip, band in zip(pair, bands.pop(pair), strict=True):
                fixed[strip].append(float(band.mean()))
    return sorted(bands)
