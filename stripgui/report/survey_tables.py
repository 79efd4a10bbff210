"""A survey's figures as text, the same in the terminal, the window and the report."""

import math

import numpy as np

from stripgui.phrases import counted, fixed, listing
from stripgui.points import UNIT_NAMES
from stripgui.report.document import Table
from stripgui.survey.network import Network, along
from stripgui.survey.result import NetworkResult, Part
from stripgui.survey.units import error_text, error_unit, value_text, value_unit

COMPASS = {"n": "north", "e": "east", "s": "south", "w": "west"}
PART_NAMES = {"plan": "Horizontal", "height": "Levelling", "network": "Plan and heights"}


def _without_blank_columns(header: list[str], rows: list[list[str]], left: int) -> Table:
    kept = [c for c in range(len(header)) if c < left or any(row[c] for row in rows)]
    return Table([header[c] for c in kept], [[row[c] for c in kept] for row in rows], left)


def _own_axes(result: NetworkResult) -> str:
    """The file's axes, if eastings and northings would not be the numbers that it holds."""
    axes = result.network.axes or ""
    return "" if axes in ("ne", "en") else axes


def _part_facts(result: NetworkResult, part: Part) -> list[tuple[str, str]]:
    name, test = PART_NAMES[part.name], part.test
    counts = [counted(part.observations, "observation"), counted(part.unknowns, "unknown")]
    counts += [f"datum defect {part.defect}"] * bool(part.defect)
    counts += [f"{counted(part.degrees_of_freedom, 'degree')} of freedom"]
    facts = [(name, ", ".join(counts))]
    if test:
        expected = result.network.unit_sigma
        verdict = (
            f"{'passed' if test.passed else 'FAILED'}: sigma0 is {part.sigma0:,.3f}, and "
            f"{test.lower * expected:,.3f} to {test.upper * expected:,.3f} is expected"
        )
        facts.append((f"{name}, global test", verdict))
    if math.isfinite(part.scale):
        basis = "as given" if part.scale == 1 else "scaled by the residuals"
        facts.append((f"{name}, precision", f"one standard deviation, {basis}"))
    return facts


def summary(result: NetworkResult) -> list[tuple[str, str]]:
    """The headline figures, as labels and texts."""
    network = result.network
    facts = [
        ("Coordinates", ", ".join(filter(None, [UNIT_NAMES[network.unit], result.points.crs])))
    ]
    if result.reduced_to:
        facts.append(("Reduction", "from the ellipsoid to the grid"))
    elif result.parts[0].name != "height":
        facts.append(("Reduction", "none: the observations are taken to be in the plane"))
    if axes := _own_axes(result):
        x, y = (COMPASS[letter] for letter in axes)
        facts.append(("Axes", f"x points {x} and y {y}; exports give easting and northing"))
    for part in result.parts:
        facts += _part_facts(result, part)
    if math.isfinite(result.kilometre_error):
        size = error_unit(network, "rise")[0]
        facts.append(("Error for one kilometre", f"{result.kilometre_error / size:,.2f} mm"))
    if counts := result.conditions:
        facts.append(("Conditions", f"{counts.angle:,} angle and {counts.side:,} side"))
    if result.rejected:
        facts.append(("Rejected", listing((k for k in network.keys if k in result.rejected), 50)))
    return facts


def observed_units(network: Network) -> str:
    """Those that the observations are written in, such as "d-m-s, m"."""
    units = {value_unit(network, kind)[1] for kind in {one.kind for one in network.observations}}
    return ", ".join(sorted(units)).replace("deg", "d-m-s" if network.angle_unit == "dms" else "°")


def header_units(result: NetworkResult) -> dict[str, str]:
    """By header, the unit or the critical value that neither it nor its cells give."""
    lengths = ("Easting", "Northing", "Height", "x", "y", "z")
    units: dict[str, str] = dict.fromkeys(lengths, result.points.unit)
    units["Observed"] = observed_units(result.network)
    limits = [part for part in result.parts if np.isfinite(part.critical_value)]
    if limits:
        units["Test"] = "limit " + ", ".join(
            f"{part.name} " * (len(limits) > 1) + f"{part.critical_value:.1f}" for part in limits
        )
    return units


def coordinate_table(result: NetworkResult, most: int | None = None) -> Table:
    """The first `most` adjusted points, with their standard deviations."""
    points, size = result.points, error_unit(result.network, "distance")[0]
    axes = _own_axes(result)
    columns, signs = np.array([*map(along, axes or "en"), (2, 1)]).T
    places, errors = points.coordinates[:, columns] * signs, points.sigmas[:, columns] / size
    figures = zip(points.ids[:most], places, errors, strict=False)
    rows = [
        [point, result.role(row), *(fixed(c, 4) for c in place), *(fixed(s, 1) for s in sigmas)]
        for row, (point, place, sigmas) in enumerate(figures)
    ]
    names = ("x", "y", "z") if axes else ("Easting", "Northing", "Height")
    header = ["Point", "Role", *names, *(f"σ{name[0]} mm" for name in names)]
    return _without_blank_columns(header, rows, 2)


def ellipse_table(result: NetworkResult) -> Table:
    """Each point's standard error ellipse."""
    size, errors = error_unit(result.network, "distance")[0], result.point_errors
    rows = [
        [
            result.points.ids[row],
            *(fixed(value / size, 1) for value in (errors[row], *result.ellipses[row, :2])),
            fixed(math.degrees(result.ellipses[row, 2]), 1),
        ]
        for row in np.flatnonzero(errors > 0).tolist()
    ]
    return Table(["Point", "Point error mm", "Major mm", "Minor mm", "Bearing °"], rows)


def observation_table(result: NetworkResult, most: int | None = None) -> Table:
    """The first `most` observations, with their residuals and tests."""
    network, figures = result.network, result.observations
    suspects = {suspect.key for suspect in result.suspects}
    rows = []
    for row, observation in enumerate(network.observations[:most]):
        kind, key = observation.kind, network.keys[row]
        state = "copy" if key in result.copies else "" if figures.used[row] else "rejected"
        relative = kind == "rise" and network.relative_rises
        rows.append(
            [
                key,
                "suspect" if key in suspects else state,
                value_text(network, kind, observation.value),
                "" if relative else error_text(network, kind, observation.sigma),
                error_text(network, kind, figures.residual[row]),
                fixed(figures.redundancy[row], 2),
                fixed(figures.statistic[row], 1),
            ]
        )
    header = ["Observation", "State", "Observed", "σ", "Residual", "Redundancy", "Test"]
    if not any(row[1] for row in rows):
        return _without_blank_columns(header[:1] + header[2:], [r[:1] + r[2:] for r in rows], 1)
    return _without_blank_columns(header, rows, 2)


def misclosure_table(result: NetworkResult) -> Table:
    """Each observation against the approximate coordinates."""
    network, figures = result.network, result.observations
    rows = [
        [
            network.keys[row],
            error_text(network, each.kind, figures.reduction[row]) if result.reduced_to else "",
            error_text(network, each.kind, figures.misclosure[row]),
        ]
        for row, each in enumerate(network.observations)
        if figures.used[row]
    ]
    return _without_blank_columns(["Observation", "Reduction", "Misclosure"], rows, 1)


def closure_table(result: NetworkResult, most: int | None = None) -> Table:
    """The first `most` closures of the survey's figures."""
    network, rows = result.network, []
    for closure in result.closures[:most]:
        kind, points = "angle" if closure.kind == "triangle" else "rise", closure.points
        rows.append(
            [
                closure.kind,
                "-".join(points if len(points) <= 10 else (*points[:5], "…", *points[-4:])),
                fixed(closure.kilometres, 2),
                error_text(network, kind, closure.excess) if result.reduced_to else "",
                error_text(network, kind, closure.misclosure),
                error_text(network, kind, closure.sigma),
            ]
        )
    header = ["Figure", "Points", "Length km", "Excess", "Misclosure", "σ"]
    return _without_blank_columns(header, rows, 2)
