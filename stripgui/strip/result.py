"""The outcome of an adjustment. Triples are easting, northing and height; pairs, plan and height.
In every array NaN means that the value does not exist."""

from dataclasses import dataclass, field
from functools import cached_property

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.findings import Finding
from stripgui.lsq.significance import GlobalTest
from stripgui.points import AdjustedPoints
from stripgui.strip.blunders.suspects import Suspect
from stripgui.strip.fitting.fit import Coefficient, Fit
from stripgui.strip.inputs.job import Heights, Matched
from stripgui.strip.inputs.observations import Use
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.orientation.approximate import Start


@dataclass(frozen=True, eq=False)
class Statistics:
    """Triples `redundancy` and `leave_one_out`; pairs `statistic` and `detectable`.

    For a value outside the fit, `statistic` is its discrepancy over its standard deviation.
    """

    redundancy: Floats
    leave_one_out: Floats
    statistic: Floats
    detectable: Floats


@dataclass(frozen=True, eq=False)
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
        return {name: point for point, name in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Readings:
    """Each strip's reading of each observed point.

    `discrepancy` is where this strip puts the point, minus the adjusted point. `tied` marks the
    readings of points that are in several strips. `along` is the distance along the flight axis.
    """

    point: Indices
    strip: Indices
    tied: Flags
    active: Flags
    along: Floats
    discrepancy: Floats
    statistics: Statistics


@dataclass(frozen=True, eq=False)
class StripResult:
    """`outline` and `axis` are ground places, `heading` the flight's direction as a unit complex.

    `corrections` (n, 3) are along, across and in height, on the flight axis at `stations`.
    """

    name: str
    outline: Complexes
    axis: Complexes
    heading: complex
    stations: Floats
    corrections: Floats
    coefficients: list[Coefficient]


@dataclass(frozen=True, eq=False)
class Basis:
    """What the precision map and the comparison of methods go on from."""

    fit: Fit
    matched: Matched
    start: Start
    bounds: list[Floats]


@dataclass(frozen=True, eq=False)
class Result:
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

    @property
    def warnings(self) -> list[str]:
        return [finding.text for finding in self.findings if finding.severity == "warning"]
