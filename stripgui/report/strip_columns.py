"""A strip's or a block's figures, as columns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.grids import axes_of
from stripgui.phrases import fixed
from stripgui.points import UNIT_NAMES, AdjustedPoints
from stripgui.project.model import Run
from stripgui.report.columns import Column, Written, triple
from stripgui.report.glossary import GLOSSARY
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.methods.registry import method_title
from stripgui.strip.result import Result, Statistics

# The same as an export's, so that a table, a report and a file never differ.
DECIMALS = 3
_NO_FIGURES = np.full((1, 3), np.nan), Statistics.blank(1), np.full(2, np.nan)
_SCORE = "Plan and height together, √(plan² + height²). The recommendation goes by it."


def in_axes(table: Sequence[Column], crs: str | None) -> list[Column]:
    """The columns, headed by westing and southing where the system counts so."""
    named = axes_of(crs).named
    return [replace(one, title=named(one.title), about=named(one.about)) for one in table]


def picked(values: Floats, rows: Indices) -> Floats:
    """Those rows, and a blank one for each -1."""
    return np.where(rows[:, None] < 0, np.nan, values[rows])


def surveyed_rows(result: Result) -> Indices:
    """The rows of `result.observed` that have a surveyed value."""
    return np.flatnonzero([any(uses) for uses in result.observed.uses])


def use_columns(result: Result, rows: Indices) -> list[Column]:
    """The ids and uses of those `rows` of `result.observed`."""
    observed = result.observed
    return [
        Column("Point", [observed.ids[row] for row in rows]),
        Column("Plan", [observed.uses[row][0] or "" for row in rows]),
        Column("Height", [observed.uses[row][1] or "" for row in rows]),
    ]


def _test_columns(statistics: Statistics, rows: Indices, critical: Floats) -> list[Column]:
    tests, about = picked(statistics.statistic, rows), GLOSSARY["Test statistic"]
    limits = [f"limit {value:.1f}" if np.isfinite(value) else "" for value in critical]
    return [
        Column(title, values, 1, about, unit=limit)
        for title, values, limit in zip(("Test plan", "Test height"), tests.T, limits, strict=True)
    ]


def residual_columns(result: Result | None, rows: Indices, unit: str = "") -> list[Column]:
    """The residuals and tests of those `rows` of `result.observed`; blank, in `unit`, if None."""
    residuals, statistics, critical = _NO_FIGURES
    if result:
        residuals, statistics = result.observed.residuals, result.observed.statistics
        critical, unit = result.critical, result.points.unit
    return [
        *triple(("vE", "vN", "vH"), picked(residuals, rows), DECIMALS, GLOSSARY["Residual"], unit),
        *_test_columns(statistics, rows, critical),
    ]


def expert_columns(statistics: Statistics, rows: Indices, unit: str = "") -> list[Column]:
    """Redundancy numbers, leave-one-out errors and detectable errors."""
    return [
        *triple(
            ("r E", "r N", "r H"),
            picked(statistics.redundancy, rows),
            2,
            GLOSSARY["Redundancy number"],
        ),
        *triple(
            ("Left out\nE", "Left out\nN", "Left out\nH"),
            picked(statistics.leave_one_out, rows),
            DECIMALS,
            GLOSSARY["Leave-one-out error"],
            unit,
        ),
        *triple(
            ("Detectable\nplan", "Detectable\nheight"),
            picked(statistics.detectable, rows),
            2,
            GLOSSARY["Smallest detectable error"],
            unit,
        ),
    ]


def tie_columns(result: Result | None, rows: Indices, unit: str = "") -> list[Column]:
    """As `residual_columns`, with `rows` among the readings."""
    gaps, statistics, critical = _NO_FIGURES
    if result:
        gaps, statistics = result.readings.discrepancy, result.readings.statistics
        critical, unit = result.critical, result.points.unit
    return [
        *triple(("dE", "dN", "dH"), picked(gaps, rows), DECIMALS, GLOSSARY["Discrepancy"], unit),
        *_test_columns(statistics, rows, critical),
    ]


def _role(points: AdjustedPoints, row: int) -> str:
    role = points.roles.get(row, points.default_role)
    outside = points.extrapolated is not None and points.extrapolated[row]
    return f"{role}, extrapolated" if outside else role


class Roles(Written):
    """Each adjusted point's role, in words."""

    def __init__(self, points: AdjustedPoints) -> None:
        super().__init__(len(points.ids), partial(_role, points))
        self._points = points

    @property
    def unusual(self) -> list[int]:
        """A row for each role but the default."""
        return list({role: row for row, role in self._points.roles.items()}.values())

    def ranks(self) -> Indices:
        """What to sort by."""
        points = self._points
        names = sorted({points.default_role, *points.roles.values()})
        ranks = np.full(len(self), 2 * names.index(points.default_role), np.int16)
        ranks[list(points.roles)] = [2 * names.index(role) for role in points.roles.values()]
        return ranks if points.extrapolated is None else ranks + points.extrapolated


def point_columns(points: AdjustedPoints, decimals: int = DECIMALS) -> list[Column]:
    """Every adjusted point, with its standard deviations and role."""
    units = [points.unit, points.unit, points.height_unit or points.unit] * 2
    figures = [
        *triple(("Easting", "Northing", "Height"), points.coordinates, decimals),
        *triple(("σE", "σN", "σH"), points.sigmas, decimals, GLOSSARY["Standard deviation"]),
    ]
    table = [
        Column("Point", points.ids),
        *(replace(one, unit=unit) for one, unit in zip(figures, units, strict=True)),
        Column("Role", Roles(points), about=f"Extrapolated: {GLOSSARY['Extrapolated']}"),
    ]
    return in_axes(table, points.crs)


def coefficient_columns(result: Result, strip: str | None) -> list[Column]:
    """Of the strip of that name, or else of the first."""
    chosen = next((one for one in result.strips if one.name == strip), result.strips[0])
    named = axes_of(result.points.crs).named

    def digits(title: str, values: list[float], count: int) -> Column:
        write = partial(np.format_float_positional, precision=count, fractional=False, trim="-")

        def text(value: float) -> str:
            # A row of leading zeros cannot be counted by eye.
            return f"{value:.{count - 1}e}" if 0 < abs(value) < 1e-4 else write(value + 0.0)

        texts = [text(value) if np.isfinite(value) else "" for value in values]
        return Column(title, texts, amounts=np.array(values))

    return [
        Column("Coefficient", [named(one.name) for one in chosen.coefficients]),
        digits("Value", [one.value for one in chosen.coefficients], 10),
        digits("σ", [one.sigma for one in chosen.coefficients], 2),
        Column("Meaning", [named(one.meaning) for one in chosen.coefficients]),
    ]


def plan_and_height(triples: Sequence[Floats] | Floats) -> Floats:
    """RMS triples as pairs: the RMS length of the plan vector, and the height."""
    values = np.reshape(triples, (-1, 3))
    return np.column_stack([np.hypot(values[:, 0], values[:, 1]), values[:, 2]])


def left_out_rms(result: Result) -> Floats:
    """Of the control's leave-one-out errors, in plan and in height. NaN unless all have one, since
    skipping those that the method cannot spare would flatter it."""
    errors = plan_and_height(result.observed.statistics.leave_one_out)
    held = np.array(result.observed.uses) == "control"
    return np.array(
        [
            np.sqrt(np.mean(own[used] ** 2)) if used.any() else np.nan
            for own, used in zip(errors.T, held.T, strict=True)
        ]
    )


def rms_columns(
    title: str, triples: Sequence[Floats], term: str = "RMS", unit: str = ""
) -> list[Column]:
    """RMS triples as a plan and a height column; `term` is their entry in the glossary."""
    about = f"{GLOSSARY[term]} Plan is √(RMS E² + RMS N²)."
    return triple(
        (f"{title}\nplan", f"{title}\nheight"), plan_and_height(triples), DECIMALS, about, unit
    )


def comparison_columns(comparison: Comparison, unit: str = "") -> list[Column]:
    """A row for each method."""
    trials = comparison.trials
    return [
        Column("Method", [method_title(trial.method) for trial in trials]),
        *rms_columns("Control", [trial.control for trial in trials], unit=unit),
        *rms_columns("Check", [trial.check for trial in trials], unit=unit),
        *rms_columns("Left out", [t.leave_one_out for t in trials], "Leave-one-out error", unit),
        Column(
            "Left out\nspatial", np.array([t.score for t in trials]), DECIMALS, _SCORE, unit=unit
        ),
    ]


def run_columns(runs: Sequence[Run]) -> list[Column]:
    """A row for each run."""
    counts = ["{} + {}".format(*run.control) for run in runs]
    units = {run.project.control.unit for run in runs if run.project.control}
    unit = " or ".join(sorted(units))
    return [
        Column("Run", np.arange(1.0, len(runs) + 1), 0),
        Column("Method", [method_title(run.method) for run in runs]),
        Column("Control", counts, about="The positions and the heights in the fit."),
        *rms_columns("RMS", [run.rms["control"] for run in runs], unit=unit),
        *rms_columns("Check", [run.rms["check"] for run in runs], unit=unit),
        Column("After", [run.after for run in runs]),
    ]


def rms_text(values: Floats, unit: str) -> str:
    """'0.170 / 0.230 / 0.200 m'."""
    if np.isnan(values).all():
        return "none"
    return f"{' / '.join(fixed(value, DECIMALS, '–') for value in values)} {unit}"


def unit_text(points: AdjustedPoints) -> str:
    """The unit; and where heights have their own, which figures are in it."""
    rest = f"; residuals and statistics in {UNIT_NAMES[points.unit]}"
    return points.units_text + rest * bool(points.height_unit)


def redundancy_text(result: Result) -> str:
    """'15 + 10', for plan and height."""
    return " + ".join(f"{value:z.0f}" for value in result.redundancy if np.isfinite(value))
