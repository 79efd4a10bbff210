"""The job's title, operator, client and date, which head its reports."""

from PySide6.QtWidgets import QLineEdit, QWidget

from stripgui.gui.widgets.forms import FormDialog
from stripgui.project.model import DETAILS, Project


class DetailsDialog(FormDialog[Project]):
    """Its answer is the changed project. `fields` are by the names in `DETAILS`."""

    def __init__(self, parent: QWidget, project: Project, title: str = "Job details") -> None:
        super().__init__(parent, title)
        self._project = project
        self.fields = {name: QLineEdit(getattr(project, name)) for name in DETAILS}
        self.fields["title"].setPlaceholderText(project.name)
        self.fields["date"].setPlaceholderText("YYYY-MM-DD; if blank, the day of the report")
        for text, field in zip(
            ("&Title", "&Operator", "C&lient", "&Date"), self.fields.values(), strict=True
        ):
            self.add(text, field)

    def read(self) -> Project:
        return self._project.with_details(**{name: one.text() for name, one in self.fields.items()})
