"""Light and dark: the palette, the plots' colours, and icons that follow them."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from stripgui.bundled import bundled
from stripgui.plots.style import DARK, LIGHT, Theme

APPEARANCES = ("System", "Light", "Dark")
_Role = QPalette.ColorRole


def current() -> Theme:
    return DARK if QApplication.palette().base().color().lightness() < 128 else LIGHT


def apply(appearance: str) -> None:
    # Fusion alone obeys a palette on every platform.
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("fusion")
    system = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = appearance == "Dark" or (appearance != "Light" and system)
    theme = DARK if dark else LIGHT
    window, button, stripe, chosen = (
        ("#262b32", "#343b44", "#21262c", "#24496f")
        if dark
        else ("#eff2f5", "#f7f8fa", "#f7f9fb", "#cde2fb")
    )
    palette = QPalette(QColor(button), QColor(window))
    for role, colour in (
        (_Role.Base, theme.background),
        (_Role.AlternateBase, stripe),
        (_Role.ToolTipBase, theme.background),
        (_Role.Highlight, chosen),
        (_Role.Accent, theme.selection),
        (_Role.Link, theme.plan),
        (_Role.PlaceholderText, theme.muted),
        (_Role.Mid, theme.grid),
        (_Role.ToolTipText, theme.ink),
    ):
        palette.setColor(role, QColor(colour))
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText, _Role.HighlightedText):
        palette.setColor(role, QColor(theme.ink))
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.rejected))
    QApplication.setPalette(palette)
    # Fusion outlines a tick box in a shade of the window, which vanishes in the dark.
    ticked = QPalette(palette)
    ticked.setColor(_Role.Window, QColor(theme.muted if dark else window))
    # And it marks the focus in the colour of a selected row, which is too faint for that.
    focused = QPalette(palette)
    focused.setColor(_Role.Highlight, QColor(theme.selection))
    focused.setColor(_Role.HighlightedText, QColor(theme.background))
    for own, kinds in (
        (ticked, ("QTableView", "QListWidget", "QCheckBox")),
        (focused, ("QPushButton", "QLineEdit")),
        (palette, ("QHeaderView", "QScrollBar", "QMenu")),
    ):
        for kind in kinds:
            QApplication.setPalette(own, kind)  # type: ignore[arg-type]


def icon(name: str) -> QIcon:
    return _icon(name, current().ink)


@cache
def _icon(name: str, colour: str) -> QIcon:
    text = bundled("resources", f"icons/{name}.svg").read_text("utf-8")
    renderer, made = (
        QSvgRenderer(QByteArray(text.replace("currentColor", colour).encode())),
        QIcon(),
    )
    for size in (16, 32):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        made.addPixmap(pixmap)
    return made
