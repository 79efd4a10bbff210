"""Observed values and their errors in the units that a surveyor writes."""

import math

from stripgui.phrases import fixed
from stripgui.points import METRES
from stripgui.survey.network import ANGULAR, AngleUnit, Network

ARC_SECOND = math.radians(1 / 3600)
GON = math.pi / 200
CENTESIMAL_SECOND = GON / 10_000


def angle_text(radians: float, unit: AngleUnit) -> str:
    if not math.isfinite(radians):
        return ""
    if unit != "dms":
        return fixed(radians / GON, 5) if unit == "gons" else fixed(math.degrees(radians), 6)
    minutes, hundredths = divmod(round(abs(radians) / ARC_SECOND * 100), 6000)
    sign = "-" if radians < 0 and (minutes or hundredths) else ""
    return f"{sign}{minutes // 60}-{minutes % 60:02}-{hundredths / 100:05.2f}"


def value_unit(network: Network, kind: str) -> tuple[float, str]:
    """The size and name of the unit in which such an observation is given as a number."""
    if kind not in ANGULAR:
        return 1.0, network.unit
    return (GON, "gon") if network.angle_unit == "gons" else (math.radians(1), "deg")


def error_unit(network: Network, kind: str) -> tuple[float, str]:
    """The same for its standard deviation and residual: mm, seconds, or centesimal seconds."""
    if kind not in ANGULAR:
        return 0.001 / METRES[network.unit], "mm"
    return (CENTESIMAL_SECOND, "cc") if network.angle_unit == "gons" else (ARC_SECOND, "sec")


def value_text(network: Network, kind: str, value: float) -> str:
    """An angle in radians, or a length in the network's unit, as the field book writes it."""
    return angle_text(value, network.angle_unit) if kind in ANGULAR else fixed(value, 4)


def error_text(network: Network, kind: str, error: float) -> str:
    """Such as '-3.2 mm'; blank where there is none."""
    size, name = error_unit(network, kind)
    return f"{error / size:z,.1f} {name}" if math.isfinite(error) else ""
