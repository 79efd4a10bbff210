"""The one selection that the tables and the plots share."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

# A point, and the strip of its reading if only that one is meant.
Target = tuple[str, str | None]


class Selection(QObject):
    """`readings`, as pairs of id and strip, narrow a tie to some of its strips.

    `strip` is the one whose profiles, readings and coefficients are shown. `reveal_wanted` asks
    for a point to be listed, and `correction_wanted` for an editor on the selected one.
    """

    changed = Signal()
    strip_changed = Signal()
    reveal_wanted = Signal(str)
    correction_wanted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.ids: tuple[str, ...] = ()
        self.readings: tuple[tuple[str, str], ...] = ()
        self.strip: str | None = None

    @property
    def targets(self) -> list[Target]:
        """What a decision would apply to."""
        return [*self.readings] or [(point, None) for point in self.ids]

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
