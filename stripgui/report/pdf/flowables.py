"""Parts of a first page that reportlab lacks."""

import math

from reportlab.platypus import Flowable

from stripgui.report.pdf.lettering import INK, MUTED, REGULAR


class Scaled(Flowable):
    """Flowables, one under the other, set in `room / scale` points and scaled to `room`."""

    def __init__(self, parts: list[Flowable], room: float, scale: float) -> None:
        super().__init__()
        self._scale, self._placed, self._depth, gap = scale, [], 0.0, 0.0
        for part in parts:
            wide, high = part.wrap(room / scale, math.inf)
            self._depth += max(gap, part.getSpaceBefore()) + high
            self._placed.append((part, (room / scale - wide) / 2, self._depth))
            gap = part.getSpaceAfter()

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        return aW, self._depth * self._scale

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        for part, left, depth in self._placed:
            part.drawOn(self.canv, left, self._depth - depth)


class Lines(Flowable):
    """Lines to write on, side by side, each over its label."""

    def __init__(self, labels: list[str], room: float) -> None:
        super().__init__()
        self._labels, self._room = labels, room

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        return self._room, 40

    def draw(self) -> None:
        gap = 18
        pitch = (self._room + gap) / len(self._labels)
        self.canv.setFont(REGULAR, 8)
        self.canv.setFillColor(MUTED)
        self.canv.setStrokeColor(INK)
        self.canv.setLineWidth(0.5)
        for place, label in enumerate(self._labels):
            self.canv.line(place * pitch, 11, (place + 1) * pitch - gap, 11)
            self.canv.drawString(place * pitch, 1, label)
