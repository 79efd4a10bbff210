"""Coordinate reference systems. pyproj is imported on use, since it is slow to start."""

import math
import re
import warnings
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from stripgui.areas import within
from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.tables.options import ASK_CRS
from stripgui.files.tables.text import quoted
from stripgui.points import METRES, Control, Unit

if TYPE_CHECKING:
    from pyproj import CRS

WGS84 = "EPSG:4326"
_UTM = re.compile(r"WGS ?84[ /]+UTM (?:zone )?(\d{1,2}) ?([NS])(?:orth|outh)?", re.IGNORECASE)
# Metres; a datum shift that is better than this is lost in the error of the control.
_GOOD_SHIFT = 0.05
# PROJ's confidence, in per cent, that two systems have a like name, and that they are equivalent.
_ALIKE, _EQUIVALENT = 25, 70


@lru_cache(maxsize=32)
def parse_crs(text: str) -> "CRS":
    """From an EPSG code, a PROJ string, WKT, a name, or OpenDroneMap's "WGS84 UTM 16N"."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    wanted = text.strip()
    if (utm := _UTM.fullmatch(wanted)) and 1 <= int(utm[1]) <= 60:
        wanted = f"EPSG:{(32600 if utm[2] in 'Nn' else 32700) + int(utm[1])}"
    unknown = InputError(
        f"{quoted(text)} is not a known coordinate system. "
        "Give an EPSG code such as EPSG:32616, a PROJ string or WKT."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # Old files say +init=epsg:...
            crs = CRS.from_user_input(f"EPSG:{wanted}" if wanted.isdigit() else wanted)
    except (CRSError, ValueError, RecursionError) as error:
        raise unknown from error
    # PROJ answers a bare word with whichever name is nearest, which may be anywhere on Earth.
    if not re.search(r"[:=\[]|^\d+$", wanted) and _letters(wanted) != _letters(crs.name):
        raise unknown
    return crs


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name.lower())


def _horizontal(text: str) -> "CRS":
    crs = parse_crs(text)
    while inner := crs.sub_crs_list[0] if crs.is_compound else crs.is_bound and crs.source_crs:
        crs = inner
    return crs


def is_geographic(text: str) -> bool:
    """Whether the system counts in longitude and latitude."""
    return bool(_horizontal(text).is_geographic)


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
    return text.strip()


def crs_name(text: str) -> str:
    """A name short enough for a status bar: "EPSG:32616 (WGS 84 / UTM zone 16N)"."""
    code, name = short_form(text), parse_crs(text).name
    if re.fullmatch(r"\w+:[\w+]+", code):
        return f"{code} ({name})"
    return quoted(code).strip('"') if name == "unknown" else str(name)


def _unit(metres: float) -> Unit | None:
    return next((u for u, size in METRES.items() if math.isclose(size, metres, rel_tol=1e-8)), None)


def crs_unit(text: str) -> Unit:
    """The unit of easting and northing."""
    axes = _horizontal(text).axis_info
    if not axes or is_geographic(text) or (unit := _unit(axes[0].unit_conversion_factor)) is None:
        raise InputError(
            f"The coordinate system {crs_name(text)} is not in metres, feet or US survey feet. "
            "Choose one that is."
        )
    return unit


def crs_height_unit(text: str) -> Unit | None:
    """The unit of heights, if the system has a vertical part."""
    upward = [axis for axis in parse_crs(text).axis_info if axis.direction == "up"]
    return _unit(upward[0].unit_conversion_factor) if upward else None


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


def transform(plan: Floats, source: str, target: str) -> tuple[Floats, str | None]:
    """`plan` (n, 2), east first, in another system, and a note if the datum shift is rough.

    A point that cannot be projected comes back infinite; a blank one stays blank.
    """
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    known = ~np.isnan(plan).any(axis=1)
    moved = np.full(plan.shape, np.nan)
    try:
        change = Transformer.from_crs(
            parse_crs(source).to_2d(), parse_crs(target).to_2d(), always_xy=True
        )
        moved[known] = np.reshape(
            list(change.itransform(plan[known].tolist() or [(0, 0)])), (-1, 2)
        )
    except ProjError as error:
        raise InputError(
            f"There is no transformation from {crs_name(source)} to {crs_name(target)}. "
            "Choose another coordinate system."
        ) from error
    try:
        used = change.get_last_used_operation()
    except ProjError:
        used = change
    datum_note = None
    if "ballpark" in used.description.lower():
        datum_note = (
            "No shift between the two datums is known, so positions may be 100 m or more off."
        )
    elif used.accuracy > _GOOD_SHIFT:
        datum_note = f"The shift between the two datums is good to about {used.accuracy:g} m."
    return moved, datum_note


def distortion(crs: str, point: Floats) -> float:
    """By what share the grid's scale differs between directions at an easting and northing."""
    from pyproj import Proj
    from pyproj.exceptions import ProjError

    system = _horizontal(crs)
    if (geod := system.get_geod()) is None:
        return math.nan
    try:
        project = Proj(system)
        longitude, latitude = project(point[0], point[1], inverse=True)
        # PROJ's own factors miss that Web Mercator puts spherical formulas on an ellipsoid.
        ends = [project(*geod.fwd(longitude, latitude, a, 10.0)[:2]) for a in (0, 90, 180, 270)]
    except ProjError:
        return math.nan
    if not np.isfinite(ends).all():
        return math.nan
    most, least = np.linalg.svd(np.subtract(ends[:2], ends[2:]), compute_uv=False).tolist()
    return float(1 - least / most) if most else math.nan


def covers(crs: str, degrees: Floats, margin: float = 3.0) -> bool | None:
    """Whether longitudes and latitudes (n, 2) lie in the system's area; None if it states none."""
    area = parse_crs(short_form(crs)).area_of_use or _horizontal(crs).area_of_use
    if area is None:
        return None
    longitude, latitude = degrees[~np.isnan(degrees).any(axis=1)].T
    return within(area.bounds, longitude, latitude, margin)


def reproject(control: Control, crs: str) -> Control:
    """The control in a projected system. Heights change their unit, but never their datum.

    Control that has no system of its own is declared to be in this one, and so is not moved.
    """
    crs = working_crs(crs)
    unit = crs_unit(crs)
    # Feet were stated, so they are converted to a metric system; metres may be only assumed.
    if control.crs is None and (control.unit == "m" or unit != "m"):
        return replace(control, crs=crs, unit=unit)
    scale = METRES[control.unit] / METRES[unit]
    coordinates = control.coordinates * scale
    if control.crs and not same_crs(control.crs, crs):
        plan = control.coordinates[:, :2] * (METRES[control.unit] / METRES[crs_unit(control.crs)])
        coordinates[:, :2], _ = transform(plan, control.crs, crs)
    if (lost := np.isinf(coordinates).any(axis=1)).any():
        raise InputError(
            f"{control.source or 'The control'}: point {control.ids[lost.argmax()]} cannot be "
            f"projected into {crs_name(crs)}. Choose a system that covers the site."
        )
    return replace(
        control, coordinates=coordinates, sigmas=control.sigmas * scale, crs=crs, unit=unit
    )
