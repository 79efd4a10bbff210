"""The outcome of an adjustment. Triples are easting, northing and height; pairs, plan and height.
In every array NaN means that the value does not exist."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.findings import Finding
from stripgui.lsq.significance import GlobalTest
from stripgui.points import AdjustedPoints
from stripgui.strip.blunders.judgement import Advice, Judgement
from stripgui.strip.blunders.suspects import Suspect
from stripgui.strip.control_layout.precision_map import PrecisionMap, precision_map
from stripgui.strip.fitting.fit import Coefficient, Fit
from stripgui.strip.inputs.job import Heights, Job, Matched
from stripgui.strip.inputs.observations import Use
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.orientation.approximate import Orientation


@dataclass(frozen=True, eq=False, kw_only=True)
class Statistics:
    """Triples `redundancy` and `leave_one_out`; pairs `statistic` and `detectable`.

    For a value outside the fit, `statistic` is its discrepancy over its standard deviation.
    """

    redundancy: Floats
    leave_one_out: Floats
    statistic: Floats
    detectable: Floats

    @classmethod
    def blank(cls, count: int) -> "Statistics":
        """Of so many values that have none."""
        triples, pairs = np.full((2, count, 3), np.nan), np.full((2, count, 2), np.nan)
        return cls(
            redundancy=triples[0], leave_one_out=triples[1], statistic=pairs[0], detectable=pairs[1]
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """The surveyed points and the ties. `rows` finds them among all adjusted points."""

    ids: tuple[str, ...]
    rows: Indices
    uses: list[tuple[Use | None, Use | None]]
    roles: list[str]
    surveyed: Floats
    residuals: Floats
    statistics: Statistics

    @cached_property
    def index(self) -> dict[str, int]:
        """Each id's row here."""
        return {name: point for point, name in enumerate(self.ids)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings:
    """Each strip's reading of each observed point.

    `discrepancy` is where this strip puts the point, minus the adjusted point. `tied` marks the
    readings of points that are in several strips. `along` is the chainage in ground units, and
    `heading` the centre line's direction there.
    """

    point: Indices
    strip: Indices
    tied: Flags
    active: Flags
    along: Floats
    heading: Complexes
    discrepancy: Floats
    statistics: Statistics


@dataclass(frozen=True, eq=False, kw_only=True)
class StripResult:
    """`outline` and the centre line, `axis`, are ground places, as are a model's `cameras`.
    `heading` is the flight axis's
    direction, as a unit complex number.

    `corrections` (n, 3) are along, across and in height, on the centre line at `stations`.
    """

    name: str
    outline: Complexes
    axis: Complexes
    heading: complex
    stations: Floats
    corrections: Floats
    coefficients: list[Coefficient]
    cameras: Complexes


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """What the judgement, the checks and the precision map go on from.

    points: as the fit gives them, all in one unit.
    fits: by method, all that were made of the same values; `fit` is among them.
    bounds: each strip's least and greatest chainage, offset and z, (2, 3).
    beyond: each strip's extrapolated points, as rows in it and among all the points.
    """

    job: Job
    points: AdjustedPoints
    fit: Fit
    fits: Mapping[str, Fit]
    matched: Matched
    orientation: Orientation
    bounds: list[Floats]
    beyond: list[tuple[Indices, Indices]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """`rms` has triples for "control", "check" and a block's "ties". `redundancy`, `noise` (of one
    reading, in ground units) and `critical` (the value of the test) are pairs. Until there is a
    `judgement`, there are no suspects or checks, and the tests are provisional."""

    method: str
    heights: Heights | None
    points: AdjustedPoints
    observed: Observed
    readings: Readings
    strips: tuple[StripResult, ...]
    rms: dict[str, Floats]
    redundancy: Floats
    noise: Floats
    critical: Floats
    global_tests: tuple[GlobalTest | None, GlobalTest | None]
    suspects: tuple[Suspect, ...]
    findings: tuple[Finding, ...]
    comparison: Comparison | None
    basis: Basis = field(repr=False)
    judgement: Judgement | None = field(default=None, repr=False)

    @property
    def earth(self) -> str:
        """How it was taken: "curved" or "flat"."""
        return "curved" if self.basis.fit.frames[0].reduction else "flat"

    @property
    def advice(self) -> Advice | None:
        """The method that predicts the control clearly better, if there is one."""
        return self.judgement.advice if self.judgement else None

    @property
    def tested_by(self) -> Fit:
        """The fit whose tests stand in the tables."""
        return (self.judgement and self.judgement.tested) or self.basis.fit

    def precision_map(self) -> PrecisionMap | None:
        """The expected error over the strips; None without redundancy."""
        return precision_map(self.basis.fit, self.basis.bounds)

    @property
    def warnings(self) -> list[str]:
        """The texts of the findings that are warnings."""
        return [finding.text for finding in self.findings if finding.severity == "warning"]
