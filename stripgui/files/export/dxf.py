"""Points, labels and residual vectors as a DXF drawing, on the job's own grid.

ezdxf makes the drawing with its header and tables. It would hold every entity as an object, and
its streaming writer knows only DXF 12, so the entities are formatted here and streamed into it.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from stripgui.arrays import Flags
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import located, some_points
from stripgui.grids import axes_of
from stripgui.phrases import fixed
from stripgui.points import AdjustedPoints
from stripgui.progress import step

if TYPE_CHECKING:
    from ezdxf.document import Drawing

_INSUNITS = {"m": 6, "ft": 2, "us-ft": 21}
# By a word in the layer's name, in AutoCAD's colour index; 7 is black on white and white on black.
_COLOURS = {"REJECTED": 1, "CHECK": 30, "CONTROL": 150, "PLAN": 6, "RESIDUALS": 4}
# Later versions are UTF-8, which GDAL 3.6 reads as this code page all the same.
_VERSION, _CODE_PAGE = "R2004", "cp1252"
_TEXT_CODES = re.compile(r"%%|\\[UuMm]\+")
_CARET_CODES = re.compile(r"[\^\x00-\x1f]")
_Vertex = tuple[float, float, float]
_LONGEST_TEXT = 250  # Characters; a DXF string holds 255, and MTEXT splits at this length.
_ENTITIES = "  0\nSECTION\n  2\nENTITIES\n"
_BATCH = 2_000


def _carets(text: str) -> str:
    """DXF writes a control character as a caret and a letter, and a caret with a space after it."""
    return _CARET_CODES.sub(lambda m: "^ " if m[0] == "^" else f"^{chr(ord(m[0]) + 64)}", text)


def _needs_mtext(text: str) -> bool:
    """Readers disagree on the escapes of TEXT, so it is used only for what needs none."""
    in_code_page = text.isascii() or text.encode(_CODE_PAGE, "replace").decode(_CODE_PAGE) == text
    return not in_code_page or len(text) > _LONGEST_TEXT or bool(_TEXT_CODES.search(text))


def _mtext(text: str) -> str:
    """A per cent sign is put in a group of its own, so that two of them begin no code."""
    text.encode()  # Raises on half a surrogate pair.
    return _carets(re.sub(r"[\\{}]", r"\\\g<0>", text).replace("%", "{%}"))


def round_below(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * next((leading for leading in (5, 2) if leading * power <= value), 1)


class _Sheet:
    """Entities as the text of DXF: pairs of lines, each a group code and its value."""

    def __init__(self, drawing: "Drawing", letter: float, decimals: int, most: int) -> None:
        """Sets handles aside in the `drawing` for at `most` so many entities."""
        self.letter, self.decimals = letter, decimals
        self._owner = drawing.modelspace().layout_key
        first = int(drawing.entitydb.next_handle(), 16)
        drawing.entitydb.handles.reset(f"{first + most:X}")
        self._handles = iter(range(first, first + most))

    def _entity(self, kind: str, layer: str, subclass: str, at: _Vertex) -> str:
        return (
            f"  0\n{kind}\n  5\n{next(self._handles):X}\n330\n{self._owner}\n100\nAcDbEntity\n"
            f"  8\n{layer}\n100\n{subclass}\n 10\n{at[0]}\n 20\n{at[1]}\n 30\n{at[2]}\n"
        )

    def point(self, layer: str, at: _Vertex) -> str:
        return self._entity("POINT", layer, "AcDbPoint", at)

    def text(self, layer: str, words: str, at: _Vertex, lines_down: float = 0) -> str:
        insert = (at[0] + self.letter, at[1] - 1.5 * self.letter * lines_down, at[2])
        if not _needs_mtext(words):
            start = self._entity("TEXT", layer, "AcDbText", insert)
            return f"{start} 40\n{self.letter}\n  1\n{_carets(words)}\n100\nAcDbText\n"
        from ezdxf.tools.text import split_mtext_string

        *chunks, last = split_mtext_string(_mtext(words), _LONGEST_TEXT)
        start = self._entity("MTEXT", layer, "AcDbMText", insert)
        leading = "".join(f"  3\n{chunk}\n" for chunk in chunks)
        # Attachment point 7 is the bottom left, where TEXT has its own.
        return f"{start} 40\n{self.letter}\n 71\n7\n{leading}  1\n{last}\n"

    def vector(self, layer: str, start: _Vertex, east: float, north: float) -> str:
        if not math.isfinite(east + north):
            return ""
        end = f" 11\n{start[0] + east}\n 21\n{start[1] + north}\n 31\n{start[2]}\n"
        return self._entity("LINE", layer, "AcDbLine", start) + end


def write_dxf(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Draw the points, in their own grid and unit. Returns notes for the operator."""
    from ezdxf.filemanagement import new

    placed = located(points, "DXF")
    plan = points.coordinates[placed, :2]
    (west, south), (east, north) = plan.min(axis=0).tolist(), plan.max(axis=0).tolist()
    extent = max(east - west, north - south, 1.0)
    drawing = new(_VERSION, units=_INSUNITS[points.unit])
    letter = round_below(extent / max(150, 10 * math.sqrt(len(plan))))
    drawing.header["$PDMODE"] = 3  # A cross; the default is a dot that cannot be seen.
    drawing.header["$PDSIZE"] = letter
    drawing.header["$LUPREC"] = min(options.decimals, 8)
    # The standard stroke font has few letters beyond ASCII.
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    exaggeration = options.exaggeration or _exaggeration(points, extent, options.decimals)

    for layer in _layers(points, placed):
        colour = next((index for word, index in _COLOURS.items() if word in layer), 7)
        drawing.layers.add(layer, color=colour)

    notes = []
    if not placed.all():
        notes.append(f"No position, and so not drawn: {some_points(points, ~placed)}.")
    if (flat := placed & ~np.isfinite(points.coordinates[:, 2])).any():
        notes.append(
            "No height, and so drawn at elevation 0 on layers that end in NO_HEIGHT: "
            f"{some_points(points, flat)}."
        )
    legend = [f"Unit: {points.units_text}. Coordinate system: {points.crs or 'not stated'}."]
    if axes_of(points.crs).turned:
        legend.append("x is the westing and y the southing, so north is down.")
    if points.residuals:
        legend.append(f"Residuals (adjusted minus surveyed) are exaggerated {exaggeration:.12g} x.")
        legend.append("A height residual is drawn along +y when it is positive.")
    lines = [line for sentence in (*legend, *notes) for line in textwrap.wrap(sentence, 120)]
    drawing.set_modelspace_vport(1.4 * extent, ((west + east) / 2, (south + north) / 2))
    most = 3 * len(plan) + 2 * len(points.residuals) + len(lines)
    sheet = _Sheet(drawing, letter, options.decimals, most)
    drawing.write(empty := io.StringIO())
    head, tail = empty.getvalue().split(_ENTITIES)

    def write(texts: Iterable[str]) -> None:
        # ezdxf's error handler writes letters outside the code page as Unicode escapes.
        stream.write("".join(texts).encode(_CODE_PAGE, "dxfreplace"))

    write((head, _ENTITIES))
    rows = np.flatnonzero(placed)
    for start in range(0, len(rows), _BATCH):
        step("Drawing the points", start / len(rows))
        write(_drawn(sheet, points, rows[start : start + _BATCH].tolist(), exaggeration))
    corner = west, south - extent / 10, 0.0
    write(sheet.text("NOTES", line, corner, number) for number, line in enumerate(lines))
    write((tail,))
    return notes


def _exaggeration(points: AdjustedPoints, extent: float, decimals: int) -> float:
    """A round factor that makes the largest residual about a twentieth of the drawing."""
    sizes = [abs(part) for residual in points.residuals.values() for part in residual]
    # An exact fit leaves rounding noise, which must not be blown up to look like error.
    largest = max([10.0**-decimals, *filter(math.isfinite, sizes)])
    return round_below(max(extent / 20 / largest, 1))


@cache
def _point_layer(role: str, has_height: bool) -> str:
    name = re.sub(r"[^A-Z0-9]+", "_", role.upper())
    return f"POINTS_{name}" + ("" if has_height else "_NO_HEIGHT")


def _layers(points: AdjustedPoints, placed: Flags) -> list[str]:
    """Those that will hold anything. Their table comes before the entities."""
    rows = np.flatnonzero(placed)
    high = np.isfinite(points.coordinates[rows, 2]).tolist()
    roles = (points.roles.get(row, points.default_role) for row in rows.tolist())
    residuals = [residual for row, residual in points.residuals.items() if placed[row]]
    others = {
        "LABELS": True,
        "HEIGHTS": any(high),
        "RESIDUALS_PLAN": any(math.isfinite(east + north) for east, north, _ in residuals),
        "RESIDUALS_HEIGHT": any(math.isfinite(up) for _, _, up in residuals),
        "NOTES": True,
    }
    return sorted(set(map(_point_layer, roles, high))) + [name for name in others if others[name]]


def _drawn(
    sheet: _Sheet, points: AdjustedPoints, rows: list[int], exaggeration: float
) -> Iterator[str]:
    for row, place in zip(rows, points.coordinates[rows].tolist(), strict=True):
        easting, northing, height = (fixed(value, sheet.decimals) for value in place)
        at = float(easting), float(northing), float(height or 0)
        yield sheet.point(
            _point_layer(points.roles.get(row, points.default_role), bool(height)), at
        )
        yield sheet.text("LABELS", points.ids[row], at)
        if height:
            yield sheet.text("HEIGHTS", height, at, lines_down=1)
        if row in points.residuals:
            east, north, up = (exaggeration * part for part in points.residuals[row])
            yield sheet.vector("RESIDUALS_PLAN", at, east, north)
            yield sheet.vector("RESIDUALS_HEIGHT", at, 0, up)
