"""The settings of an adjustment, other than its method."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from stripgui.errors import InputError
from stripgui.files.coordinates.crs import crs_name, same_crs, working_crs
from stripgui.files.loading import relabelled, with_crs
from stripgui.gui.file_menu.details import DetailsDialog
from stripgui.gui.widgets.basic import holder, label, row
from stripgui.gui.widgets.forms import number, shown
from stripgui.project.model import Project
from stripgui.remedies import Setting

_HEIGHTS = {
    "auto": "Find out from the control",
    "ground": "In ground units",
    "model": "At the scale of x and y",
}

_EARTHS = {
    "auto": "Find out from the system and the control",
    "curved": "Curved",
    "flat": "Flat",
}

_CHANGES = {
    "Keep the coordinates: the old system was wrong": relabelled,
    "Convert the coordinates into the new system": with_crs,
}


class SettingsDialog(DetailsDialog):
    """Its answer is the changed project. `focus` is "axis", "sigma" or "crs": the first field."""

    def __init__(self, parent: QWidget, project: Project, focus: Setting | None = None) -> None:
        super().__init__(parent, project, "Job and adjustment settings")
        control = project.control
        self.heights = QComboBox()
        self.heights.addItems(list(_HEIGHTS.values()))
        self.heights.setCurrentText(_HEIGHTS[project.heights])
        self.turn_over = QCheckBox("z poi&nts down: turn the strip over")
        self.turn_over.setChecked(project.turn_over)
        self.earth = QComboBox()
        self.earth.addItems(list(_EARTHS.values()))
        self.earth.setCurrentText(_EARTHS[project.earth])
        self.axis = [QLineEdit(id, placeholderText="automatic") for id in project.axis or ("", "")]
        self.sigma = [
            QLineEdit(shown(value), placeholderText="from the data")
            for value in project.sigma or (None, None)
        ]
        self.crs = QLineEdit((control and control.crs) or "", placeholderText="such as EPSG:32616")
        self.crs.setEnabled(control is not None)
        unit = control.unit if control else "m"
        self.add("Strip &z", self.heights)
        self.add("", self.turn_over)
        self.add("&Earth", self.earth)
        self.add(
            "Flight &axis",
            holder(row(label("from"), self.axis[0], label("to"), self.axis[1])),
            "Two strip points. Otherwise the principal points, or else the strip's shape, give it.",
        )
        self.add(
            "Expected &precision",
            holder(row(label("plan"), self.sigma[0], label("height"), self.sigma[1], label(unit))),
            "The standard deviation of a reading, on the ground. It weights the fit, and gives a "
            "global test.",
        )
        self.add(
            "&Coordinate system",
            self.crs,
            "The projected system that the control is in. GeoJSON needs it.",
        )
        self.change = QComboBox(self, placeholderText="Choose, if you change the system")
        self.change.addItems(list(_CHANGES))
        if control and control.crs:
            self.add("On a c&hange", self.change)
        else:
            self.change.hide()
        fields = {"axis": self.axis[0], "sigma": self.sigma[0], "crs": self.crs}
        if focus:
            fields[focus].setFocus()

    def read(self) -> Project:
        axis = tuple(field.text().strip() for field in self.axis)
        sigma = tuple(field.text().strip() for field in self.sigma)
        for pair, name in ((axis, "the flight axis"), (sigma, "the expected precision")):
            if any(pair) and not all(pair):
                raise InputError(f"Fill in both parts of {name}, or neither.")
        project = (
            super()
            .read()
            .with_settings(
                heights=list(_HEIGHTS)[self.heights.currentIndex()],
                earth=list(_EARTHS)[self.earth.currentIndex()],
                turn_over=self.turn_over.isChecked(),
                axis=axis if all(axis) else None,
                sigma=tuple(number(text, "The precision") for text in sigma)
                if all(sigma)
                else None,
            )
        )
        for point in project.axis or ():
            if not project.strips_with(point):
                raise InputError(f"There is no strip point {point} for the flight axis.")
        crs, control = self.crs.text().strip(), project.control
        if control is None or crs == (control.crs or ""):
            return project
        if not crs:
            return replace(project, control=replace(control, crs=None))
        if not control.crs or same_crs(control.crs, working_crs(crs)):
            return with_crs(project, crs)
        if self.change.currentIndex() < 0:
            raise InputError(
                f"The control is in {crs_name(control.crs)} now. Choose whether its coordinates "
                "are to be converted, or whether that name was wrong."
            )
        return _CHANGES[self.change.currentText()](project, crs)
