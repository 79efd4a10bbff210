"""The JSON object of `stripgui network`."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from stripgui.survey.network import KINDS, along
from stripgui.survey.result import NetworkResult, Part
from stripgui.survey.units import value_unit

# Of a degree or a metre. Further digits are rounding error, and are slow to print.
DECIMALS = 10


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Rows from columns, with None for NaN."""
    lists = [
        np.where(np.isfinite(column), column, np.array(None)).tolist()
        if isinstance(column, np.ndarray)
        else column
        for column in columns.values()
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _points(result: NetworkResult) -> list[dict[str, Any]]:
    points, ellipses = result.points, result.ellipses
    columns: dict[str, Any] = {"id": points.ids}
    for prefix, values in (("", points.coordinates), ("sigma_", points.sigmas)):
        for name, column in zip(("easting", "northing", "height"), values.T, strict=True):
            columns[prefix + name] = column
    columns["role"] = [result.role(row) for row in range(len(points.ids))]
    columns["point_error"] = result.point_errors
    shapes = _records(
        {"major": ellipses[:, 0], "minor": ellipses[:, 1], "bearing": np.degrees(ellipses[:, 2])}
    )
    columns["ellipse"] = [None if shape["major"] is None else shape for shape in shapes]
    if axes := result.network.axes:
        for name, (column, sign) in zip("xyz", (*map(along, axes), (2, 1)), strict=True):
            columns[name] = sign * points.coordinates[:, column] + 0.0
            columns[f"sigma_{name}"] = points.sigmas[:, column]
    return _records(columns)


def _observations(result: NetworkResult) -> list[dict[str, Any]]:
    network, figures = result.network, result.observations
    observations = network.observations
    units = {kind: value_unit(network, kind) for kind in KINDS}
    kinds = [each.kind for each in observations]
    size = np.array([units[kind][0] for kind in kinds])
    observed, sigma = np.array([(each.value, each.sigma) for each in observations]).T
    if network.relative_rises:
        sigma = np.where(np.array(kinds) == "rise", np.nan, sigma)
    sizes = {
        "observed": observed,
        "sigma": sigma,
        "reduction": figures.reduction,
        "misclosure": figures.misclosure,
        "residual": figures.residual,
        "adjusted": observed + figures.residual,
        "sigma_adjusted": figures.sigma_adjusted,
        "detectable": figures.detectable,
    }
    return _records(
        {
            "key": network.keys,
            "kind": kinds,
            "points": [each.points for each in observations],
            "used": figures.used.tolist(),
            "copy_of": [result.copies.get(key) for key in network.keys],
            "unit": [units[kind][1] for kind in kinds],
            **{name: np.round(values / size, DECIMALS) for name, values in sizes.items()},
            "redundancy": figures.redundancy.round(8),
            "test": figures.statistic.round(4),
        }
    )


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _part(part: Part) -> dict[str, Any]:
    figures = {k: _number(v) if isinstance(v, float) else v for k, v in vars(part).items()}
    del figures["test"]
    test = part.test and {k: getattr(part.test, k) for k in ("ratio", "lower", "upper", "passed")}
    return {**figures, "global_test": test}


def _rise(result: NetworkResult, start: str, end: str) -> dict[str, Any]:
    rise, sigma = result.rise(start, end)
    return {"from": start, "to": end, "rise": rise, "sigma": _number(sigma)}


def network_json(result: NetworkResult, rises: list[tuple[str, str]]) -> dict[str, Any]:
    """Plain values only, so that a large result need not be walked again."""
    network, counts = result.network, result.conditions
    kinds = {key: each.kind for key, each in zip(network.keys, network.observations, strict=True)}
    hints = [finding.text for finding in result.findings if finding.severity == "suspect"]
    parts = [_part(part) for part in result.parts]
    closures = []
    for closure in result.closures:
        size, unit = value_unit(network, "angle" if closure.kind == "triangle" else "rise")
        closures.append(
            {
                "kind": closure.kind,
                "points": closure.points,
                "unit": unit,
                "misclosure": closure.misclosure / size,
                "sigma": _number(closure.sigma / size),
                "excess": _number(closure.excess / size),
                "kilometres": _number(closure.kilometres),
            }
        )
    return {
        "points": _points(result),
        "degrees_of_freedom": result.degrees_of_freedom,
        "sigma0": _number(result.sigma0),
        "global_test": parts[0]["global_test"],
        "parts": parts,
        "observations": _observations(result),
        "closures": closures,
        "conditions": counts and {"angle": counts.angle, "side": counts.side, **asdict(counts)},
        "kilometre_error": _number(result.kilometre_error),
        "rises": [_rise(result, *ends) for ends in rises],
        "suspects": [
            {
                "key": suspect.key,
                "error": suspect.error / value_unit(network, kinds[suspect.key])[0],
                "test": suspect.statistic,
                "rivals": suspect.rivals,
                "hint": hint,
            }
            for suspect, hint in zip(result.suspects, hints, strict=True)
        ],
        "warnings": [f.text for f in result.findings if f.severity == "warning"],
        "notes": [f.text for f in result.findings if f.severity == "note"],
        "unit": network.unit,
        "crs": result.points.crs,
    }
