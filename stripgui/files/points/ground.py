"""Ground coordinates as a file has them, brought into one unit and one projected system."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.columns.layout import HIGHEST, is_degrees, is_geocentric
from stripgui.files.columns.table import FAR
from stripgui.files.coordinates import crs
from stripgui.files.coordinates.shift import transform
from stripgui.files.points.repeats import Entries
from stripgui.files.tables.options import (
    ASK_CRS,
    ASK_FILE_CRS,
    ASK_UNIT,
    ASK_UNITS,
    AmbiguousError,
    ReadOptions,
    ask_columns,
    reread,
)
from stripgui.files.tables.remarks import Remarks
from stripgui.ids import rows_of
from stripgui.phrases import listing
from stripgui.points import METRES, UNIT_NAMES, Control, Unit, height_unit
from stripgui.project.control_faults import zero_heights

_STATED: dict[str, Unit] = {"m": "m", "ft": "ft", "intft": "ft", "usft": "us-ft"}
_METRIC = {"mm": 0.001, "cm": 0.01, "km": 1000.0}
_NO_DATA = (-9999.0, -99999.0, -999.0, -32768.0)
# A difference of scale between directions of 5 cm in a kilometre begins to show in residuals.
_DISTORTED = 5e-5

NO_HEIGHTS = "the control has no heights, so only the plan can be adjusted."


@dataclass(frozen=True)
class Stated:
    """What a file says of its ground coordinates.

    `units` has the words of its headings for "plan", "height", "sigma_plan" and "sigma_height".
    `senses` are 1 under a heading that says east or north, -1 under west or south, and else 0.
    """

    crs: str | None
    degrees: bool
    units: Mapping[str, str]
    senses: tuple[int, int] = (0, 0)


def build_control(
    entries: Entries, stated: Stated, options: ReadOptions, source: str, remarks: Remarks
) -> Control:
    """`entries` hold easting, northing, height, two sigmas, and 1 for a check point."""
    working = crs.working_crs(options.crs) if options.crs else None
    own = stated.crs if stated.crs and not crs.is_local(stated.crs) else None
    entries = _blanked(entries, options.unsurveyed, remarks)
    plan = entries.numbers[:, :2]
    degrees = _in_degrees(plan, stated, own, options, remarks)
    if own and not degrees and crs.is_geographic(own):
        raise AmbiguousError(
            f"{remarks.name}: the file is said to be in {crs.crs_name(own)}, but its coordinates "
            "are not degrees. Name its true system.",
            [ASK_FILE_CRS],
        )
    own = own if degrees or not own else crs.working_crs(own)
    # The system that the numbers are in; the local kind still has a unit.
    home = None if degrees else own or working or stated.crs
    home_unit = crs.crs_unit(home) if home else None
    plan_size = _size(
        options.unit, None if degrees else stated.units.get("plan"), home_unit, remarks
    )
    plan_size = plan_size or METRES[home_unit or "m"]
    # A file that names no system is taken to be in the working one, heights and all.
    upright = stated.crs or (None if degrees else working)
    vertical = crs.crs_height_unit(upright) if upright else None
    if options.unit not in (None, home_unit):
        vertical = None
    feet = next((unit for unit in METRES if METRES[unit] == plan_size), None)
    height_size = _size(options.height_unit, stated.units.get("height"), vertical or feet, remarks)
    height_size = height_size or (METRES[vertical] if vertical else plan_size)

    system = working or (None if degrees else own)
    unit = crs.crs_unit(system) if system else feet or "m"
    if not degrees:
        plan = plan * _signs(stated.senses, own or working, remarks)
    if degrees:
        plan = _project(entries, own, working, remarks)
    elif own and working and not crs.same_crs(own, working):
        plan = _move(entries, plan * (plan_size / METRES[crs.crs_unit(own)]), own, working, remarks)
    else:
        plan = _scaled(plan, plan_size, unit, "eastings and northings", remarks)
    shown = height_unit(system, unit)
    heights = _scaled(entries.numbers[:, 2], height_size, shown, "heights", remarks)
    heights = heights * (METRES[shown] / METRES[unit])
    if own and working and (note := crs.other_heights(own, working)):
        remarks.doubt(note)
    sizes = [
        _size(None, stated.units.get(part), feet, remarks) or size
        for part, size in (("sigma_plan", plan_size), ("sigma_height", height_size))
    ]
    _check_heights(entries, height_size, remarks)
    if system:
        _check_shapes(plan, system, remarks)
        if crs.axes(system).turned and crs.holds(system, plan[:100]) is False:
            remarks.doubt(
                f"as westings and southings, the control lies outside the area of "
                f"{crs.crs_name(system)}. Check the signs, the columns and the system.",
                ASK_FILE_CRS,
            )
    return Control(
        ids=tuple(entries.ids),
        coordinates=np.column_stack([plan, heights]),
        sigmas=entries.numbers[:, 3:5] * (np.array(sizes) / METRES[unit]),
        check=frozenset(
            entries.ids[row] for row in np.flatnonzero(entries.numbers[:, 5] == 1).tolist()
        ),
        crs=system,
        unit=unit,
        source=source,
    )


def _blanked(entries: Entries, unsurveyed: tuple[str, ...], remarks: Remarks) -> Entries:
    if not (rows := rows_of(entries.ids, set(unsurveyed))):
        return entries
    numbers = entries.numbers.copy()
    numbers[list(rows.values()), 2] = np.nan
    remarks.warn(f"the height of {listing(rows)} was taken as not surveyed.")
    return replace(entries, numbers=numbers)


def _signs(headed: tuple[int, int], system: str | None, remarks: Remarks) -> tuple[int, int]:
    """What to multiply the plan by. Files often head a system's westings as eastings."""
    axes = crs.axes(system)
    if axes.turned:
        return 1, 1
    if headed == (-1, -1) and not system:
        remarks.doubt(
            "it holds westings and southings, but names no system, so they go by the names "
            "easting and northing, and the plan is drawn with south up. Name the system.",
            ASK_FILE_CRS,
        )
        return 1, 1
    east, north = (own or sense for own, sense in zip(headed, axes.senses, strict=True))
    for sign, was, now in ((east, "westings", "eastings"), (north, "southings", "northings")):
        if sign < 0:
            remarks.doubt(f"its {was} were turned into {now} by reversing their sign.")
    return east, north


def _size(
    given: Unit | None, word: str | None, foot: Unit | None, remarks: Remarks
) -> float | None:
    """Metres in the unit that the operator, or else a heading, gives; None if neither does."""
    if given:
        if given not in METRES:
            raise InputError(f"{remarks.name}: the unit {given!r} is none of {', '.join(METRES)}.")
        return METRES[given]
    if word == "ft" and foot == "us-ft":
        return METRES[foot]  # A heading seldom says which foot; the coordinate system does.
    if word in _STATED:
        return METRES[_STATED[word]]
    if word is None or word in _METRIC:
        return _METRIC.get(word or "")
    raise AmbiguousError(
        f"{remarks.name}: a heading gives a unit that is neither metres nor feet. Convert the "
        "values, or overrule the heading by giving the units.",
        ASK_UNITS,
    )


def _scaled(values: Floats, size: float, unit: Unit, what: str, remarks: Remarks) -> Floats:
    if size == METRES[unit] or np.isnan(values).all():
        return values
    names = {METRES[key]: name for key, name in UNIT_NAMES.items()}
    names |= {value: key for key, value in _METRIC.items()}
    remarks.warn(f"{what} were converted from {names[size]} to {UNIT_NAMES[unit]}.")
    return values * (size / METRES[unit])


def _in_degrees(
    plan: Floats, stated: Stated, own: str | None, options: ReadOptions, remarks: Remarks
) -> bool:
    known = plan[~np.isnan(plan[:, 0])]
    if not len(known):
        return False
    if stated.degrees or stated.units.get("plan") == "deg" or (own and crs.is_geographic(own)):
        if np.abs(known).min() <= 360:
            return True
        # Metashape keeps the headings X/Longitude and Y/Latitude over projected coordinates.
        if stated.degrees and not own:
            remarks.doubt("the headings say degrees, but the values cannot be: read as lengths.")
        return False
    if options.unit or (stated.crs and not own):
        return False
    if not is_degrees(*known[:: max(1, len(known) // 1000)].T.tolist()):
        return False
    remarks.doubt(
        "the coordinates look like degrees, and were read as longitude and latitude. "
        "If they are lengths, give their unit.",
        ASK_UNIT,
    )
    return True


def _project(entries: Entries, own: str | None, working: str | None, remarks: Remarks) -> Floats:
    degrees = entries.numbers[:, :2]
    for axis, (what, limit) in enumerate((("longitude", 360), ("latitude", 90))):
        if (beyond := np.abs(degrees[:, axis]) > limit).any():
            row = int(beyond.argmax())
            raise AmbiguousError(
                f"{remarks.name}, line {entries.lines[row]}: the coordinates are in degrees, but "
                f"the {what} {degrees[row, axis]:.10g} is beyond {limit}°. If longitude and "
                "latitude are exchanged, name the columns.",
                [ask_columns("control")],
            )
    longitude, latitude = np.nanquantile(degrees, 0.5, axis=0, method="lower").tolist()
    code, zone = crs.utm_zone(longitude, latitude)
    site = f"longitude {longitude:.3f}, latitude {latitude:.3f}"
    use_zone = reread(f"Use {zone} ({code})", crs=code)
    if working is None:
        raise AmbiguousError(
            f"{remarks.name}: the control is in degrees ({site}), which cannot be adjusted as if "
            f"they were metres. Give a projected system to work in, such as {code} ({zone}); "
            "or, if these are lengths after all, name the columns and their unit.",
            [use_zone, ask_columns("control"), ASK_UNIT],
        )
    if crs.covers(working, degrees) is False:
        exchanged = crs.covers(working, degrees[:, ::-1])
        raise AmbiguousError(
            f"{remarks.name}: the control ({site}) is not all within the area of "
            f"{crs.crs_name(working)}. "
            + (
                "It would be with longitude and latitude exchanged: name the columns."
                if exchanged
                else f"Check the signs, or give another system, such as {code} ({zone})."
            ),
            [use_zone, ask_columns("control")] if exchanged else [use_zone],
        )
    if own is None or not crs.is_geographic(own):
        own = crs.WGS84
        remarks.warn(
            "the file names no datum for its degrees, so WGS 84 was assumed.", ASK_FILE_CRS
        )
    return _move(entries, degrees, own, working, remarks)


def _move(entries: Entries, plan: Floats, own: str, working: str, remarks: Remarks) -> Floats:
    moved, datum_note = transform(plan, own, working)
    if (lost := np.isinf(moved).any(axis=1)).any():
        row = int(lost.argmax())
        raise InputError(
            f"{remarks.name}, line {entries.lines[row]}: point {entries.ids[row]} cannot be "
            f"projected into {crs.crs_name(working)}. Check it, or give another system.",
            [ASK_CRS],
        )
    remarks.warn(
        f"positions were projected from {crs.crs_name(own)} to {crs.crs_name(working)}; "
        f"heights keep their datum. {datum_note}".rstrip()
    )
    if not crs.is_geographic(own) and crs.holds(working, moved[:100]) is False:
        remarks.doubt(
            f"the control lies outside the area of {crs.crs_name(working)}. Check the system.",
            ASK_CRS,
        )
    return moved


def _check_shapes(plan: Floats, system: str, remarks: Remarks) -> None:
    known = plan[~np.isnan(plan[:, 0])]
    if len(known) and (share := crs.distortion(system, np.median(known, axis=0))) > _DISTORTED:
        remarks.warn(
            f"{crs.crs_name(system)} does not keep shapes here: its scale differs between "
            f"directions by {1000 * share:.1f} m in a kilometre, which no method takes up. "
            "Work in a conformal system, such as the UTM zone of the site.",
            ASK_CRS,
        )


def _check_heights(entries: Entries, metres: float, remarks: Remarks) -> None:
    heights = entries.numbers[:, 2]
    if (lofty := np.abs(heights) * metres > HIGHEST).any():
        row = int(lofty.argmax())
        point = f"point {entries.ids[row]}, on line {entries.lines[row]},"
        if is_geocentric((entries.numbers[row, :3] * metres).tolist()):
            raise InputError(
                f"{remarks.name}: {point} has geocentric (ECEF) X, Y and Z, and no height. "
                "Export the points in a projected system, or as longitude, latitude and height."
            )
        remarks.doubt(f"{point} has the height {heights[row]:.12g}. Check the columns and units.")
    known = heights[~np.isnan(heights)]
    if not len(known):
        remarks.warn(NO_HEIGHTS)
    elif len(known) > 1 and not known.any():
        remarks.warn(
            "the heights are all zero, which often means that none was surveyed. "
            "If so, skip that column, and only the plan will be adjusted."
        )
    elif zeros := zero_heights(entries.ids, heights):
        remarks.doubt(zeros.text[0].lower() + zeros.text[1:], *zeros.remedies)
    coordinates = entries.numbers[:, :3]
    at_origin = ~coordinates[:, :2].any(axis=1)
    others = np.abs(coordinates[~at_origin, :2])
    at_origin &= bool(np.fmin.reduce(others, axis=None, initial=np.inf) > FAR)
    if (filler := np.isin(coordinates, _NO_DATA).any(axis=1) | at_origin).any():
        row = int(filler.argmax())
        remarks.doubt(
            f"point {entries.ids[row]}, on line {entries.lines[row]}, has a value such as 0 or "
            '-9999 that may stand for "not surveyed". It was read as a coordinate; '
            "leave it blank if it is none."
        )
