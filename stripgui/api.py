"""What scripts may rely on. It is all importable from `stripgui`; see docs/scripting.md."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from stripgui.arrays import Floats
from stripgui.errors import StripguiError
from stripgui.files import loading
from stripgui.files.export import ExportOptions, export_points
from stripgui.files.loading import open_sample
from stripgui.files.project_file.document import load_project, save_project
from stripgui.files.result_json import summary
from stripgui.files.tables.options import ReadOptions, column_names
from stripgui.photos import Camera
from stripgui.project import adjusting, carrying
from stripgui.project.model import Project
from stripgui.project.photos import mark_measurements

__all__ = [
    "Adjustment",
    "Camera",
    "Project",
    "StripguiError",
    "adjust",
    "load_project",
    "open_sample",
    "read_project",
    "reject_measurement",
    "restore_measurement",
    "save_project",
]


def read_project(
    strips: str | Path | Iterable[str | Path],
    control: str | Path | None = None,
    *,
    crs: str | None = None,
    strip_columns: str | Sequence[str] | None = None,
    control_columns: str | Sequence[str] | None = None,
    camera: Camera | None = None,
) -> Project:
    """Read one strip file or several, and the control, as `stripgui adjust` does."""
    for_strips, for_control = (
        ReadOptions(crs=crs, columns=column_names(columns))
        for columns in (strip_columns, control_columns)
    )
    paths = [strips] if isinstance(strips, str | Path) else strips
    return loading.read_project(paths, control, for_strips, for_control, camera=camera)


def reject_measurement(
    project: Project, point: str, photo: str, strip: str | None = None
) -> Project:
    """Form the strip again without this point on this photograph."""
    return mark_measurements(project, [(point, photo)], False, strip)


def restore_measurement(
    project: Project, point: str, photo: str, strip: str | None = None
) -> Project:
    """Form the strip again with it, whatever the test says."""
    return mark_measurements(project, [(point, photo)], True, strip)


class Adjustment:
    """A project, adjusted. Its arrays are read-only, and NaN where a value does not exist."""

    def __init__(self, project: Project, auto_reject: bool = False) -> None:
        self.project, self._rejected = (
            adjusting.auto_reject(project) if auto_reject else (project, [])
        )
        self._result = adjusting.adjust(self.project)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self._result.points.ids)

    @property
    def coordinates(self) -> Floats:
        """Easting, northing and height of each id, (n, 3)."""
        return self._result.points.coordinates

    @property
    def sigmas(self) -> Floats:
        """Their standard deviations, (n, 3)."""
        return self._result.points.sigmas

    def transform(
        self, xyz: ArrayLike, strip: str | None = None, time: ArrayLike | None = None
    ) -> Floats:
        """Points (n, 3) in the strip file's own coordinates, as easting, northing and height.

        In a block, name their `strip`. On a route, give their `time` (n,).
        """
        return carrying.transform(self._result, xyz, strip, time)

    def apply(
        self,
        source: str | Path,
        target: str | Path,
        *,
        strip: str | None = None,
        overwrite: bool = False,
    ) -> tuple[str, ...]:
        """Carry a file or a COLMAP folder, as `stripgui apply` does. Returns any notes on it."""
        from stripgui.files.applying import apply_to

        inputs = self.project.sources
        done = apply_to(self._result, Path(source), Path(target), strip, inputs, overwrite)
        return (done.summary,) * bool(done.beyond) + done.notes

    def to_dict(self) -> dict[str, Any]:
        """What `stripgui adjust --json` prints."""
        return summary(self._result, self._rejected)

    def export(
        self,
        path: str | Path,
        *,
        columns: Sequence[str] | None = None,
        decimals: int = 3,
        overwrite: bool = False,
    ) -> tuple[str, ...]:
        """Write the points in the format of the extension. Returns any notes on the file.

        A file that is no earlier export is replaced only with `overwrite`, and an input never.
        """
        options = ExportOptions(None if columns is None else tuple(columns), decimals)
        return export_points(self._result.points, path, options, self.project.sources, overwrite)

    def write_report(self, path: str | Path, *, overwrite: bool = False) -> None:
        """As .html or .pdf. `overwrite` is as in `export`."""
        from stripgui.report.strip import strip_report
        from stripgui.report.write import write_report

        write_report(
            strip_report(self.project, self._result), path, self.project.sources, overwrite
        )


def adjust(project: Project, *, auto_reject: bool = False) -> Adjustment:
    """Raises `StripguiError`, with the cause and the remedy, if the project cannot be adjusted."""
    return Adjustment(project, auto_reject)
