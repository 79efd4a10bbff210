"""A project's formations as plain values: the JSON of `stripgui form`."""

import math
from collections.abc import Sequence
from typing import Any

from stripgui.points import Strip
from stripgui.project.model import Project
from stripgui.project.photos import formation_of, formed_strips, photo_findings
from stripgui.strip.forming.findings import hint
from stripgui.strip.forming.result import Agreement


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _agreement(one: Agreement) -> dict[str, Any]:
    figures = {"rms": _number(one.rms), "largest": _number(one.largest)}
    return {"photos": list(one.photos), "points": one.points} | figures


def _suspects(strip: Strip) -> list[dict[str, Any]]:
    """Each rival has an entry, so that no photograph is blamed alone by chance."""
    formed = formation_of(strip)
    return [
        {
            "id": point,
            "photo": photo,
            "strip": strip.name,
            "error": _number(one.error),
            "statistic": _number(one.statistic),
            "rivals": [
                {"id": i, "photo": p} for i, p in one.candidates if (i, p) != (point, photo)
            ],
            "hint": hint(formed, one),
        }
        for one in formed.suspects
        for point, photo in one.candidates
    ]


def _strip(strip: Strip) -> dict[str, Any]:
    formed = formation_of(strip)
    measured, rays = formed.photos.measurements, formed.rays
    return {
        "name": strip.name,
        "photos": list(formed.order),
        "centres": list(formed.centres),
        "left_out": list(formed.omitted),
        "sigma": _number(formed.noise),
        "models": list(map(_agreement, formed.models)),
        "joints": list(map(_agreement, formed.joints)),
        "fiducials": [
            {"id": measured.ids[row], "photo": measured.photos[row], "residual": residual}
            for row, residual in zip(rays.mark_rows, rays.mark_residuals.tolist(), strict=True)
        ],
    }


def formation_summary(strips: Sequence[Strip]) -> dict[str, Any]:
    """The figures and the suspects of strips that are formed from photographs."""
    return {
        "strips": list(map(_strip, strips)),
        "suspects": [suspect for strip in strips for suspect in _suspects(strip)],
    }


def formation_document(project: Project) -> dict[str, Any]:
    """The summary, with the points and the findings."""
    findings = photo_findings(project)
    return formation_summary(formed_strips(project)) | {
        "points": [
            {"id": name, "strip": strip.name} | dict(zip("xyz", map(_number, xyz), strict=True))
            for strip in formed_strips(project)
            for name, xyz in zip(strip.ids, strip.xyz.tolist(), strict=True)
        ],
        "warnings": project.warnings + [f.text for f in findings if f.severity == "warning"],
        "notes": [finding.text for finding in findings if finding.severity == "note"],
    }
