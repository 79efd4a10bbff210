"""Help within the window: the job step by step, and each statistic in a sentence."""

from html import escape
from importlib.metadata import version

from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from stripgui.gui.strips.decisions import SENSE_SWITCH
from stripgui.gui.widgets.basic import column
from stripgui.report.glossary import GLOSSARY, SURVEY_GLOSSARY
from stripgui.strip.methods.registry import METHODS

_STEPS = {
    "Open": "a strip and its control, or drop both on the window. Several strips make a block.",
    "Type": "over any cell under Control > Coordinates, or Readings, or paste a block there. "
    "Insert adds a point, and Ctrl+Delete deletes one. There a letter is text, and no command.",
    "Look": "at the findings, and at the plan: arrows are residuals in position, and bars in "
    "height. The wheel zooms, dragging pans, a click selects, and a right click decides.",
    "Reject": f"a position with P, a height with H, or both with Delete. {SENSE_SWITCH}. "
    "U restores a point, C makes it a check point, and F2 corrects it.",
    "Compare": "methods on the Methods tab, and go back to any run on the Runs tab.",
    "Export": "the adjusted points, or write a report.",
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
        dialog.resize(720, 620)
    dialog.show()
    dialog.raise_()
