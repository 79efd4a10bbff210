"""The one selection that the tables and the plots share."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal


class Selection(QObject):
    """`readings`, as pairs of id and strip, narrow a tie to some of its strips.

    `strip` is the one whose profiles, readings and coefficients are shown.
    """

    changed = Signal()
    strip_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.ids: tuple[str, ...] = ()
        self.readings: tuple[tuple[str, str], ...] = ()
        self.strip: str | None = None

    def choose(self, ids: Iterable[str], readings: Iterable[tuple[str, str]] = ()) -> None:
        chosen = tuple(dict.fromkeys(ids)), tuple(readings)
        if chosen != (self.ids, self.readings):
            self.ids, self.readings = chosen
            self.changed.emit()

    def toggle(self, point: str) -> None:
        others = [one for one in self.ids if one != point]
        self.choose(others if point in self.ids else [*others, point])

    def choose_strip(self, name: str | None) -> None:
        if name != self.strip:
            self.strip = name
            self.strip_changed.emit()
