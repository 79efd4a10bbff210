"""The commands that every map has."""

from typing import Any

from PySide6.QtGui import QAction, QKeySequence

from stripgui.gui.widgets.basic import command
from stripgui.gui.widgets.canvas import Canvas


def map_commands(canvas: Canvas[Any]) -> list[QAction]:
    """The first fits the whole map in view."""
    keys = QKeySequence.StandardKey
    about = "Show everything. The wheel zooms, and dragging pans"
    return [
        command(canvas, "Zoom to &fit", canvas.fit, "Ctrl+0", about=about, icon="fit", short="Fit"),
        command(canvas, "Zoom &in", lambda: canvas.zoom(1.5), keys.ZoomIn, "Ctrl+="),
        command(canvas, "Zoom &out", lambda: canvas.zoom(1 / 1.5), keys.ZoomOut),
    ]
