"""What a project file holds of a strip's origin: its cameras, its factors, the control's pixels."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.cameras import Calibration, Cameras, Sighting
from stripgui.errors import InputError
from stripgui.files.project_file.json_shapes import NUMBER, Default, Either, Row
from stripgui.points import FORMS, METRES, Control, Strip

STRIP_KEYS = {
    "form": Default(Either(*FORMS), ""),
    "factors": Default(Either(Row(NUMBER, NUMBER, NUMBER), None), None),
    "targets": Default([str], []),
    "cameras": Default([Row(str, Row(*[NUMBER] * 3), Row(*[NUMBER] * 9), int)], []),
    "calibrations": Default([Row(str, int, int, [NUMBER])], []),
}
CONTROL_KEYS = {
    "sightings": Default([Row(str, str, NUMBER, NUMBER, int)], []),
    "times": Default([Row(str, NUMBER)], []),
}
_MULTIPLIED = re.compile(r"([xyz]) of strip .* was multiplied by (-?[\d.]+)\.", re.DOTALL)
_FEET = [size**power for size in (METRES["ft"], METRES["us-ft"]) for power in (1, -1)]


def plain_strip(strip: Strip) -> dict[str, Any]:
    """The values of the `STRIP_KEYS`."""
    keys: dict[str, Any] = {"form": strip.form, "factors": strip.factors, "targets": strip.targets}
    keys |= {"cameras": [], "calibrations": []}
    if cameras := strip.cameras:
        numbers = {one: n for n, one in enumerate(dict.fromkeys(cameras.calibrations))}
        columns = (
            cameras.names,
            cameras.centres.tolist(),
            cameras.rotations.reshape(-1, 9).tolist(),
            [numbers[one] for one in cameras.calibrations],
        )
        keys["cameras"] = [list(row) for row in zip(*columns, strict=True)]
        keys["calibrations"] = [list(one) for one in numbers]
    return keys


def plain_control(control: Control) -> dict[str, Any]:
    """The values of the `CONTROL_KEYS`."""
    return {
        "sightings": [list(row) for row in control.sightings],
        "times": [list(row) for row in control.times.items()],
    }


def strip_fields(strip: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Strip`, from its checked keys."""
    cameras = None
    if strip["cameras"]:
        known = [Calibration(m, w, h, tuple(values)) for m, w, h, values in strip["calibrations"]]
        names, centres, rotations, numbers = zip(*strip["cameras"], strict=True)
        if not all(0 <= number < len(known) for number in numbers):
            raise InputError(f"A camera of strip {strip['name']} has no calibration.")
        calibrations = tuple(known[number] for number in numbers)
        cameras = Cameras(names, np.array(centres), np.reshape(rotations, (-1, 3, 3)), calibrations)
    return {
        "form": strip["form"],
        "factors": tuple(strip["factors"] or (1.0, 1.0, 1.0)),
        "targets": tuple(strip["targets"]),
        "cameras": cameras,
    }


def control_fields(control: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Control`, from its checked keys."""
    sightings = tuple(Sighting(*row) for row in control["sightings"])
    return {"sightings": sightings, "times": dict(control["times"])}


def recover_factors(data: dict[str, Any]) -> None:
    """Fill in those that a checked project lacks. Format 1 has each in a sentence, rounded."""
    for strip in data["strips"]:
        strip["factors"] = strip["factors"] or _recorded_factors(strip["name"], data["changes"])


def _recorded_factors(name: str, changes: Sequence[Sequence[Any]]) -> list[float]:
    factors = [1.0, 1.0, 1.0]
    for text, strip, *_ in changes:
        if strip == name and (said := _MULTIPLIED.fullmatch(text)):
            try:
                factor = float(said[2])
            except ValueError:
                continue
            exact = (foot for foot in _FEET if math.isclose(round(foot, 6), factor, rel_tol=1e-9))
            factors["xyz".index(said[1])] *= next(exact, factor)
    return factors
