"""The chosen strip as it was read, under the notice that says why there is no result."""

from stripgui.gui.state.strips import StripState
from stripgui.gui.widgets.canvas import Canvas
from stripgui.gui.widgets.cards import Notice
from stripgui.plots.readings import ReadingsPlot


class Unadjusted:
    """`canvas` is made when it is first needed."""

    def __init__(self, state: StripState, notice: Notice) -> None:
        self._state, self._notice = state, notice
        self.canvas: Canvas[ReadingsPlot] | None = None
        for signal in (state.changed, state.selection.changed, state.selection.strip_changed):
            signal.connect(self._present)

    def _present(self) -> None:
        state, project = self._state, self._state.session.project
        strips = (
            [] if state.result or self._notice.waiting else [s for s in project.strips if s.ids]
        )
        if strips and self.canvas is None:
            self.canvas = Canvas(ReadingsPlot, "The strip as read")
            self.canvas.picked.connect(self._picked)
            self._notice.add_picture(self.canvas)
        if self.canvas is None:
            return
        self.canvas.setVisible(bool(strips))
        if strips:
            strip = next((one for one in strips if one.name == state.selection.strip), strips[0])
            self.canvas.plot.show(strip, project.control_rows.keys())
            self.canvas.plot.selected = frozenset(state.selection.ids)
            self.canvas.refresh()

    def _picked(self, x: float, y: float, _adding: bool) -> None:
        point = self.canvas.plot.point_at(x, y) if self.canvas else None
        if point is not None:
            self._state.selection.reveal_wanted.emit(point)
        self._state.selection.choose([] if point is None else [point])
