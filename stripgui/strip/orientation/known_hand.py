"""Strips whose axes are known to be right-handed: reconstructions and trajectories.

Whichever way their z points, some rotation lays them on the ground. Exchanged easting and northing
then lay them there upside down, which only the relief or the cameras can show.
"""

from collections.abc import Sequence

import numpy as np

from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.remedies import ChangeSetting, ExchangeAxes
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.orientation.vertical_scale import CERTAIN, LIKELY

SWAP = ExchangeAxes("Exchange easting and northing")
# Cameras whose mean view is 30 degrees off the horizontal were not held level.
_STEEP = 0.5


def check_hand(
    shapes: Sequence[Shape], frames: Sequence[Frame], lead: float, turn_over: bool
) -> list[Finding]:
    """`lead` is the log odds of the relief as the `frames` have it, against its mirror image.
    With `turn_over`, the operator accepts a strip that seems to lie upside down."""
    # The upward part of each camera's direction of view, and of the way down its image.
    rises = [
        shape.cameras.rotations[:, [2, 1]] @ (frame.matrix[2] / np.linalg.norm(frame.matrix[2]))
        for shape, frame in zip(shapes, frames, strict=True)
        if shape.cameras
    ]
    view, foot = np.concatenate(rises).mean(axis=0) if rises else (0.0, 0.0)
    if lead > CERTAIN or view < -_STEEP:
        return []
    if view > _STEEP or lead < -CERTAIN:
        sign = "the cameras would look up from below" if view > _STEEP else "hills would be hollows"
        text = (
            f"The control is a mirror image of the strip: as it stands, {sign}. Its easting and "
            "northing seem to be exchanged. Exchange the two columns."
        )
        if turn_over:
            return [Finding("warning", text, remedies=(SWAP,))]
        keep = ChangeSetting("Take it as it stands", name="turn_over", value=True)
        raise AdjustmentError(text, [SWAP, keep])
    if foot > _STEEP:
        text = "As the control stands, the photographs were taken upside down."
    elif foot < -_STEEP or lead > LIKELY:
        return []
    else:
        text = "The control has too little relief to show which side of the strip is up."
    text += " If its easting and northing are exchanged, above and below are too. Check them."
    return [Finding("warning", text, remedies=(SWAP,))]
