"""The choice of a plane to reduce a survey's observations to."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from stripgui.files.survey.systems import ellipsoids, gauss_kruger, projected_system
from stripgui.gui.widgets.forms import FormDialog, number
from stripgui.project.model import Project

_PLANES = ("As the survey's file says", "A coordinate system", "A Gauss-Krüger plane")


class ReductionDialog(FormDialog[Project]):
    """Its answer is the project with the chosen `reduce_to`."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Reduce the observations from the ellipsoid")
        self._project = project
        self.plane, self.ellipsoid = QComboBox(), QComboBox()
        self.plane.addItems(_PLANES)
        for name, description in ellipsoids().items():
            self.ellipsoid.addItem(description, name)
        self.ellipsoid.setCurrentIndex(self.ellipsoid.findData("WGS84"))
        self.crs = QLineEdit(project.reduce_to or "", placeholderText="EPSG code or PROJ string")
        self.terms = {
            "Central meridian, degrees east": QLineEdit(),
            "Scale on it": QLineEdit("1"),
            "False easting": QLineEdit("500000"),
            "False northing": QLineEdit("0"),
        }
        self.add("&Reduce to", self.plane, "The fixed coordinates must be in this system.")
        self.add("&System", self.crs)
        self.add("&Ellipsoid", self.ellipsoid)
        for name, field in self.terms.items():
            self.add(name, field)
        self.plane.setCurrentIndex(int(bool(project.reduce_to)))
        self.plane.currentIndexChanged.connect(self._chosen)
        self._chosen(self.plane.currentIndex())

    def _chosen(self, plane: int) -> None:
        self.crs.setEnabled(plane == 1)
        for field in (self.ellipsoid, *self.terms.values()):
            field.setEnabled(plane == 2)

    def read(self) -> Project:
        plane, system = self.plane.currentIndex(), self.crs.text()
        if plane == 2:
            terms = (number(field.text(), name) for name, field in self.terms.items())
            system = gauss_kruger(self.ellipsoid.currentData(), *terms)
        return replace(self._project, reduce_to=projected_system(system) if plane else None)
