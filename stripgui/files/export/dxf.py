"""Points, labels and residual vectors as a DXF drawing, on the job's own grid."""

import codecs
import math
import re
import textwrap
from typing import TYPE_CHECKING, BinaryIO, TextIO, cast

import numpy as np

from stripgui.files.export.batches import rounded
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import located, some_points
from stripgui.phrases import fixed
from stripgui.points import UNIT_NAMES, AdjustedPoints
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


def _carets(text: str) -> str:
    """DXF writes a control character as a caret and a letter, and a caret with a space after it."""
    return _CARET_CODES.sub(lambda m: "^ " if m[0] == "^" else f"^{chr(ord(m[0]) + 64)}", text)


def _needs_mtext(text: str) -> bool:
    """Readers disagree on the escapes of TEXT, so it is used only for what needs none."""
    in_code_page = text.encode(_CODE_PAGE, "replace").decode(_CODE_PAGE) == text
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
    """A drawing whose layers come into being as they are used."""

    def __init__(self, drawing: "Drawing", letter: float) -> None:
        self.drawing, self.space, self.letter = drawing, drawing.modelspace(), letter

    def on(self, layer: str) -> dict[str, str]:
        if layer not in self.drawing.layers:
            colour = next((index for word, index in _COLOURS.items() if word in layer), 7)
            self.drawing.layers.add(layer, color=colour)
        return {"layer": layer}

    def text(self, layer: str, words: str, at: _Vertex, lines_down: float = 0) -> None:
        insert = (at[0] + self.letter, at[1] - 1.5 * self.letter * lines_down, at[2])
        attributes = {**self.on(layer), "insert": insert}
        if _needs_mtext(words):
            bottom_left = {**attributes, "char_height": self.letter, "attachment_point": 7}
            self.space.add_mtext(_mtext(words), dxfattribs=bottom_left)
        else:
            self.space.add_text(_carets(words), height=self.letter, dxfattribs=attributes)

    def vector(self, layer: str, start: _Vertex, east: float, north: float) -> None:
        if math.isfinite(east + north):
            end = (start[0] + east, start[1] + north, start[2])
            self.space.add_line(start, end, dxfattribs=self.on(layer))


def write_dxf(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Draw the points, in their own grid and unit. Returns notes for the operator."""
    from ezdxf.filemanagement import new

    placed = located(points, "DXF")
    plan = points.coordinates[placed, :2]
    (west, south), (east, north) = plan.min(axis=0).tolist(), plan.max(axis=0).tolist()
    extent = max(east - west, north - south, 1.0)
    drawing = new(_VERSION, units=_INSUNITS[points.unit])
    sheet = _Sheet(drawing, round_below(extent / max(150, 10 * math.sqrt(len(plan)))))
    drawing.header["$PDMODE"] = 3  # A cross; the default is a dot that cannot be seen.
    drawing.header["$PDSIZE"] = sheet.letter
    drawing.header["$LUPREC"] = min(options.decimals, 8)
    # The standard stroke font has few letters beyond ASCII.
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    exaggeration = options.exaggeration or _exaggeration(points, extent, options.decimals)

    for done, row in enumerate(np.flatnonzero(placed).tolist()):
        if done % 2_000 == 0:
            step("Drawing the points", done / len(plan))
        _draw_point(sheet, points, row, options.decimals, exaggeration)

    notes = []
    if not placed.all():
        notes.append(f"No position, and so not drawn: {some_points(points, ~placed)}.")
    if (flat := placed & ~np.isfinite(points.coordinates[:, 2])).any():
        notes.append(
            "No height, and so drawn at elevation 0 on layers that end in NO_HEIGHT: "
            f"{some_points(points, flat)}."
        )
    legend = [f"Unit: {UNIT_NAMES[points.unit]}. Coordinate system: {points.crs or 'not stated'}."]
    if points.residuals:
        legend.append(f"Residuals (adjusted minus surveyed) are exaggerated {exaggeration:.12g} x.")
        legend.append("A height residual is drawn northwards when it is positive.")
    lines = [line for sentence in (*legend, *notes) for line in textwrap.wrap(sentence, 120)]
    for number, line in enumerate(lines):
        sheet.text("NOTES", line, (west, south - extent / 10, 0), number)
    drawing.set_modelspace_vport(1.4 * extent, ((west + east) / 2, (south + north) / 2))
    step("Writing the drawing")
    # ezdxf's error handler writes letters outside the code page as Unicode escapes.
    drawing.write(cast(TextIO, codecs.getwriter(_CODE_PAGE)(stream, "dxfreplace")))
    return notes


def _exaggeration(points: AdjustedPoints, extent: float, decimals: int) -> float:
    """A round factor that makes the largest residual about a twentieth of the drawing."""
    sizes = [abs(part) for residual in points.residuals.values() for part in residual]
    # An exact fit leaves rounding noise, which must not be blown up to look like error.
    largest = max([10.0**-decimals, *filter(math.isfinite, sizes)])
    return round_below(max(extent / 20 / largest, 1))


def _draw_point(
    sheet: _Sheet, points: AdjustedPoints, row: int, decimals: int, exaggeration: float
) -> None:
    easting, northing, height = (rounded(v, decimals) for v in points.coordinates[row].tolist())
    at = (easting or 0.0, northing or 0.0, height or 0.0)
    role = re.sub(r"[^A-Z0-9]+", "_", points.roles.get(row, points.default_role).upper())
    layer = f"POINTS_{role}" + ("_NO_HEIGHT" if height is None else "")
    sheet.space.add_point(at, dxfattribs=sheet.on(layer))
    sheet.text("LABELS", points.ids[row], at)
    if height is not None:
        sheet.text("HEIGHTS", fixed(height, decimals), at, lines_down=1)
    if row in points.residuals:
        east, north, up = (exaggeration * part for part in points.residuals[row])
        sheet.vector("RESIDUALS_PLAN", at, east, north)
        sheet.vector("RESIDUALS_HEIGHT", at, 0, up)
