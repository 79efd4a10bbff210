"""The projected system that a survey is reduced to, as the operator names it."""

from stripgui.errors import InputError
from stripgui.files.coordinates.crs import is_geographic, parse_crs
from stripgui.files.tables.numbers import parse_number
from stripgui.files.tables.text import quoted


def ellipsoids() -> dict[str, str]:
    """PROJ's short name of each ellipsoid, and its description."""
    from pyproj import get_ellps_map

    return {name: str(entry["description"]) for name, entry in get_ellps_map().items()}


def gauss_kruger(
    ellipsoid: str,
    meridian: float,
    scale: float = 1.0,
    false_easting: float = 500_000.0,
    false_northing: float = 0.0,
) -> str:
    """The PROJ string of a transverse Mercator plane; `meridian` is in degrees east."""
    names = {name.lower(): name for name in ellipsoids()}
    if ellipsoid.lower() not in names:
        raise InputError(
            f"{quoted(ellipsoid)} is not a known ellipsoid. "
            f"Use one of: {', '.join(names.values())}."
        )
    return (
        f"+proj=tmerc +lon_0={meridian!r} +k={scale!r} +x_0={false_easting!r} "
        f"+y_0={false_northing!r} +ellps={names[ellipsoid.lower()]} +units=m"
    )


def projected_system(text: str) -> str:
    """From an EPSG code, a PROJ string, or 'gauss-kruger:ELLIPSOID:MERIDIAN[:SCALE:E0:N0]'."""
    word, *terms = text.strip().split(":")
    if word.lower() in ("gauss-kruger", "gauss-krüger"):
        numbers = [n for term in terms[1:] if (n := parse_number(term.strip())) is not None]
        if not 1 <= len(numbers) == len(terms) - 1 <= 4:
            raise InputError(
                f"{quoted(text)} is incomplete. Write gauss-kruger:ELLIPSOID:MERIDIAN, such as "
                "gauss-kruger:krass:-75, and then :SCALE:FALSE_EASTING:FALSE_NORTHING if needed."
            )
        text = gauss_kruger(terms[0].strip(), *numbers)
    system = parse_crs(text)
    if is_geographic(text):
        raise InputError(
            f"{quoted(text)} is geographic, not projected, and a network is adjusted on a plane. "
            "Name a conformal projection, such as the UTM zone of the site."
        )
    return text.strip() if text.strip().startswith("+") else str(system.srs)
