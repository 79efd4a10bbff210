"""From one system to another by one named operation.

Left to itself PROJ chooses afresh for each point, and tears a job that straddles the areas of two
datum shifts.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.coordinates.crs import (
    crs_name,
    crs_unit,
    parse_crs,
    same_crs,
    short_form,
    working_crs,
)
from stripgui.grids import axes_of, geodetic
from stripgui.points import METRES, Control, height_factor

if TYPE_CHECKING:
    from pyproj import Transformer

# Metres; a datum shift that is better than this is lost in the error of the control.
_GOOD_SHIFT = 0.05


def transform(plan: Floats, source: str, target: str) -> tuple[Floats, str]:
    """Positions (n, 2) in another system, and the sentences that name the datum shift, if any.

    A point that cannot be projected comes back infinite; a blank one stays blank.
    """
    source, target = short_form(source), short_form(target)
    known = ~np.isnan(plan).any(axis=1)
    moved = np.full(plan.shape, np.nan)
    if not known.any():
        return moved, ""
    places = geodetic(source, plan[known])
    placed = np.isfinite(places).all(axis=1)
    changes, complete = _operations(source, target, places[placed])
    given = axes_of(source).to_proj(plan[known]).T.tolist()
    tried = []
    for change in changes:
        tried.append(np.column_stack(change.transform(*given)))
        # A shift by a grid of corrections fails beyond its edge, or if it cannot be fetched.
        if np.isfinite(tried[-1][placed]).all():
            break
    best = int(np.argmax([np.isfinite(values).sum() for values in tried]))
    if not np.isfinite(tried[best]).any() and (grids := _grids(changes[0])):
        raise InputError(
            f"The datum shift from {crs_name(source)} to {crs_name(target)} needs the grid file "
            f"{grids[0]}, which PROJ could not use. {_grid_remedy()}"
        )
    values = axes_of(target).from_proj(tried[best])
    moved[known] = np.where(np.isfinite(values), values, np.inf)
    note = _named(changes[best])
    if best and (grids := _grids(changes[0])):
        note += f" A better one needs the grid file {grids[0]}, which PROJ could not use here."
        note += f" {_grid_remedy()}"
    elif note and not complete:
        note += " A better one exists, but PROJ lacks its grid file on this computer."
    return moved, note


def _operations(source: str, target: str, places: Floats) -> tuple[Sequence["Transformer"], bool]:
    """Those that hold at the middle of `places`, best first; and whether the very best is one."""
    from pyproj.exceptions import ProjError
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    areas: list[AreaOfInterest | None] = [None]
    if len(places):
        longitude, latitude = np.quantile(places, 0.5, axis=0, method="lower").tolist()
        longitude = (longitude + 180) % 360 - 180
        areas.insert(0, AreaOfInterest(longitude, latitude, longitude, latitude))
    ends = parse_crs(source).to_2d(), parse_crs(target).to_2d()
    for area in areas:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Best transformation is not available")
                group = TransformerGroup(*ends, always_xy=True, area_of_interest=area)
        except (ProjError, IndexError):  # pyproj's own, where PROJ lacks the projection.
            continue
        if group.transformers:
            return group.transformers, group.best_available
    raise InputError(
        f"There is no transformation from {crs_name(source)} to {crs_name(target)}. "
        "Choose another coordinate system."
    )


def _grids(change: "Transformer") -> list[str]:
    return re.findall(r"grids=@?([^\s,]+)", change.definition)


def _grid_remedy() -> str:
    from pyproj.network import is_network_enabled  # type: ignore[attr-defined, unused-ignore]

    if is_network_enabled():
        return "PROJ_NETWORK is on: check the network connection, or install the file."
    return "Check that the file is whole, and that it covers the site."


def _named(change: "Transformer") -> str:
    if "ballpark" in change.description.lower():
        return "No shift between the two datums is known, so positions may be 100 m or more off."
    steps = [step.name for step in change.operations or () if step.type_name != "Conversion"]
    if not change.operations and change.to_json_dict()["type"] != "Conversion":
        steps = [change.description]
    if not (steps := [step for step in steps if not step.startswith("Null ")]):
        return ""
    text = f'One datum shift, "{" + ".join(steps)}", was used for every point'
    if change.accuracy > _GOOD_SHIFT:
        return f"{text}; it is good to about {change.accuracy:g} m."
    return f"{text}; it has no stated accuracy." if change.accuracy < 0 else f"{text}."


def reproject(control: Control, crs: str) -> Control:
    """The control in a projected system. Heights change their unit, but never their datum.

    Control that has no system of its own is declared to be in this one, and so is not moved.
    """
    crs = working_crs(crs)
    unit = crs_unit(crs)
    # Feet were stated, so they are converted to a metric system; metres may be only assumed.
    if control.crs is None and (control.unit == "m" or unit != "m"):
        upward = 1 / height_factor(crs, unit) if control.unit == "m" else 1.0
        declared, sigmas = control.coordinates * [1, 1, upward], control.sigmas * [1, upward]
        return replace(control, coordinates=declared, sigmas=sigmas, crs=crs, unit=unit)
    scale = METRES[control.unit] / METRES[unit]
    coordinates = control.coordinates * scale
    if control.crs and not same_crs(control.crs, crs):
        coordinates[:, :2], _ = moved_plan(control, crs)
    if (lost := np.isinf(coordinates).any(axis=1)).any():
        raise InputError(
            f"{control.source or 'The control'}: point {control.ids[lost.argmax()]} cannot be "
            f"projected into {crs_name(crs)}. Choose a system that covers the site."
        )
    return replace(
        control, coordinates=coordinates, sigmas=control.sigmas * scale, crs=crs, unit=unit
    )


def moved_plan(control: Control, crs: str) -> tuple[Floats, str]:
    """`transform`, for control that has a system."""
    assert control.crs
    plan = control.coordinates[:, :2] * (METRES[control.unit] / METRES[crs_unit(control.crs)])
    return transform(plan, control.crs, crs)
