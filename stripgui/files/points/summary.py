"""A reading in words and cells, the same for `stripgui inspect` and the import dialog."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Floats
from stripgui.files.coordinates.crs import crs_name
from stripgui.files.points.reading import Reading
from stripgui.files.tables.numbers import MARK_NAMES
from stripgui.files.tables.rows import SEPARATORS
from stripgui.grids import axes_of
from stripgui.phrases import counted, fixed, listing
from stripgui.points import height_unit, units_text


def contents(reading: Reading) -> list[str]:
    """A sentence for the strip, and one for the control."""
    lines = []
    if strip := reading.strip:
        principal = f"; principal points {listing(strip.principal)}" if strip.principal else ""
        lines.append(f"Strip: {counted(len(strip.ids), 'point')}{principal}.")
    if control := reading.control:
        plan, height = (~np.isnan(control.coordinates[:, 1:])).sum(axis=0).tolist()
        check = f", {len(control.check):,} kept as checks" if control.check else ""
        system = crs_name(control.crs) if control.crs else "no coordinate system named"
        units = units_text(control.unit, height_unit(control.crs, control.unit))
        lines.append(
            f"Control: {counted(len(control.ids), 'point')}, {plan:,} with a position and "
            f"{height:,} with a height{check}; {units}; {system}."
        )
    return lines


def describe(reading: Reading) -> list[str]:
    """The contents, and how they were read."""
    options = reading.options
    ways = [reading.form, options.sheet and f"sheet {options.sheet}", options.encoding]
    if options.separator:
        ways.append(f"separated by {SEPARATORS.get(options.separator, options.separator)}")
        ways.append(f"decimal {MARK_NAMES[options.decimal or '.']}")
    lines = [*contents(reading), f"Read as: {', '.join(filter(None, ways))}."]
    return [*lines, f"Columns: {','.join(options.columns)}"] if options.columns else lines


def _cells(values: Floats) -> list[list[str]]:
    """With as many decimals as the values have, from two to six."""
    known = values[~np.isnan(values)]
    decimals = next((n for n in range(2, 6) if (np.abs(known.round(n) - known) < 1e-8).all()), 6)
    return [[fixed(value, decimals, "-") for value in row] for row in values.tolist()]


def point_table(reading: Reading, most: int | None) -> tuple[list[str], list[list[str]], int]:
    """The header, the first `most` rows, and the count of points."""
    strip, control = reading.strip, reading.control
    ids = strip.ids if strip else control.ids if control else ()
    if strip and control:
        ids = tuple(dict.fromkeys([*strip.ids, *control.ids]))
    header, rows = ["id"], [[name] for name in ids[:most]]
    blocks: list[tuple[tuple[str, ...], Sequence[str], Floats]] = []
    if strip:
        blocks.append((("x", "y", "z"), strip.ids, strip.xyz))
        if strip.time is not None:
            blocks.append((("time",), strip.ids, strip.time[:, None]))
    if control:
        named, (coordinates, sigmas) = axes_of(control.crs).named, control.shown
        blocks.append(((named("easting"), named("northing"), "height"), control.ids, coordinates))
        if not np.isnan(control.sigmas).all():
            blocks.append((("sigma_plan", "sigma_height"), control.ids, sigmas))
    shown = {name: place for place, name in enumerate(ids[:most])}
    for names, owners, values in blocks:
        block = np.full((len(rows), len(names)), np.nan)
        for row, name in enumerate(owners if strip and control else owners[:most]):
            if name in shown:
                block[shown[name]] = values[row]
        header += names
        rows = [row + cells for row, cells in zip(rows, _cells(block), strict=True)]
    notes = dict.fromkeys(strip.spread if strip else (), "averaged")
    notes |= dict.fromkeys(control.check if control else (), "check")
    notes |= dict.fromkeys(strip.principal if strip else (), "principal")
    if notes:
        return [*header, "note"], [[*row, notes.get(row[0], "")] for row in rows], len(ids)
    return header, rows, len(ids)
