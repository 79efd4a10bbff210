"""The plan with a reference: both sets of residuals, or how far the points move between the two."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes
from stripgui.components import COMPONENTS
from stripgui.phrases import length
from stripgui.plots.arrow_scale import fitting_key, rejected_values
from stripgui.plots.labels import shortened
from stripgui.plots.plan import PlanPlot
from stripgui.plots.sheet import round_number
from stripgui.plots.style import Theme
from stripgui.project.comparing import Contrast
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.result import Result

# In points: the reference's vectors stand this far aside, or the present ones would hide them.
_ASIDE = 4.0
# Of more than a few points, one in each square of this size shows its movement.
_FEW, _SPACING = 50, 24.0
# With more ties in view, a second set of their arrows would hide the first.
_CROWDED_TIES = 1000
# A smaller shift, in ground units, is zero to four decimals.
_STILL = 5e-5


class ComparedPlan(PlanPlot):
    """Without a `contrast` it is the plain plan. If `moving`, shifts take the residuals' place."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.contrast: Contrast | None = None
        self.moving = False

    def show(self, result: Result | None) -> None:
        if self.contrast and not (result and result.basis is self.contrast.present.basis):
            self.contrast = None
        super().show(result)

    def compare(self, contrast: Contrast | None, moving: bool = False) -> None:
        """Of the result that is shown. The key is fitted to all that will be drawn."""
        self.contrast = contrast if contrast and contrast.on_one_grid else None
        self.moving, self._ghosts = moving, None
        if self.contrast and moving:
            largest = max((one.largest for one in self.contrast.largest if one), default=0.0)
            self.key = round_number(largest) if largest > _STILL else 0.01
        elif self.contrast:
            self.key = max(map(fitting_key, (self.contrast.present, self.contrast.reference)))
        elif self.result:
            self.key = fitting_key(self.result)

    def legend(self, entries: Sequence[tuple[str, str, str, bool]]) -> None:
        theme = self.sheet.theme
        if self.contrast and self.moving:
            ids = self.contrast.present.points.ids
            entries = [("movement", "_", theme.muted, True)] + [
                (
                    f"most in {noun}: {length(one.largest, self.unit)}, {shortened(ids[one.row])}",
                    "o",
                    colour,
                    True,
                )
                for one, noun, colour in zip(
                    self.contrast.largest, COMPONENTS, (theme.plan, theme.height), strict=True
                )
                if one and one.largest > _STILL
            ]
        elif self.contrast:
            entries = [("reference", "_", theme.reference, True), *entries]
        super().legend(entries)

    def _draw_residuals(self, places: Complexes) -> None:
        if self.contrast and self.moving:
            self._draw_movement(self.contrast)
            return
        super()._draw_residuals(places)
        if self.contrast:
            self._draw_reference(self.contrast.reference)

    def _draw_reference(self, reference: Result) -> None:
        """Its residuals, and the discrepancies of its ties."""
        observed, readings, colour = (
            reference.observed,
            reference.readings,
            self.sheet.theme.reference,
        )
        tails = self.to_sheet(planar(reference.points.coordinates[observed.rows]))
        residuals = np.where(rejected_values(reference), np.nan, observed.residuals)
        tied = readings.tied & self.visible(tails[readings.point])
        if tied.sum() < _CROWDED_TIES:
            ties = np.where(readings.active[:, [0, 0, 1]], readings.discrepancy, np.nan)[tied]
            tails, residuals = (
                np.append(tails, tails[readings.point[tied]]),
                np.vstack([residuals, ties]),
            )
        for aside, drawn in ((0.0, [1, 1, np.nan]), (_ASIDE, [np.nan, np.nan, 1])):
            self._vectors(tails + aside, residuals * drawn, (colour, colour), thin=True, zorder=4.4)

    def _draw_movement(self, contrast: Contrast) -> None:
        theme, shifts = self.sheet.theme, contrast.shifts
        self._lengths, self._tips = [], []
        rows = self.thinned(self._places, _SPACING if len(shifts) > _FEW else 3.0)
        rows = np.union1d(rows, np.array([one.row for one in contrast.largest if one], int))
        tails = self.to_sheet(self._places[rows])
        self._vectors(tails, shifts[rows], (theme.plan, theme.height), thin=len(rows) > _FEW)
        for one, colour in zip(contrast.largest, (theme.plan, theme.height), strict=True):
            if one and one.largest > _STILL:
                place = self.to_sheet(self._places[[one.row]])
                self.sheet.marks(place, "o", 13, colour, hollow=True, zorder=8)
