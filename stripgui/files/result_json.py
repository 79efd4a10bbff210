"""A result as plain values: the JSON of `stripgui adjust`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.components import COMPONENTS
from stripgui.files.formation_json import formation_summary
from stripgui.grids import axes_of
from stripgui.points import height_factor
from stripgui.strip.blunders.suspects import Suspect
from stripgui.strip.result import Result, Statistics

# The keys of lengths, apart from the coordinates and their sigmas, which come converted.
_TRIPLES = {"residual", "leave_one_out", "discrepancy", "control", "check", "ties"}
_PAIRS = {"detectable", "reading_sigma"}


def _plain(values: Floats | float) -> Any:
    """Lists of floats, with None for what does not exist."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array, np.array(None)).tolist()


def _in_height_unit(value: Any, factor: float, key: str = "") -> Any:
    """Part of the summary, with every length in height multiplied by `factor`."""
    if key in _TRIPLES and isinstance(value, list):
        return [*value[:2], value[2] and value[2] * factor]
    if key in _PAIRS:
        return value | {"height": value["height"] and value["height"] * factor}
    if key == "suspects":
        scaled = {"height": factor}
        return [
            s | {"error": s["error"] and s["error"] * scaled.get(s["component"], 1)} for s in value
        ]
    if isinstance(value, dict):
        return {name: _in_height_unit(item, factor, name) for name, item in value.items()}
    return [_in_height_unit(item, factor) for item in value] if isinstance(value, list) else value


def _by_component(pair: Any) -> dict[str, Any]:
    return dict(zip(COMPONENTS, pair, strict=True))


def _judged(statistics: Statistics, row: int) -> dict[str, Any]:
    return {
        "redundancy": _plain(statistics.redundancy[row]),
        "leave_one_out": _plain(statistics.leave_one_out[row]),
        "statistic": _by_component(_plain(statistics.statistic[row])),
        "detectable": _by_component(_plain(statistics.detectable[row])),
    }


def _points(result: Result) -> list[dict[str, Any]]:
    adjusted, observed = result.points, result.observed
    assert adjusted.extrapolated is not None
    points = [
        {
            "id": name,
            "easting": easting,
            "northing": northing,
            "height": height,
            "use": {"plan": None, "height": None},
            "residual": [None] * 3,
            "sigma": sigma,
            "redundancy": [None] * 3,
            "extrapolated": outside,
        }
        for name, (easting, northing, height), sigma, outside in zip(
            adjusted.ids,
            _plain(adjusted.coordinates),
            _plain(adjusted.sigmas),
            adjusted.extrapolated.tolist(),
            strict=True,
        )
    ]
    for point, row in enumerate(observed.rows.tolist()):
        if any(observed.uses[point]):
            points[row] |= _judged(observed.statistics, point) | {
                "use": _by_component(observed.uses[point]),
                "residual": _plain(observed.residuals[point]),
            }
    for entry in points if axes_of(adjusted.crs).turned else ():
        entry |= {"westing": entry["easting"], "southing": entry["northing"]}
    readings = result.readings
    for reading in np.flatnonzero(readings.tied).tolist():
        points[observed.rows[readings.point[reading]]].setdefault("strips", []).append(
            {
                "strip": result.strips[readings.strip[reading]].name,
                "used": _by_component(readings.active[reading].tolist()),
                "discrepancy": _plain(readings.discrepancy[reading]),
                **_judged(readings.statistics, reading),
            }
        )
    return points


def summary(result: Result, rejected: Sequence[Suspect] = ()) -> dict[str, Any]:
    """Dictionaries, lists, text and numbers; None where a value does not exist.

    `rejected` are the suspects that automatic rejection took out before this result.
    """
    tests = [
        test and {"ratio": test.ratio, "bounds": [test.lower, test.upper], "passed": test.passed}
        for test in result.global_tests
    ]
    advice = result.advice
    comparison = result.comparison and {
        "recommended": result.comparison.recommended,
        "reason": result.comparison.reason,
        "methods": [
            {
                "method": trial.method,
                "control": _plain(trial.control),
                "check": _plain(trial.check),
                "leave_one_out": _plain(trial.leave_one_out),
                "failure": trial.failure or None,
            }
            for trial in result.comparison.trials
        ],
    }
    points, named = result.points, axes_of(result.points.crs).named
    document = {
        "method": result.method,
        "heights": result.heights,
        "earth": result.earth,
        "crs": result.points.crs,
        "unit": result.points.unit,
        "height_unit": points.height_unit or points.unit,
        "axes": [named("easting"), named("northing")],
        "points": _points(result),
        "rms": {name: _plain(triple) for name, triple in result.rms.items()},
        "degrees_of_freedom": _by_component(_plain(result.redundancy.round(2))),
        "reading_sigma": _by_component(_plain(result.noise)),
        "critical_value": _by_component(_plain(result.critical)),
        "global_test": _by_component(tests),
        "suspects": [
            {
                "id": suspect.id,
                "component": suspect.component,
                "error": _plain(suspect.error),
                "hint": suspect.hint,
                "statistic": _plain(suspect.statistic),
                "strips": list(suspect.strips),
                "rivals": list(suspect.rivals),
                "rejected": place < len(rejected),
            }
            for place, suspect in enumerate((*rejected, *result.suspects))
        ],
        "advice": advice and {"method": advice.method, "gain": advice.gain},
        "warnings": result.warnings,
        "notes": [finding.text for finding in result.findings if finding.severity == "note"],
        "coefficients": {
            strip.name: {
                c.name: float(c.value) for c in strip.coefficients if math.isfinite(c.value)
            }
            for strip in result.strips
        },
        "comparison": comparison,
    }
    factor = height_factor(points.crs, points.unit)
    document = _in_height_unit(document, factor) if points.height_unit else document
    formed = [strip for strip in result.basis.job.strips if strip.photos]
    return document | {"formation": formation_summary(formed)} if formed else document
