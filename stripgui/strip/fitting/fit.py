"""The one interface that every method's solution has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.evidence import Evidence
from stripgui.lsq.significance import FALSE_ALARMS, GlobalTest
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.inputs.observations import Observations, Value

# Plan and height are tested apart, and a tenth more goes to the search for masked sets.
COMPONENT_ALARMS = 0.44 * FALSE_ALARMS
# Misfits below this share of a strip's length are rounding, whatever the statistics say.
ROUNDING = 1e-7


class Undetermined(Exception):
    """The observations do not fix `component` of the `strips` with these indices."""

    def __init__(self, component: int, strips: Sequence[int]) -> None:
        super().__init__(component, strips)
        self.component, self.strips = component, tuple(strips)


class NotConverged(Exception):
    pass


@dataclass(frozen=True)
class Coefficient:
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
    """`xyz` arguments are (n, 3) readings of the strip with index `strip`.

    `noise` is the standard deviation of a reading in plan and in height, NaN where there is
    nothing to estimate it from.
    """

    observations: Observations
    frames: Sequence[Frame]
    noise: Floats
    global_tests: tuple[GlobalTest | None, GlobalTest | None] = (None, None)

    @abstractmethod
    def predict(self, strip: int, xyz: Floats) -> Floats:
        """Easting, northing and height, (n, 3)."""

    @abstractmethod
    def variance(self, strip: int, xyz: Floats) -> Floats:
        """Of the prediction alone, without the point's own reading error, (n, 3)."""

    @abstractmethod
    def covariance(self, xyz: Sequence[Floats]) -> Floats:
        """Among the predictions for some points of each strip, (3, n, n)."""

    @abstractmethod
    def amplification(self, strip: int, xyz: Floats) -> Floats:
        """How many times the layout of the control magnifies an error of reading, (n, 2)."""

    @abstractmethod
    def tests(self, component: int) -> Tests: ...

    @abstractmethod
    def coefficients(self, strip: int) -> list[Coefficient]: ...

    def tests_alone(self, component: int) -> Tests:
        """With the other component's parameters held, so that a deletion lowers only this
        component's square sum. The tests need that; the redundancy numbers do not."""
        return self.tests(component)

    def leave_one_out(self, component: int) -> Floats:
        return self.tests(component).evidence.leave_one_out

    def point_variance(self) -> Floats:
        """Of each observed point's prediction, averaged over its strips, (P, 3)."""
        observations = self.observations
        return observations.point_means(
            self.variance(0, observations.xyz), np.ones_like(observations.active)
        )

    @cached_property
    def placed(self) -> Floats:
        """Every reading on the ground, (R, 3)."""
        xyz, parts = self.observations.xyz, self.observations.by_strip
        return np.concatenate([self.predict(strip, xyz[rows]) for strip, rows in enumerate(parts)])


@dataclass(frozen=True)
class Method:
    """`needs` is the least plan and height control of one strip. A method that is not a least-
    squares fit is `judged_by` one that is, since its own residuals hold its procedure's error.
    One so supple that it can bend to a blunder has candidates proposed by a `stiffer` one."""

    name: str
    summary: str
    needs: tuple[int, int]
    fit: Callable[[Observations, Sequence[Frame]], Fit]
    in_blocks: bool = True
    judged_by: "Method | None" = None
    stiffer: "Method | None" = None
