"""From the job's grid to WGS 84 longitude and latitude, by one named operation."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.coordinates.crs import WGS84, axes, covers, parse_crs
from stripgui.files.export.unfit import Unfit
from stripgui.points import METRES, UNIT_NAMES, Unit
from stripgui.remedies import Ask

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

NAME_THE_GRID = Ask("Name the coordinate system", setting="crs")
# Grids are often used a little beyond their zone; in degrees.
_MARGIN = 1.0
_NO_SHIFT_REMEDY = (
    "Give an EPSG code whose datum is tied to WGS 84, or a PROJ string with +datum or "
    "+towgs84; or export .csv or .dxf, which stay on the grid."
)


@dataclass(frozen=True)
class Route:
    """`accuracy` is that of the datum shift, in metres, where the EPSG register states one."""

    transformer: "Transformer"
    accuracy: float | None
    notes: tuple[str, ...]


def grid_of(crs: str | None) -> "CRS":
    """The projected system, if anything better than a guess leads from it to WGS 84."""
    if not crs:
        raise Unfit(
            "GeoJSON is in longitude and latitude, and the coordinate system of the points is "
            "not known. Name it, such as EPSG:32616, or export .csv or .dxf.",
            [replace(NAME_THE_GRID, example="EPSG:32616")],
        )
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        grid = parse_crs(crs).to_2d()
    except InputError as error:
        raise Unfit(str(error), error.remedies) from error
    if not grid.is_projected:
        raise Unfit(
            f"{crs} is not a projected system. Name the grid of the eastings and northings.",
            [NAME_THE_GRID],
        )
    try:
        Transformer.from_crs(grid, WGS84, allow_ballpark=False)
    except ProjError as error:
        raise Unfit(
            f"no datum shift from {crs} to WGS 84 is known, so the positions could be hundreds "
            f"of metres out. {_NO_SHIFT_REMEDY}",
            [NAME_THE_GRID],
        ) from error
    return grid


def route(crs: str | None, unit: Unit, plan: Floats) -> Route:
    """The best operation at the middle of `plan` (n, 2).

    PROJ would choose afresh for each point, and tear a job that straddles two shifts' areas.
    """
    from pyproj import Transformer
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    grid = grid_of(crs)
    axis = grid.axis_info[0]
    if not math.isclose(axis.unit_conversion_factor, METRES[unit], rel_tol=1e-8):
        raise Unfit(
            f"the points are in {UNIT_NAMES[unit]}, but the unit of {crs} is the "
            f"{axis.unit_name}. Correct the unit, or give a system in {UNIT_NAMES[unit]}.",
            [NAME_THE_GRID],
        )
    rough = Transformer.from_crs(grid, WGS84, always_xy=True)
    longitude, latitude = rough.transform(*np.median(axes(crs).to_proj(plan), axis=0).tolist())
    if not math.isfinite(longitude + latitude):
        raise Unfit(
            f"the points lie outside the projection of {crs}. Check the system.", [NAME_THE_GRID]
        )
    place = f"longitude {longitude:.2f}, latitude {latitude:.2f}"
    with warnings.catch_warnings():
        # A missing grid file is reported below, in the operator's terms.
        warnings.filterwarnings("ignore", "Best transformation is not available")
        group = TransformerGroup(
            grid,
            WGS84,
            always_xy=True,
            allow_ballpark=False,
            area_of_interest=AreaOfInterest(longitude, latitude, longitude, latitude),
        )
    if not group.transformers:
        raise Unfit(
            f"in {crs} the points lie at about {place}, where no datum shift to WGS 84 is at "
            f"hand. Check the system and the order of easting and northing. {_NO_SHIFT_REMEDY}",
            [NAME_THE_GRID],
        )
    best = group.transformers[0]
    notes = []
    if crs and covers(crs, np.array([[longitude, latitude]]), _MARGIN) is False:
        notes.append(
            f"The points lie at about {place}, outside the area of {crs}. "
            "Check the system and the order of easting and northing."
        )
    accuracy = best.accuracy if _shifts_datum(best) else 0.0
    if accuracy > 0:
        notes.append(
            f"Longitudes and latitudes are good to about {accuracy:g} m, the accuracy of the "
            f"datum shift from {crs} to WGS 84. The eastings and northings are not affected."
        )
    elif accuracy < 0:
        notes.append(
            f"The datum shift from {crs} to WGS 84 has no stated accuracy. "
            "Longitudes and latitudes are only as good as its parameters."
        )
    if not group.best_available:
        notes.append("A better datum shift exists, but PROJ lacks its grid file on this computer.")
    return Route(best, accuracy if accuracy >= 0 else None, tuple(notes))


def _shifts_datum(change: "Transformer") -> bool:
    """A projection alone is exact, though PROJ 9.8 gives its accuracy as unknown."""
    whole = change.to_json_dict()
    return any(step["type"] != "Conversion" for step in whole.get("steps", [whole]))
