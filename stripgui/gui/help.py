"""Help within the window: the job step by step, and each statistic in a sentence."""

from html import escape
from importlib.metadata import version

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from stripgui.gui.strips.decisions import SENSE_SWITCH
from stripgui.gui.widgets.basic import column
from stripgui.report.glossary import GLOSSARY, SURVEY_GLOSSARY
from stripgui.strip.methods.registry import METHODS

_STEPS = {
    "Open": "a strip and its control, or drop both on the window. Several strips make a block.",
    "Type": "over any cell under Control > Coordinates, or Readings, or paste a block there. "
    "Insert adds a point, and Ctrl+Delete deletes one; the σ button adds standard deviations. "
    "File > Merge control takes in a second file. In a cell a letter is text, and no command.",
    "Look": "at the findings, and at the plan: arrows are residuals in position, and bars in "
    "height. The wheel zooms, dragging pans, a click selects, and a right click decides.",
    "Reject": f"a position with P, a height with H, or both with Delete. {SENSE_SWITCH}. "
    "U restores a point, C makes it a check point, and F2 corrects it.",
    "Explain": "a rejection, a correction or the method: press Ctrl+R, and type the reason under "
    "the findings. Ctrl+J takes the job's title, operator, client and date. The report has both.",
    "Compare": "methods on the Methods tab, and go back to any run on the Runs tab. Pin a run "
    "or a method, or the present run with Ctrl+K, to see it in purple and on the Compare tab. "
    "M then maps how far the points move between the two.",
    "Form": "a strip from photographs: open a table of photo, id, x and y, and give the camera. "
    "The Photos tab shows each photograph, and X rejects a measurement there.",
    "Export": "the adjusted points, or write a report.",
    "Move": "by keyboard: Ctrl+Tab turns the tabs, F6 goes between the table and the findings, "
    "F7 to F9 choose the control's columns, and Space ticks the framed cell.",
}


def _entries(title: str, entries: dict[str, str]) -> str:
    rows = "".join(
        f"<tr><td><b>{escape(term)}</b></td><td>{escape(text)}</td></tr>"
        for term, text in entries.items()
    )
    return f"<h3>{title}</h3><table cellpadding='4'>{rows}</table>"


def show_help(parent: QWidget) -> None:
    """Open the help, or raise it if it is open."""
    dialog = parent.findChild(QDialog, "help")
    if dialog is None:
        dialog, page = QDialog(parent), QTextBrowser()
        dialog.setObjectName("help")
        dialog.setWindowTitle("stripgui help")
        page.setHtml(
            _entries("The job", _STEPS)
            + _entries("Strips and blocks", GLOSSARY)
            + _entries("Methods", {method.title: method.summary for method in METHODS.values()})
            + _entries("Surveys and equations", SURVEY_GLOSSARY)
            + f"<p>stripgui {version('stripgui')}, under the MIT licence.</p>"
        )
        dialog.setLayout(column(page, margin=6))
        dialog.resize((dialog.screen().availableSize() * 0.9).boundedTo(QSize(720, 620)))
    dialog.show()
    dialog.raise_()
