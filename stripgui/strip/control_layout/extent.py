"""The part of each strip that the control holds."""

import numpy as np

from stripgui.arrays import Floats
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.inputs.observations import HEIGHT, PLAN

# Drift soon takes over, so a long strip's margin is so many widths, or this share of its length.
_MOST_WIDTHS, _LEAST_ALONG = 0.6, 0.03
# A conformal plan is held across the strip, to this share of its length, by control along it.
_CONFORMAL_REACH = 0.3
# A point is extrapolated this far beyond the control, as shares of the control's length and width.
BEYOND_ALONG, BEYOND_ACROSS = 0.1, 0.5


def controlled_area(fit: Fit, strip: int) -> tuple[Floats, Floats]:
    """The least and greatest chainage and offset, in axis units, that are not far outside what
    holds this strip."""
    observations, frame = fit.observations, fit.frames[strip]
    rows, line = observations.by_strip[strip], frame.line
    own = np.column_stack(
        line.locate(frame.to_axis(observations.xyz[rows]), observations.time[rows])
    )
    low, high = np.full(2, -np.inf), np.full(2, np.inf)
    for component in (PLAN, HEIGHT)[: 1 + observations.has_heights]:
        holds = [own[observations.used[rows, component]]]
        if observations.is_block:
            # Ties hold strips together, but beyond the block's control they all bend as one.
            held = (
                observations.used[:, component]
                & observations.control[observations.point, component]
            )
            places = (planar(fit.placed[held]) - frame.origin) / frame.rotation
            holds.append(np.column_stack(line.locate(np.column_stack([places.real, places.imag]))))
        for places in holds:
            length, width = np.ptp(places, axis=0)
            across = max(BEYOND_ACROSS * width, _CONFORMAL_REACH * length * (component == PLAN))
            if not line.straight:
                # Its bends hold a corridor's tilt, and a path has no sides.
                across = max(across, line.width or np.inf)
            farthest = max(_MOST_WIDTHS * line.width, _LEAST_ALONG * length)
            beyond = np.array([min(BEYOND_ALONG * max(length, width), farthest), across])
            low = np.maximum(low, places.min(axis=0) - beyond)
            high = np.minimum(high, places.max(axis=0) + beyond)
    return low, high
