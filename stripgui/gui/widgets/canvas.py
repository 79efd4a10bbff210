"""A plot that answers the mouse: wheel zooms, drag pans, click picks, and hovering tells."""

from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip

from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import tip
from stripgui.plots.map import Map
from stripgui.plots.sheet import Sheet
from stripgui.plots.style import Theme


class Plot(Protocol):
    sheet: Sheet

    def redraw(self) -> None: ...


P = TypeVar("P", bound=Plot)


class Canvas(FigureCanvasQTAgg, Generic[P]):
    """Signals and `describe` take matplotlib's pixels, which count from the lower left."""

    picked = Signal(float, float, bool)
    menu_wanted = Signal(QPoint)

    def __init__(self, make: Callable[[Figure, Theme], P], name: str) -> None:
        self.outdated = True
        super().__init__(Figure(dpi=96))  # type: ignore[no-untyped-call]
        self.plot = make(self.figure, theme.current())
        self.describe: Callable[[float, float], str] = lambda x, y: ""
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(240, 90)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def refresh(self) -> None:
        """However often this is called, the plot is drawn once, at the next paint."""
        self.outdated = True
        self.update()

    def draw_idle(self) -> None:
        self.refresh()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.outdated or self.plot.sheet.theme is not theme.current():
            self.outdated, self.plot.sheet.theme = False, theme.current()
            self.plot.redraw()
            self.renderer = self.get_renderer()  # type: ignore[no-untyped-call]
            self.plot.sheet.paint(self.renderer)
        # The sheet is opaque, so it needs neither matplotlib's copy nor its blending.
        pixels = self.renderer.buffer_rgba()
        image = QImage(pixels, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBX8888)
        image.setDevicePixelRatio(self.device_pixel_ratio)
        with QPainter(self) as painter:
            # At a fractional scale the image can fall short of the edge by part of a pixel.
            painter.fillRect(self.rect(), self.plot.sheet.theme.background)
            painter.drawImage(0, 0, image)

    def pixel(self, position: QPointF | QPoint) -> tuple[float, float]:
        ratio = self.devicePixelRatioF()
        return position.x() * ratio, (self.height() - position.y()) * ratio

    def zoom(self, factor: float, position: QPointF | None = None) -> None:
        if isinstance(plot := self.plot, Map):
            plot.zoom(factor, plot.sheet.place(*self.pixel(position)) if position else plot.middle)
            self.refresh()

    def fit(self) -> None:
        if isinstance(self.plot, Map):
            self.plot.following = True
            self.refresh()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or not isinstance(plot := self.plot, Map):
            return
        moved = (event.position() - self._pressed).manhattanLength()
        if self._dragged or moved >= QApplication.startDragDistance() / 2:
            start, end = (
                plot.sheet.place(*self.pixel(p)) for p in (self._pressed, event.position())
            )
            plot.pan(end - start)
            self._pressed, self._dragged = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.refresh()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and not self._dragged:
            keys = Qt.KeyboardModifier
            adding = event.modifiers() & (keys.ControlModifier | keys.ShiftModifier)
            self.picked.emit(*self.pixel(event.position()), bool(adding))
        self._pressed = None
        self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(event.pos())

    def event(self, event: Any) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tip(self.describe(*self.pixel(event.pos()))), self)
            return True
        return bool(super().event(event))
