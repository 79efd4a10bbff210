"""Coordinate reference systems. pyproj is imported on use, since it is slow to start."""

import math
import re
import warnings
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from stripgui.areas import within
from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.tables.options import ASK_CRS
from stripgui.files.tables.text import quoted
from stripgui.grids import Axes, axes_of, geodetic, horizontal
from stripgui.points import Unit, unit_of

if TYPE_CHECKING:
    from pyproj import CRS

WGS84 = "EPSG:4326"
_UTM = re.compile(
    r"([\w ()]+?)[ /,]+UTM ?(?:zone ?)?(\d{1,2}) ?([NS])(?:orth|outh)?", re.IGNORECASE
)
_CODES = re.compile(r"\d+(?:\+\d+)?")
# PROJ's confidence, in per cent, that two systems have a like name, and that they are equivalent.
_ALIKE, _EQUIVALENT = 25, 70


@lru_cache(maxsize=32)
def parse_crs(text: str) -> "CRS":
    """From an EPSG code, a PROJ string, WKT, a name, or OpenDroneMap's "WGS84 UTM 16N"."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    wanted = text.strip()
    if (utm := _UTM.fullmatch(wanted)) and 1 <= int(utm[2]) <= 60:
        wanted = f"{utm[1]} / UTM zone {int(utm[2])}{utm[3].upper()}"
        if _letters(utm[1]) == "wgs84":
            wanted = f"EPSG:{(32600 if utm[3] in 'Nn' else 32700) + int(utm[2])}"
    unknown = InputError(
        f"{quoted(text)} is not a known coordinate system. "
        "Give an EPSG code such as EPSG:32616, a PROJ string or WKT."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # Old files say +init=epsg:...
            crs = CRS.from_user_input(f"EPSG:{wanted}" if _CODES.fullmatch(wanted) else wanted)
    except (CRSError, ValueError, RecursionError) as error:
        raise unknown from error
    # PROJ answers a bare word with whichever name is nearest, which may be anywhere on Earth.
    if not re.search(r"[:=\[]|^[\d+]+$", wanted) and _letters(wanted) not in _names(crs):
        raise unknown
    return crs


def _names(crs: "CRS") -> list[str]:
    """Its own, and the one that ESRI's programs give it."""
    from pyproj.exceptions import CRSError

    names = [crs.name]
    with suppress(CRSError):
        names += (crs.to_wkt("WKT1_ESRI") or "").split('"')[1:2]
    return list(map(_letters, names))


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name.lower())


def _horizontal(text: str) -> "CRS":
    return horizontal(parse_crs(text))


def axes(text: str | None) -> Axes:
    """`axes_of`, for any text that `parse_crs` reads."""
    return axes_of(text and short_form(text))


def other_heights(source: str, target: str) -> str:
    """A clause of warning, if the two systems count heights from different surfaces."""
    was, now = _vertical_datum(source), _vertical_datum(target)
    text = f"heights are counted from {was}, and were not changed to {now}. Convert them first."
    return text if was and now and was != now and "unknown" not in (was, now) else ""


def _vertical_datum(text: str) -> str | None:
    system = parse_crs(text)
    if system.is_compound:
        part = horizontal(system.sub_crs_list[-1])
        return str(part.datum.name if part.datum else part.name)
    return "the ellipsoid" if axes(text).height_size else None


def is_geographic(text: str) -> bool:
    """Whether the system counts in longitude and latitude."""
    return bool(_horizontal(text).is_geographic)


def is_vertical(text: str) -> bool:
    """Whether the system is of heights alone."""
    return bool(_horizontal(text).is_vertical)


def is_local(text: str) -> bool:
    """Whether the system is tied to no place on the Earth."""
    return bool(_horizontal(text).is_engineering)


def working_crs(text: str) -> str:
    """The short form of a system that is fit to adjust in: projected, and in metres or feet."""
    crs = _horizontal(text)
    if not crs.is_projected:
        kind = "geographic, in degrees" if crs.is_geographic else "not a map projection"
        raise InputError(
            f"The coordinate system {crs_name(text)} is {kind}, and an adjustment needs lengths "
            "on a plane. Give a projected system, such as the UTM zone of the site.",
            [ASK_CRS],
        )
    crs_unit(text)
    crs_height_unit(text)
    return short_form(text)


@lru_cache(maxsize=32)
def short_form(text: str) -> str:
    """The authority's code if the system is the one that has it, and otherwise the text."""
    crs = parse_crs(text)
    plain = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if stated := plain.to_json_dict().get("id"):
        code = f"{stated['authority']}:{stated['code']}"
        if plain.to_authority(min_confidence=_ALIKE) == (stated["authority"], str(stated["code"])):
            return code
    if not crs.is_bound and (found := crs.to_authority(min_confidence=_EQUIVALENT)):
        code = ":".join(found)
        if parse_crs(code).equals(crs, ignore_axis_order=True):
            return code
    if crs.is_compound:
        parts = [short_form(part.to_wkt()) for part in crs.sub_crs_list]
        if all(re.fullmatch(r"EPSG:\d+", part) for part in parts):
            return "+".join(parts).replace("+EPSG:", "+")
    return text.strip()


def crs_name(text: str) -> str:
    """A name short enough for a status bar: "EPSG:32616 (WGS 84 / UTM zone 16N)"."""
    code, name = short_form(text), parse_crs(text).name
    if re.fullmatch(r"\w+:[\w+]+", code):
        return f"{code} ({name})"
    return quoted(code).strip('"') if name == "unknown" else str(name)


def crs_unit(text: str) -> Unit:
    """The unit of easting and northing."""
    own = _horizontal(text).axis_info
    if not own or is_geographic(text) or (unit := unit_of(own[0].unit_conversion_factor)) is None:
        raise InputError(
            f"The coordinate system {crs_name(text)} is not in metres, feet or US survey feet. "
            "Choose one that is."
        )
    return unit


def crs_height_unit(text: str) -> Unit | None:
    """The unit of heights, if the system has a vertical part."""
    size = axes(text).height_size
    if size and not unit_of(size):
        raise InputError(
            f"The heights of {crs_name(text)} are not in metres, feet or US survey feet. "
            "Give its horizontal part alone, and the unit of the heights."
        )
    return unit_of(size) if size else None


def same_crs(one: str, other: str) -> bool:
    """Whether their horizontal parts are one system, whatever the order of the axes."""
    return short_form(one) == short_form(other) or _horizontal(one).equals(
        _horizontal(other), ignore_axis_order=True
    )


def utm_zone(longitude: float, latitude: float) -> tuple[str, str]:
    """The code and the name of the WGS 84 UTM zone of a place."""
    zone = int((longitude + 180) // 6) % 60 + 1
    base, side = (32600, "N") if latitude >= 0 else (32700, "S")
    return f"EPSG:{base + zone}", f"UTM zone {zone}{side}"


def distortion(crs: str, point: Floats) -> float:
    """By what share the grid's scale differs between directions at a position."""
    if (geod := _horizontal(crs).get_geod()) is None:
        return math.nan
    # PROJ's own factors miss that Web Mercator puts spherical formulas on an ellipsoid.
    ends = geodetic(
        short_form(crs), point + 10.0 * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
    )
    if not np.isfinite(ends).all():
        return math.nan
    azimuths, _, lengths = geod.inv(*np.tile(ends[0], (4, 1)).T, *ends[1:].T)
    steps = lengths * np.array([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    most, least = np.linalg.svd(steps[:, :2] - steps[:, 2:], compute_uv=False).tolist()
    return float(1 - least / most) if most else math.nan


def holds(crs: str, plan: Floats, margin: float = 3.0) -> bool | None:
    """`covers`, for positions (n, 2) in the system itself."""
    return covers(crs, geodetic(short_form(crs), plan[~np.isnan(plan).any(axis=1)]), margin)


def covers(crs: str, degrees: Floats, margin: float = 3.0) -> bool | None:
    """Whether longitudes and latitudes (n, 2) lie in the system's area; None if it states none."""
    area = parse_crs(short_form(crs)).area_of_use or _horizontal(crs).area_of_use
    if area is None:
        return None
    longitude, latitude = degrees[~np.isnan(degrees).any(axis=1)].T
    return within(area.bounds, longitude, latitude, margin)
