"""A network as plain JSON values, to the last digit, for the project file.

Stations and observations are rows in the order of `STATION` and `OBSERVATION`. Angles are radians.
"""

import math
import re
from typing import Any

import numpy as np

from stripgui.errors import InputError
from stripgui.survey.network import Network, Observation, Station

_NONE = type(None)
_Shape = dict[str, tuple[type, ...]]
STATION: _Shape = {
    "id": (str,),
    "easting": (float, _NONE),
    "northing": (float, _NONE),
    "height": (float, _NONE),
    "plan": (str, _NONE),
    "level": (str, _NONE),
}
OBSERVATION: _Shape = {
    "number": (int,),
    "kind": (str,),
    "points": (list,),
    "value": (float,),
    "sigma": (float,),
    "set": (int,),
    "kilometres": (float, _NONE),
}
CORRELATION: _Shape = {"first": (int,), "second": (int,), "coefficient": (float,)}
SETTINGS: _Shape = {
    "title": (str,),
    "angle_unit": (str,),
    "clockwise": (bool,),
    "unit": (str,),
    "crs": (str, _NONE),
    "on_ellipsoid": (bool,),
    "apriori": (bool,),
    "relative_rises": (bool,),
    "one_variance": (bool,),
    "unit_sigma": (float,),
    "axes": (str, _NONE),
    "notes": (list,),
    "source": (str,),
}
_TABLES = {"stations": STATION, "observations": OBSERVATION, "correlations": CORRELATION}
LARGEST_WHOLE = 2**53
_SURROGATE = re.compile("[\ud800-\udfff]")
_REMEDY = "The file is damaged, or from a later version: restore a copy, or read the survey again."


def network_to_dict(network: Network) -> dict[str, Any]:
    """Plain values for a project file, with angles in radians."""

    def row(value: object, shape: _Shape) -> list[Any]:
        return [_plain(getattr(value, name)) for name in shape]

    return {
        **dict(zip(SETTINGS, row(network, SETTINGS), strict=True)),
        "stations": [row(station, STATION) for station in network.stations],
        "observations": [row(observation, OBSERVATION) for observation in network.observations],
        "correlations": _plain(network.correlations),
    }


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, str) and not _is_text(value):
        # A file name in a stray encoding must not make the project unreadable.
        return _SURROGATE.sub("\ufffd", value)
    return value


def network_from_dict(data: object, place: str = "The project") -> Network:
    """`place` begins each message. A key that is unknown or missing is refused."""
    if not isinstance(data, dict):
        raise InputError(f"{place}: the network is not a JSON object. {_REMEDY}")
    if odd := sorted(map(str, data.keys() ^ {*SETTINGS, *_TABLES})):
        fault = "has the unknown key" if odd[0] in data else "lacks the key"
        raise InputError(f"{place}: the network {fault} {odd[0]!r}. {_REMEDY}")
    settings = _row([data[name] for name in SETTINGS], SETTINGS, f"{place}: the network")
    tables = {}
    for name, shape in _TABLES.items():
        if not isinstance(data[name], list):
            raise InputError(f"{place}: the network's {name} are not a list. {_REMEDY}")
        tables[name] = [
            _row(row, shape, f"{place}: row {number} of the network's {name}")
            for number, row in enumerate(data[name], 1)
        ]
    try:
        return Network(
            tuple(Station(*row) for row in tables["stations"]),
            tuple(Observation(*row) for row in tables["observations"]),
            tuple(tuple(row) for row in tables["correlations"]),
            **dict(zip(SETTINGS, settings, strict=True)),
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _is_text(value: object) -> bool:
    """JSON can spell half a surrogate pair, which no file can then be written with."""
    return type(value) is str and (value.isascii() or not _SURROGATE.search(value))


def _row(row: object, shape: _Shape, about: str) -> list[Any]:
    if not isinstance(row, list) or len(row) != len(shape):
        raise InputError(f"{about} is not a list of {', '.join(shape)}. {_REMEDY}")
    cells = []
    for cell, (name, allowed) in zip(row, shape.items(), strict=True):
        if type(cell) is int and float in allowed and abs(cell) < 1e300:
            cell = float(cell)
        if (
            type(cell) not in allowed
            or (type(cell) is float and not math.isfinite(cell))
            or (type(cell) is int and abs(cell) > LARGEST_WHOLE)
            or (type(cell) is str and not _is_text(cell))
            or (type(cell) is list and not all(map(_is_text, cell)))
        ):
            raise InputError(f"{about} has an unusable {name}. {_REMEDY}")
        cells.append(tuple(cell) if type(cell) is list else cell)
    return cells
