"""The plan and the profiles, with their controls."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QPoint, QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from stripgui.grids import axes_of
from stripgui.gui.state.background import Latest, Task
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips.decisions import Decisions
from stripgui.gui.strips.reference import Reference
from stripgui.gui.widgets.basic import (
    Menu,
    column,
    command,
    holder,
    label,
    row,
    slider,
    splitter,
    tool,
)
from stripgui.gui.widgets.canvas import Canvas
from stripgui.gui.widgets.map_commands import map_commands
from stripgui.plots.compared import ComparedPlan
from stripgui.plots.profiles import ProfilePlot
from stripgui.report.glossary import GLOSSARY
from stripgui.report.strip_columns import point_columns, rms_text

if TYPE_CHECKING:
    from stripgui.strip.control_layout.precision_map import PrecisionMap

# The round numbers that the key can show, largest first: to the right, the arrows grow.
_KEYS = [step * 10.0**power for power in range(7, -6, -1) for step in (5, 2, 1)]
_SLIDER_REACH = 7


class StripPlots:
    """`widget` holds both plots, and `menu` their commands."""

    def __init__(
        self, parent: QWidget, state: StripState, decisions: Decisions, reference: Reference
    ) -> None:
        self._state, self._decisions, self.mapper = state, decisions, Latest(parent)
        self.plan, self.profiles = Canvas(ComparedPlan, "Plan"), Canvas(ProfilePlot, "Profiles")
        self.slider = slider(
            "Exaggeration of the residuals; the key gives the scale", self._exaggerate
        )
        self.strips = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.strips.setAccessibleName("Strip")
        self.strips.textActivated.connect(state.selection.choose_strip)
        toggle = partial(command, parent, checkable=True)
        self.north_up = toggle(
            "&North up", self._restyle, "N", about="North up, or along the strip"
        )
        about = f"{GLOSSARY['Expected error']} A star marks where more control would help most"
        self.errors = toggle("&Expected error", self._map_errors, "E", about=about)
        self.flat = toggle(
            "&Residuals only", self._restyle, "R", about="Take the fitted curves away"
        )
        zooms = map_commands(self.plan)
        self.menu: Menu = [
            *zooms,
            self.north_up,
            self.errors,
            None,
            command(parent, "&Longer arrows", partial(self._step, 1), "]"),
            command(parent, "S&horter arrows", partial(self._step, -1), "["),
            self.flat,
        ]
        tools = map(tool, (zooms[0], self.north_up, self.errors))
        above = row(label("Plan", size=1), None, *tools, label("Arrows"), self.slider, margin=6)
        between = row(label("Profiles", size=1), self.strips, None, tool(self.flat), margin=6)
        self.widget = splitter(
            "strip plots",
            True,
            (holder(column(above, self.plan)), 63),
            (holder(column(between, self.profiles)), 37),
        )
        canvases: tuple[Canvas[Any], ...] = (self.plan, self.profiles)
        for canvas in canvases:
            canvas.describe = partial(self._describe, canvas)
            canvas.picked.connect(partial(self._picked, canvas))
            canvas.menu_wanted.connect(partial(self._menu, canvas))
        state.selection.changed.connect(self._restyle)
        state.selection.strip_changed.connect(self._restyle)
        state.changed.connect(self._present)
        reference.changed.connect(partial(self._compare, reference))

    def _compare(self, reference: Reference) -> None:
        self.plan.plot.compare(reference.contrast, reference.movement.isChecked())
        self.profiles.plot.compare(reference.contrast)
        self._place_slider()
        self._restyle()

    def _present(self) -> None:
        result = self._state.result
        self.plan.plot.show(result)
        self.profiles.plot.show(result)
        if result:
            names = [strip.name for strip in result.strips]
            if names != [self.strips.itemText(row) for row in range(self.strips.count())]:
                self.strips.clear()
                self.strips.addItems(names)
            self.strips.setVisible(len(names) > 1)
            self._place_slider()
        self._restyle()
        self._map_errors()

    def _place_slider(self) -> None:
        place = min(range(len(_KEYS)), key=lambda n: abs(math.log(_KEYS[n] / self.plan.plot.key)))
        with QSignalBlocker(self.slider):
            if place != self.slider.value():
                last = len(_KEYS) - 1
                self.slider.setRange(
                    max(place - _SLIDER_REACH, 0), min(place + _SLIDER_REACH, last)
                )
                self.slider.setValue(place)

    def _step(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + steps)

    def _exaggerate(self, place: int) -> None:
        self.plan.plot.key = _KEYS[place]
        self.plan.refresh()

    def _restyle(self) -> None:
        selection, plan, profiles = self._state.selection, self.plan.plot, self.profiles.plot
        self.strips.setCurrentIndex(max(self.strips.findText(selection.strip or ""), 0))
        plan.strip = profiles.strip = self.strips.currentText()
        plan.north_up = profiles.north_up = self.north_up.isChecked()
        profiles.flat = self.flat.isChecked()
        if plan.selected != frozenset(selection.ids):
            plan.select(selection.ids)
            profiles.select(selection.ids)
        self.plan.refresh()
        self.profiles.refresh()

    def _map_errors(self) -> None:
        self.mapper.drop()
        self.plan.plot.precision = None
        self.plan.refresh()
        if self.errors.isChecked() and (result := self._state.result):
            self.mapper.request(result.precision_map, self._mapped, 0.03)

    def _mapped(self, task: Task["PrecisionMap | None"]) -> None:
        self.plan.plot.precision = task.result()
        if self.plan.plot.precision is None:
            self._state.session.told.emit("The control has no redundancy to judge the error by.")
        self.plan.refresh()

    def _id_at(self, canvas: Canvas[Any], x: float, y: float) -> str | None:
        found, result = canvas.plot.point_at(x, y), self._state.result
        return None if found is None or result is None else str(result.points.ids[found])

    def _picked(self, canvas: Canvas[Any], x: float, y: float, adding: bool) -> None:
        selection, point = self._state.selection, self._id_at(canvas, x, y)
        if canvas is self.plan and (strip := self.plan.plot.strip_at(x, y)):
            selection.choose_strip(strip)
        if point is not None:
            selection.reveal_wanted.emit(point)
        if not adding:
            selection.choose([] if point is None else [point])
        elif point is not None:
            selection.toggle(point)

    def _menu(self, canvas: Canvas[Any], position: QPoint) -> None:
        x, y = canvas.pixel(position)
        if self._id_at(canvas, x, y) not in self._state.selection.ids:
            self._picked(canvas, x, y, False)
        self._decisions.pop_up(canvas.mapToGlobal(position))

    def _describe(self, canvas: Canvas[Any], x: float, y: float) -> str:
        found, result = canvas.plot.point_at(x, y), self._state.result
        if found is None or result is None:
            return ""
        points = result.points
        unit = points.unit + f", H in {points.height_unit}" * bool(points.height_unit)
        lines = [
            f"{points.ids[found]}: {point_columns(points)[-1].text(found)}",
            axes_of(points.crs).named(f"E / N / H {rms_text(points.coordinates[found], unit)}"),
            f"σ {rms_text(points.sigmas[found], unit)}",
        ]
        if found in points.residuals:
            residual = result.observed.residuals[result.observed.index[points.ids[found]]]
            lines.append(f"Residual {rms_text(residual, points.unit)}")
        return "\n".join(lines)
