"""Choose the writer by the file's extension."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from stripgui.files.atomic import protect_others, replacing
from stripgui.files.export import earlier
from stripgui.files.export.delimited import write_delimited
from stripgui.files.export.destination import check_destination
from stripgui.files.export.dxf import write_dxf
from stripgui.files.export.geojson import write_geojson
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import naming
from stripgui.files.export.wgs84 import grid_of
from stripgui.files.export.workbook import write_workbook
from stripgui.points import AdjustedPoints

_WRITERS = {
    ".csv": write_delimited,
    ".txt": write_delimited,
    ".xlsx": write_workbook,
    ".geojson": write_geojson,
    ".json": write_geojson,
    ".dxf": write_dxf,
}
FORMATS = tuple(_WRITERS)
_DEFAULTS = ExportOptions()


def check_export(
    path: str | Path,
    crs: str | None,
    inputs: Iterable[str | Path] = (),
    options: ExportOptions = _DEFAULTS,
    overwrite: bool = False,
    ids: Sequence[str] | None = None,
) -> None:
    """Raise the `OutputError` that the export would, as far as it is known without the points."""
    path = Path(path)
    check_destination(path, FORMATS, inputs)
    writer = _WRITERS[path.suffix.lower()]
    if not overwrite:
        is_earlier: dict[object, Callable[[Path], bool]] = {
            write_delimited: partial(earlier.is_table, options=options, ids=ids),
            write_workbook: earlier.is_workbook,
            write_geojson: earlier.is_geojson,
            write_dxf: earlier.is_drawing,
        }
        protect_others(path, "an export of points", is_earlier[writer])
    if writer is write_geojson:
        with naming(path):
            grid_of(crs)


def export_points(
    points: AdjustedPoints,
    path: str | Path,
    options: ExportOptions = _DEFAULTS,
    inputs: Iterable[str | Path] = (),
    overwrite: bool = False,
) -> tuple[str, ...]:
    """Write the file whole or not at all. Returns notes on it, which the operator should see.

    It never replaces one of the `inputs`, and anything but an export only with `overwrite`.
    """
    path, inputs = Path(path), tuple(inputs)
    check_export(path, points.crs, inputs, options, overwrite, points.ids)
    with naming(path), replacing(path, inputs) as stream:
        return tuple(_WRITERS[path.suffix.lower()](points, stream, options))
