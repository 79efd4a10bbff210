"""What holds each strip of a block: its control, its ties, and the heights in its side laps."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from stripgui.arrays import Flags, Floats, Indices
from stripgui.components import COMPONENTS
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.phrases import counted, listing
from stripgui.remedies import SwitchOff
from stripgui.strip.fitting.fit import Fit, Undetermined
from stripgui.strip.geometry.flight_axis import Shape, planar
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations

# Fixed heights this share of a strip's width apart hold its tilt.
_HOLDS_TILT = 0.35


def laps(
    seen: Observations, component: int, least: int
) -> Iterator[tuple[int, int, Indices, Indices]]:
    """Each two strips that share at least so many points, with the readings of those in each."""
    rows = np.flatnonzero(seen.used[:, component])
    present = sparse.csr_array(
        (np.ones(len(rows)), (seen.strip[rows], seen.point[rows])),
        shape=(len(seen.strip_names), len(seen.ids)),
    )
    for first, second in np.argwhere(np.triu((present @ present.T).toarray() >= least, 1)).tolist():
        one, other = (rows[seen.strip[rows] == strip] for strip in (first, second))
        _, here, there = np.intersect1d(seen.point[one], seen.point[other], return_indices=True)
        yield first, second, one[here], other[there]


def _groups(seen: Observations, component: int) -> list[list[int]]:
    linked = np.zeros((len(seen.strip_names),) * 2)
    for first, second, *_ in laps(seen, component, 1):
        linked[first, second] = 1
    count, labels = csgraph.connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _named(seen: Observations, strips: Iterable[int]) -> str:
    names = [seen.strip_names[strip] for strip in strips]
    return f"{'strip' if len(names) == 1 else 'strips'} {listing(names)}"


def undetermined_strips(seen: Observations, fault: Undetermined) -> AdjustmentError:
    component, name = fault.component, COMPONENTS[fault.component]
    used = seen.used[:, component]
    control = used & seen.control[seen.point, component]
    loose = list(fault.strips)
    groups = _groups(seen, component)
    apart = [g for g in groups if set(g) <= set(loose) and len(groups) > 1]
    sentences = []
    for group in apart[:3]:
        held = len(set(seen.point[control & np.isin(seen.strip, group)]))
        own = f"only {counted(held, f'{name} control point')}" if held else f"no {name} control"
        sentences.append(
            f"No {name} tie connects {_named(seen, group)} to the rest of the block, and that part "
            f"has {own}. Give the "
            "points in the side lap the same ids in both strips, or add control."
        )
    loose = [strip for strip in loose if not any(strip in group for group in apart)]
    if loose:
        holds = "; ".join(
            f"{seen.strip_names[strip]} has {counted(int(control[rows].sum()), 'control point')} "
            f"and {counted(int((used & ~control)[rows].sum()), 'tie')}"
            for strip in loose[:5]
            for rows in [seen.by_strip[strip]]
        )
        advice = (
            "Add ties or plan control, at both ends and between them."
            if component == PLAN
            else "Heights hinge on a line of ties: add height control in the side laps and on the "
            "outer edges, at both ends and between them."
        )
        sentences.append(
            f"The {name} of {_named(seen, loose)} is undetermined. In {name}, {holds}. {advice}"
        )
    names = tuple(seen.strip_names[strip] for strip in fault.strips)
    off = SwitchOff(f"Switch off {_named(seen, fault.strips)}", strips=names)
    return AdjustmentError(" ".join(sentences), [off] * (len(names) < len(seen.strip_names)))


def weak_block(fit: Fit, shapes: Sequence[Shape], weak: Flags) -> list[Finding]:
    """`weak` (strips, 2) marks where the layout magnifies errors."""
    seen, texts = fit.observations, []
    groups = sorted(_groups(seen, PLAN), key=len)
    for group in groups[:-1]:
        texts.append(
            f"No tie connects {_named(seen, group)} to the rest of the block, so only the control "
            "holds them together. Ties need the same id in both strips."
        )
    if weak[:, PLAN].any():
        texts.append(
            f"The plan of {_named(seen, np.flatnonzero(weak[:, PLAN]))} is weak. "
            "Add ties or plan control, at both ends and between them."
        )
    if hinges := _hinges(fit, shapes) if seen.has_heights else []:
        laps = listing(f"{seen.strip_names[a]}–{seen.strip_names[b]}" for a, b in hinges)
        texts.append(
            f"The heights are weak: the block can hinge like a folding screen, for want of height "
            f"control in the side laps {laps}. Add heights there."
        )
    if weak[:, HEIGHT].any():
        texts.append(
            f"The heights of {_named(seen, np.flatnonzero(weak[:, HEIGHT]))} are weak, and hinge "
            "on the ties. Add height control in the side laps and on the outer edges."
        )
    return [Finding("warning", text) for text in texts]


def _hinges(fit: Fit, shapes: Sequence[Shape]) -> list[tuple[int, int]]:
    """The side laps whose height nothing fixes: no control in them, nor a firm strip beside."""
    seen = fit.observations
    across: Floats = np.concatenate(
        [
            planar(frame.to_axis(seen.xyz[rows])).imag
            / (np.ptp(frame.to_axis(shape.sample)[:, 1]) or 1)
            for frame, shape, rows in zip(fit.frames, shapes, seen.by_strip, strict=True)
        ]
    )
    control = seen.used[:, HEIGHT] & seen.control[seen.point, HEIGHT]
    fixed = [across[rows][control[rows]].tolist() for rows in seen.by_strip]
    bands = {
        (first, second): (across[one], across[other])
        for first, second, one, other in laps(seen, HEIGHT, 3)
    }

    def holds(strip: int, band: Floats) -> bool:
        lines = np.array(fixed[strip])
        inside = (lines > band.min() - 0.1) & (lines < band.max() + 0.1)
        return bool(inside.any() or (len(lines) and np.ptp(lines) > _HOLDS_TILT))

    while firm := [pair for pair, both in bands.items() if any(map(holds, pair, both))]:
        for pair in firm:
            for strip, band in zip(pair, bands.pop(pair), strict=True):
                fixed[strip].append(float(band.mean()))
    return sorted(bands)
