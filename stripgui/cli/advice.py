"""Findings and errors for a terminal: each remedy is worded as the option that applies it."""

import os
import shlex
from argparse import Namespace
from collections.abc import Iterable
from subprocess import list2cmdline

from stripgui.cli.terminal import has_controls, one_line
from stripgui.files.tables.numbers import MARK_NAMES
from stripgui.findings import Finding
from stripgui.remedies import (
    Ask,
    ChangeSetting,
    ExchangeAxes,
    NotSurveyed,
    Overwrite,
    Reject,
    RejectMeasurement,
    RejectObservation,
    Remedy,
    Reread,
    Setting,
    SwitchOff,
    TurnRows,
)

_COLUMNS = "LIST (in order, with - for one to skip)"
# What stands for the value that only the operator knows.
PLACEHOLDERS: dict[Setting, str] = {
    "control": "FILE",
    "strip": "NAME",
    "axis": "ID,ID",
    "sigma": "PLAN,HEIGHT",
    "crs": "CRS",
    "columns": _COLUMNS,
    "strip_columns": _COLUMNS,
    "control_columns": _COLUMNS,
    "encoding": "NAME",
    "separator": "MARK",
    "decimal": "{point,comma}",
    "sheet": "NAME",
    "unit": "{m,ft,us-ft}",
    "height_unit": "{m,ft,us-ft}",
    "file_crs": "CRS",
    "repeats": "{first,last,number}",
    "focal": "F",
    "principal_point": "X,Y",
    "distortion": "K1,K2,K3",
    "fiducials": "FILE",
}


def finding_text(finding: Finding, arguments: Namespace) -> str:
    """Its severity and its text, and under them its remedies."""
    return advised(f"{finding.severity.capitalize()}: {finding.text}", finding.remedies, arguments)


def advised(text: str, remedies: Iterable[Remedy], arguments: Namespace) -> str:
    """`text`, and a line for each remedy that the command with these `arguments` can apply."""
    worded = ((remedy.label, _worded(remedy, arguments)) for remedy in remedies)
    # An option with an escaped character in it would name another point.
    lines = [f"  {label}: {words}" for label, words in worded if words and not has_controls(words)]
    return "\n".join(map(one_line, [text, *lines]))


def _worded(remedy: Remedy, arguments: Namespace) -> str:
    if isinstance(remedy, ExchangeAxes) and remedy.point is None:
        remedy = Ask(remedy.label, setting="control_columns", example="id,northing,easting,height")
    if isinstance(remedy, Ask):
        if remedy.setting not in arguments:
            return ""
        example = f", such as {_option(remedy.setting, remedy.example)}" if remedy.example else ""
        return f"{_flag(remedy.setting)} {PLACEHOLDERS[remedy.setting]}{example}"
    values = _values(remedy)
    if not all(name in arguments for name in values):
        return ""
    return " ".join(_option(name, value) for name, value in values.items())


def _values(remedy: Remedy) -> dict[str, object]:
    """By the name that argparse gives each option. Empty where the data must be edited."""
    match remedy:
        case Reread(options=options, role=role):
            return {
                f"{role}_columns" if role and name == "columns" else name: (
                    MARK_NAMES[str(value)] if name == "decimal" else value
                )
                for name, value in options.items()
            }
        case ChangeSetting(name=name, value=value) if value is not None:
            return {name: value}
        case Reject(point=point, component=component, strips=strips) if strips or not remedy.tie:
            places = [f"@{strip}" for strip in strips] or [""]
            return _listed("reject", [f"{point}:{component}{place}" for place in places])
        case RejectMeasurement(point=point, photo=photo):
            return _listed("reject_measurement", [f"{point}@{photo}"])
        case TurnRows(down=down):
            return {"rows_down": down}
        case Overwrite():
            return {"overwrite": True}
        case NotSurveyed(points=points):
            return _listed("reject", [f"{point}:height" for point in points])
        case SwitchOff(strips=strips):
            return _listed("without", list(strips))
        case RejectObservation(key=key):
            return {"reject": key.partition(":")[0]}
    return {}


def _listed(name: str, items: list[str]) -> dict[str, object]:
    """A list on the command line cannot hold a name with a comma."""
    return {} if any("," in item for item in items) else {name: items}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(name: str, value: object) -> str:
    """Fit to paste: ids come from the user's files, and must stay text in a shell."""
    if isinstance(value, bool):
        return _flag(name if value else f"no_{name}")
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    quoted = list2cmdline([text]) if os.name == "nt" else shlex.quote(text)
    # argparse would take a value that begins with a dash for another option.
    return f"{_flag(name)}{'=' if text.startswith('-') else ' '}{quoted}"
