"""The camera that took the photographs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from stripgui.errors import InputError
from stripgui.files.points.photos import read_fiducials
from stripgui.gui.state.background import run_blocking
from stripgui.gui.widgets.basic import button, holder, label, row
from stripgui.gui.widgets.dialogs import choose_files, telling
from stripgui.gui.widgets.forms import FormDialog, number, shown
from stripgui.photos import Camera
from stripgui.phrases import listing
from stripgui.progress import Cancelled
from stripgui.project.model import Project


class CameraDialog(FormDialog[Project]):
    """Its answer is the project that `form` makes with the camera. It stays open, and says why,
    while the strips cannot be formed. The fields begin as `camera` has them."""

    def __init__(
        self,
        parent: QWidget,
        subject: str,
        camera: Camera | None,
        form: Callable[[Camera], Project],
        folder: Path,
    ) -> None:
        super().__init__(parent, f"The camera of {subject}", "Form")
        self._form, self._folder = form, folder
        self.focal = QLineEdit(shown(camera.focal if camera else None))
        self.principal_point = [
            QLineEdit(shown(value), placeholderText="0")
            for value in (camera.principal_point if camera else (None, None))
        ]
        self.rows_down = QCheckBox("y grows &downward, as pixel rows do")
        self.rows_down.setChecked(bool(camera and camera.rows_down))
        self.distortion = [
            QLineEdit(shown(value), placeholderText="0")
            for value in (*(camera.distortion if camera else ()), None, None, None)[:3]
        ]
        self.marks = label()
        self._clear = button("None", partial(self._take_marks, ()))
        self.add("&Focal length", self.focal, "In the unit of x and y: millimetres or pixels.")
        for name, titles, fields, about in (
            ("Principal point", "xy", self.principal_point, "In pixels, about half the frame."),
            (
                "Radial distortion",
                ("k1", "k2", "k3"),
                self.distortion,
                "For a radius in focal lengths, as OpenCV has them. They may be left blank.",
            ),
        ):
            for title, field in zip(titles, fields, strict=True):
                field.setAccessibleName(f"{name}, {title}")
            parts = (w for pair in zip(map(label, titles), fields, strict=True) for w in pair)
            self.add(name, holder(row(*parts)), about)
        self.form.insertRow(4, "", self.rows_down)
        self.add(
            "Fiducial marks",
            holder(row(self.marks, None, button("Open…", self._open_marks), self._clear)),
            "For scanned film: a file of the calibrated id, x and y. The focal length and the "
            "principal point are then in its unit.",
        )
        self._take_marks(camera.fiducials if camera else ())

    def _open_marks(self) -> None:
        kinds = "Tables (*.csv *.txt *.xlsx)"
        with telling(self):
            for path in choose_files(self, "Open fiducial marks", self._folder, kinds, False):
                self._take_marks(read_fiducials(path))

    def _take_marks(self, marks: tuple[tuple[str, float, float], ...]) -> None:
        self._marks = marks
        self.marks.setText(listing(name[:12] for name, _, _ in marks) or "none")
        self._clear.setVisible(bool(marks))
        self.rows_down.setEnabled(not marks)

    def read(self) -> Project:
        if not self.focal.text().strip():
            raise InputError("Give the focal length.")
        x, y = (
            number(f.text().strip() or "0", "The principal point") for f in self.principal_point
        )
        camera = Camera(
            focal=number(self.focal.text(), "The focal length"),
            principal_point=(x, y),
            rows_down=self.rows_down.isChecked(),
            distortion=tuple(
                number(field.text().strip() or "0", "The distortion") for field in self.distortion
            ),
            fiducials=self._marks,
        )
        try:
            return run_blocking(self, "Forming", partial(self._form, camera))
        except Cancelled:
            raise InputError("The forming was cancelled.") from None
