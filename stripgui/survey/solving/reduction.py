"""From the ellipsoid to a conformal plane: a line's reduction is its chord minus its geodesic."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from stripgui.areas import within
from stripgui.arrays import Flags, Floats
from stripgui.errors import AdjustmentError, InputError
from stripgui.points import METRES, UNIT_NAMES
from stripgui.survey.network import Network
from stripgui.survey.solving.design import ANGLE, AZIMUTH, DIRECTION, DISTANCE, Table, wrapped

if TYPE_CHECKING:
    from pyproj import Proj

# Beyond this angular distortion, in radians, a projection is not conformal.
CONFORMAL = 2e-6
# A survey grid keeps its scale to about a thousandth, so five suggest the wrong system.
_MOST_SCALE_ERROR = 0.005
# Projections that agree within this many degrees, about a millimetre, are the same.
_SAME_DEGREES = 1e-8
# Well below the two parts in a million by which the two feet differ.
_SAME_UNIT = 1e-9
# A system is often used a little beyond its stated area; this is how far, in degrees.
_AREA_MARGIN = 1


def _on_arrays(function: Callable[..., Any], *columns: Floats, **options: bool) -> Floats:
    """pyproj's results as rows. With older numpy it takes an array of one for a scalar."""
    return np.array(function(*(c.tolist() if len(c) == 1 else c for c in columns), **options))


class Grid:
    """The projected system `crs`, in which the network's coordinates are given."""

    def __init__(self, crs: str, network: Network) -> None:
        import pyproj

        self._network, self._about = network, f"{network.name}: the system {crs}"
        try:
            system = pyproj.CRS.from_user_input(crs).to_2d()
            geod = system.get_geod()
            if not system.is_projected or geod is None:
                raise InputError(
                    f"{self._about} is not projected, so there is no plane to reduce to. "
                    "Name a conformal projection, such as a transverse Mercator or a Lambert."
                )
            self._project, self._geod = pyproj.Proj(system), geod
            if network.crs not in (None, crs) and not self._is(pyproj.Proj(network.crs)):
                raise InputError(
                    f"{self._about} is not that of the coordinates, {network.crs}, and a reduction "
                    "does not transform them. Reduce to their own system."
                )
        except (pyproj.exceptions.ProjError, UnicodeError):
            raise InputError(
                f"{self._about} is not known. Give an EPSG code such as EPSG:32616, or a PROJ "
                "string such as '+proj=tmerc +lon_0=-87 +x_0=500000 +ellps=krass'."
            ) from None
        self._area = system.area_of_use
        axes = system.axis_info
        if not math.isclose(
            axes[0].unit_conversion_factor, METRES[network.unit], rel_tol=_SAME_UNIT
        ):
            raise InputError(
                f"{self._about} counts in the unit '{axes[0].unit_name}', but the network is in "
                f"{UNIT_NAMES[network.unit]}. Choose a system in the network's unit."
            )
        directions = {axis.direction for axis in axes}
        # The axes of a polar grid both point north, or both south, along two meridians.
        if len(directions) > 1 and directions != {"east", "north"}:
            raise InputError(
                f"{self._about} has axes that point {' and '.join(sorted(directions))}. "
                "Choose its counterpart with an easting and a northing."
            )

    def _is(self, other: "Proj") -> bool:
        """Whether that is the same projection, under whatever name."""
        plan = [(s.easting, s.northing) for s in self._network.stations if s.easting is not None]
        east, north = np.array(plan or [(0.0, 0.0)]).T
        ours, theirs = (
            _on_arrays(each, east, north, inverse=True) for each in (self._project, other)
        )
        return bool(np.allclose(ours, theirs, rtol=0, atol=_SAME_DEGREES))

    def _geographic(self, coordinates: Floats, table: Table) -> tuple[Floats, Floats]:
        longitude, latitude = _on_arrays(self._project, *coordinates[:, :2].T, inverse=True)
        lost = table.touched()[:, 0] & np.isfinite(coordinates[:, 0]) & ~(np.abs(latitude) <= 90)
        if lost.any():
            raise AdjustmentError(
                f"{self._about} does not reach point {self._network.stations[lost.argmax()].id}. "
                "Check its coordinates, and the system's false easting and northing."
            )
        return longitude, latitude

    def _stride(self, longitude: Floats, latitude: Floats, azimuth: float) -> Floats:
        """The change (2, n) in easting and northing for a unit step along the ellipsoid."""
        ones = np.ones(len(longitude))
        ends = (
            _on_arrays(self._geod.fwd, longitude, latitude, azimuth * ones, way * ones)[:2]
            for way in (100, -100)
        )
        ahead, behind = (_on_arrays(self._project, *end) for end in ends)
        with np.errstate(invalid="ignore"):
            stride: Floats = (ahead - behind) * METRES[self._network.unit] / 200
        return stride

    def _meridian(self, longitude: Floats, latitude: Floats) -> Floats:
        """The grid bearing of true north, in degrees."""
        east, north = self._stride(longitude, latitude, 0)
        bearing: Floats = np.degrees(np.arctan2(east, north))
        return bearing

    def reductions(self, table: Table, coordinates: Floats) -> Floats:
        """What must be added to each observation to bring it into the plane."""
        longitude, latitude = self._geographic(coordinates, table)
        sighted = table.take(table.sighted)
        start = longitude[sighted.at], latitude[sighted.at]
        fore, _, length = _on_arrays(
            self._geod.inv, *start, longitude[sighted.to], latitude[sighted.to]
        )
        if (angles := sighted.kind == ANGLE).any():
            back = longitude[sighted.back], latitude[sighted.back]
            fore = np.where(angles, fore - _on_arrays(self._geod.inv, *start, *back)[0], fore)
        chord = sighted.computed(coordinates)
        if (directions := sighted.kind == DIRECTION).any():
            # A direction needs only the arc-to-chord part, so take out the meridian's bearing.
            fore = np.where(directions, fore + self._meridian(*start), fore)
        reductions = np.zeros(len(table))
        reductions[table.sighted] = np.where(
            sighted.angular,
            wrapped(chord - table.sense * np.radians(fore)),
            chord - length / METRES[self._network.unit],
        )
        return reductions

    def roughly_reduced(self, table: Table, coordinates: Floats, known: Flags) -> Table:
        """Observations fit for approximations: with the grid's north and scale at one point."""
        if not (known := known & table.touched()[:, 0]).any():
            return table
        places = self._geographic(np.where(known[:, None], coordinates, np.nan), table)
        longitude, latitude = (part[known][:1] for part in places)
        east, north = self._stride(longitude, latitude, 0)[:, 0]
        if not 0 < (scale := math.hypot(east, north)) < math.inf:
            return table
        turn = np.where(table.kind == AZIMUTH, table.sense * math.atan2(east, north), 0.0)
        return replace(table, value=table.value * np.where(table.kind == DISTANCE, scale, 1) + turn)

    def check(self, table: Table, coordinates: Floats) -> list[str]:
        """Refuse a projection that distorts angles here, and warn of one meant for elsewhere."""
        used = table.touched()[:, 0]
        if not used.any():
            return []
        longitude, latitude = (part[used] for part in self._geographic(coordinates, table))
        with np.errstate(all="ignore"):
            north, east = (self._stride(longitude, latitude, azimuth) for azimuth in (0, 90))
            scale = np.hypot(*north)
            distortion = np.hypot(east[0] - north[1], east[1] + north[0]) / scale
        if not (distortion < CONFORMAL).all():
            raise InputError(
                f"{self._about} is not conformal on its ellipsoid where the network lies. "
                "Choose a transverse Mercator, a Lambert conformal or a stereographic system."
            )
        remedy = "Check the system, and the order of easting and northing."
        if np.abs(scale - 1).max() > _MOST_SCALE_ERROR:
            worst = scale[np.abs(scale - 1).argmax()]
            return [f"The grid's scale factor is {worst:.4f} at the network. {remedy}"]
        if self._area and not within(self._area.bounds, longitude, latitude, _AREA_MARGIN):
            return [f"The network lies outside the area that its system is meant for. {remedy}"]
        return []
