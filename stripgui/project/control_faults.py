"""Faults of the control itself, which a fit would blame on the layout or on a mirror."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.ids import rows_of
from stripgui.phrases import listing
from stripgui.points import Control
from stripgui.remedies import ExchangeAxes, NotSurveyed
from stripgui.strip.inputs.job import Job

# In ground units. A zero nearer than this to another height may be a shore, or a local datum.
_ABOVE_ZERO = 5.0
# A lone zero is doubted only if the gap to the other heights is this share of their range.
_GAP = 0.5
# A share of the site's size, far finer than any survey: 0.01 mm in a kilometre.
_FIXED = 1e-8
_EITHER_HAND = (
    "Three points fit either hand equally well, so they cannot tell exchanged columns from a strip "
    "seen from below; a fourth, out of their plane, can. If the control is headed X and Y, note "
    "that X may mean north, as on many national grids."
)


def held_fixed(control: Control) -> Control:
    """Standard deviations such as 1e-12 mean "fixed", and as weights would drown all the others."""
    plan = control.coordinates[~np.isnan(control.coordinates[:, 0]), :2]
    least = _FIXED * float(np.ptp(plan, axis=0).max()) if len(plan) else 0.0
    if not (tiny := (control.sigmas > 0) & (control.sigmas < least)).any():
        return control
    return replace(control, sigmas=np.where(tiny, least, control.sigmas))


def zero_heights(ids: Sequence[str], heights: Floats) -> Finding | None:
    """The heights (n,) of exactly 0 that stand apart from all the others, if there are any."""
    zeros = [ids[row] for row in np.flatnonzero(heights == 0).tolist()]
    others = heights[np.abs(heights) > 0]
    if not zeros or not len(others):
        return None
    gap = float(np.abs(others).min())
    if gap < _ABOVE_ZERO or (len(zeros) == 1 and gap < _GAP * np.ptp(others)):
        return None
    text = (
        f"The height of {listing(zeros, 20)} is exactly 0, while no other is within {gap:.0f} of "
        'that. OpenDroneMap and other programs write 0 for "not surveyed". If that is meant, '
        "leave it blank: as a height it spoils the whole fit."
    )
    remedy = NotSurveyed("Take as not surveyed", points=tuple(zeros))
    return Finding("warning", text, tuple(zeros), (remedy,))


def doubted_heights(job: Job) -> list[Finding]:
    """`zero_heights`, of those that are not rejected."""
    control = job.control
    rejected = [job.uses.get((name, "height")) == "rejected" for name in control.ids]
    finding = zero_heights(control.ids, np.where(rejected, np.nan, control.shown[0][:, 2]))
    return [finding] if finding else []


@contextmanager
def true_causes(job: Job) -> Iterator[None]:
    """Around an adjustment: refuse control at one place, and add what explains a failure."""
    places = _places(job)
    count = sum(map(len, places))
    if len(places) == 1 and count > 1:
        raise AdjustmentError(
            f"All {count} control points with a position ({listing(places[0])}) have the same "
            "coordinates, so they give no scale and no direction. Check that one row was not "
            "copied down, and that the right columns were read."
        )
    try:
        yield
    except AdjustmentError as error:
        causes = doubted_heights(job)
        if shared := next((names for names in places if len(names) > 1), None):
            text = f"{listing(shared)} have the same coordinates, and so hold only one place."
            causes.append(Finding("warning", text))
        texts = [*(cause.text for cause in causes), str(error)]
        mirrored = any(isinstance(one, ExchangeAxes) and not one.point for one in error.remedies)
        if mirrored and len(places) == 3:
            texts.append(_EITHER_HAND)
        if len(texts) == 1:
            raise
        remedies = [remedy for cause in causes for remedy in cause.remedies]
        raise AdjustmentError(" ".join(texts), [*remedies, *error.remedies]) from None


def _places(job: Job) -> list[list[str]]:
    """The ids of the plan control that some strip has, grouped by position."""
    control, places = job.control, defaultdict(list)
    read = {name for strip in job.strips for name in rows_of(strip.ids, set(control.ids))}
    for name, (east, north, _) in zip(control.ids, control.coordinates.tolist(), strict=True):
        use = job.uses.get((name, "plan"), "check" if name in control.check else "control")
        if name in read and use == "control" and not np.isnan(east):
            places[east, north].append(name)
    return list(places.values())
