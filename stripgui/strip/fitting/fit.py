"""The one interface that every method's solution has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.evidence import Evidence
from stripgui.lsq.significance import FALSE_ALARMS, GlobalTest
from stripgui.strip.geometry.flight_axis import Frame, Located
from stripgui.strip.inputs.observations import Observations, Value

# Plan and height are tested apart, and a tenth more goes to the search for masked sets.
COMPONENT_ALARMS = 0.44 * FALSE_ALARMS
# Misfits below this share of a strip's length are rounding, whatever the statistics say.
ROUNDING = 1e-7
# Under this redundancy, one or two residuals are all there is, and they can be tiny by luck.
SCANT = 2.5


class Undetermined(Exception):
    """The observations do not fix `component` of the `strips` with these indices."""

    def __init__(self, component: int, strips: Sequence[int]) -> None:
        super().__init__(component, strips)
        self.component, self.strips = component, tuple(strips)


class NotConverged(Exception):
    """The iteration did not settle."""

    pass


@dataclass(frozen=True)
class Coefficient:
    """A constant of the solution; `sigma` is NaN where it has none."""

    name: str
    value: float
    meaning: str
    sigma: float = np.nan


@dataclass(frozen=True, eq=False)
class Tests:
    """The evidence on one component, and the value that each of its candidates stands for."""

    values: Sequence[Value]
    evidence: Evidence


class Fit(ABC):
    """`xyz` arguments are (n, 3) readings of the strip with index `strip`, and `time` (n,) is
    theirs on a route.

    `noise` is the standard deviation of a reading in plan and in height, NaN where there is
    nothing to estimate it from.
    """

    observations: Observations
    frames: Sequence[Frame]
    noise: Floats
    global_tests: tuple[GlobalTest | None, GlobalTest | None] = (None, None)

    @abstractmethod
    def predict(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        """Easting, northing and height, (n, 3)."""

    @abstractmethod
    def variance(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        """Of the prediction alone, without the point's own reading error, (n, 3)."""

    @abstractmethod
    def covariance(self, xyz: Sequence[Floats], times: Sequence[Floats | None]) -> Floats:
        """Among the predictions for some points of each strip, (3, n, n)."""

    @abstractmethod
    def amplification(self, strip: int, xyz: Floats) -> Floats:
        """How many times the layout of the control magnifies an error of reading, (n, 2)."""

    @abstractmethod
    def tests(self, component: int) -> Tests:
        """What the fit says of each plan or height value in use."""

    @abstractmethod
    def coefficients(self, strip: int) -> list[Coefficient]:
        """The constants of one strip."""

    def carry(self, strip: int, points: Located) -> Floats:
        """As `predict`, for points that the strip's frame has located already."""
        return self.predict(strip, points.xyz, points.time)

    def carry_with_variance(self, strip: int, points: Located) -> tuple[Floats, Floats]:
        """Also their `variance`."""
        return self.carry(strip, points), self.variance(strip, points.xyz, points.time)

    def tests_alone(self, component: int) -> Tests:
        """With the other component's parameters held, so that a deletion lowers only this
        component's square sum. The tests need that; the redundancy numbers do not."""
        return self.tests(component)

    def leave_one_out(self, component: int) -> Floats:
        """Of each of the `tests`' values, (n, 2) or (n, 1), in ground units."""
        return self.tests(component).evidence.leave_one_out

    def point_variance(self) -> Floats:
        """Of each observed point's prediction, averaged over its strips, (P, 3)."""
        observations = self.observations
        return observations.point_means(
            self.variance(0, observations.xyz, observations.time), np.ones_like(observations.active)
        )

    @cached_property
    def placed(self) -> Floats:
        """Every reading on the ground, (R, 3)."""
        xyz, time = self.observations.xyz, self.observations.time
        parts = self.observations.by_strip
        return np.concatenate(
            [self.predict(strip, xyz[rows], time[rows]) for strip, rows in enumerate(parts)]
        )


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to adjust.

    name: for files, scripts and the command line. title: what a person is shown.
    about: the docstring of its file, with its source, and its equations on indented lines.
    needs: the least plan and height control of one strip.
    in_blocks: whether `fit` solves several strips together.
    judged_by: for one that is no least-squares fit, whose residuals hold its procedure's error.
    stiffer: proposes the outliers to one so supple that it can bend to a blunder.
    """

    name: str
    title: str
    summary: str
    about: str | None
    needs: tuple[int, int]
    fit: Callable[[Observations, Sequence[Frame]], Fit]
    in_blocks: bool
    judged_by: "Method | None" = None
    stiffer: "Method | None" = None

    @property
    def description(self) -> list[str]:
        """Each paragraph and each equation of `about`, after its title."""
        parts = []
        for paragraph in (self.about or "").strip().split("\n\n")[1:]:
            lines = [line.strip() for line in paragraph.splitlines()]
            parts += lines if paragraph.startswith(" ") else [" ".join(lines)]
        return parts
