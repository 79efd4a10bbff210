"""The part of the Earth that a coordinate system is meant for."""

import numpy as np

from stripgui.arrays import Floats

Bounds = tuple[float, float, float, float]


def within(area: Bounds, longitude: Floats, latitude: Floats, margin: float) -> bool:
    """Whether every place is in the area, or within `margin` of it; all in degrees.

    The area is (west, south, east, north), and may reach across the antimeridian.
    """
    if not np.isfinite(longitude + latitude).all():
        return False
    west, south, east, north = area
    span = (east - west) % 360 or 360
    along = (longitude - west + margin) % 360 <= span + 2 * margin
    return bool((along & (latitude > south - margin) & (latitude < north + margin)).all())
