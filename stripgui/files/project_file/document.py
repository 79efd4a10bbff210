"""The project file: one JSON object with the data and every decision. See docs/project-file.md."""

import hashlib
import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stripgui.arrays import Floats
from stripgui.components import COMPONENTS
from stripgui.errors import InputError
from stripgui.files.atomic import check_place, head, protect_inputs, protect_others, replacing
from stripgui.files.project_file import reconstructions
from stripgui.files.project_file.json_shapes import ANYTHING, NUMBER, Default, Either, Row, check
from stripgui.files.project_file.patches import patched, patches
from stripgui.files.project_file.photos import PHOTOS, photos_from, plain_photos
from stripgui.files.project_file.places import moved_sources, relative_sources
from stripgui.files.project_file.point_rows import Verbatim, encode, read_rows, written_rows
from stripgui.files.tables.text import read_bytes
from stripgui.points import Control, Strip
from stripgui.progress import step
from stripgui.project.model import Project, Remark, Run
from stripgui.project.photos import formation_of, formed_strips
from stripgui.project.subjects import KINDS, Subject
from stripgui.strip.methods.registry import METHODS

FORMAT, VERSION = "stripgui-project", 2
_COMPONENT = Either(*COMPONENTS)
_REMARKS = [Row(str, Either(str, None), str, str)]
_RMS = Row(*[Either(NUMBER, None)] * 3)
_RUN = {
    "after": str,
    "method": Either(*METHODS),
    "control": Row(int, int),
    "rms": [Row(Either("control", "check", "ties"), _RMS)],
    "differs": ANYTHING,
}
# Every key that format 1 lacks has a `Default`.
_SHAPE = {
    "format": FORMAT,
    "version": VERSION,
    "title": str,
    "operator": Default(str, ""),
    "client": Default(str, ""),
    "date": Default(str, ""),
    "method": str,
    "heights": str,
    "earth": Default(str, "auto"),
    "turn_over": Default(bool, False),
    "axis": Either(Row(str, str), None),
    "sigma": Either(Row(NUMBER, NUMBER), None),
    "uses": [Row(str, _COMPONENT, Either("control", "check", "rejected"))],
    "rejected_readings": [Row(str, str, _COMPONENT)],
    "strips_off": [str],
    "reasons": Default([Row(Either(*KINDS), str, Either("", *COMPONENTS), str, str)], []),
    "notes": _REMARKS,
    "changes": _REMARKS,
    "control": Either(
        {"source": str, "crs": Either(str, None), "unit": str, "check": [str], "points": list}
        | reconstructions.CONTROL_KEYS,
        None,
    ),
    "strips": [
        {
            "name": str,
            "source": str,
            "principal": [str],
            "spread": [Row(str, *[Either(NUMBER, None)] * 3)],
            "points": list,
            "time": Default(list, []),
            "photos": PHOTOS,
            **reconstructions.STRIP_KEYS,
        }
    ],
    "network": ANYTHING,
    "rejected_observations": [str],
    "reduce_to": Either(str, None),
    "equations": str,
    "runs": Default([_RUN], []),
    "reference": Default(Either(int, None), None),
    "relative_sources": Default([Row(str, str)], []),
}
# The window saves after every decision, and a decision leaves the readings as they were.
_written: WeakKeyDictionary[Strip, dict[str, Any]] = WeakKeyDictionary()
_written_control: WeakKeyDictionary[Control, list[Verbatim]] = WeakKeyDictionary()


def check_save(project: Project, path: str | Path, overwrite: bool = False) -> None:
    """Raise the `OutputError` that saving would, as far as it is known beforehand."""
    protect_inputs(Path(path), project.sources)
    check_place(Path(path))
    if not overwrite:
        protect_others(Path(path), "a project", _is_project)


def _is_project(path: Path) -> bool:
    """Of a format that this release can hold whole. An editor may have saved it again."""
    marks = rb'"format"\s*:\s*"%s"' % FORMAT.encode(), rb'"version"\s*:\s*(\d{1,9})'
    text = head(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text.startswith(b"{"):
        return False
    if not all(re.search(mark, text) for mark in marks):
        text = path.read_bytes().replace(b"\0", b"")
    named, version = (re.search(mark, text) for mark in marks)
    return bool(named and version and int(version[1]) <= VERSION)


def fingerprint(path: Path) -> str:
    """Differs wherever the file's bytes do; empty if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def save_project(project: Project, path: str | Path, *, overwrite: bool = False) -> None:
    """Write the file whole, or leave what stood there.

    It never replaces an input file, and anything but a project only with `overwrite`.
    """
    check_save(project, path, overwrite)
    with replacing(Path(path)) as stream:
        places = {"relative_sources": relative_sources(project, Path(path))}
        for piece in _pieces(_plain(project) | _plain_runs(project) | places):
            # This turns a lone surrogate, from a file's name, into its JSON escape.
            stream.write(piece.encode("utf-8", "backslashreplace"))
        stream.write(b"\n")


def load_project(path: str | Path) -> Project:
    """Raises `InputError` for a file that is damaged, or of a later format."""
    step("Reading the project")
    try:
        data = json.loads(read_bytes(path), parse_float=_number, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}," if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{path}{place} is damaged, or is no project file: it is not valid JSON. Open a backup."
        ) from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{path} is not a stripgui project. Check that it is the right file.")
    if type(version := data.get("version")) is int and version > VERSION:
        raise InputError(
            f"{path} was saved by a newer stripgui, in format {version}; this one reads up to "
            f"format {VERSION}. Update stripgui to open it. The file is untouched."
        )
    try:
        check(data := _migrated(data), _SHAPE)
        project = _with_runs(data)
    except InputError as error:
        raise InputError(f"{path} is damaged. {error} If in doubt, open a backup.") from None
    return replace(project, moved=moved_sources(project, data["relative_sources"], Path(path)))


def _migrated(data: dict[str, Any]) -> dict[str, Any]:
    """Format 1 knew only a flat earth, and its projects must keep their coordinates."""
    if type(data.get("version")) is int and data["version"] == 1:
        return {"earth": "flat"} | data | {"version": 2}
    return data


def _number(text: str) -> float:
    """A call into Python lets the window's thread run while a large file is parsed."""
    return float(text)


def _refuse_constant(word: str) -> None:
    raise ValueError(word)


def _plain(project: Project) -> dict[str, Any]:
    control, network = project.control, None
    if project.network:
        from stripgui.files.survey.plain import network_to_dict

        network = network_to_dict(project.network)
    if control and control not in _written_control:
        values = np.hstack([control.coordinates, control.sigmas])
        _written_control[control] = written_rows(control.ids, values)
    in_all = sum(len(strip.ids) for strip in project.strips)
    for strip in project.strips:
        if strip not in _written:
            _written[strip] = {"points": written_rows(strip.ids, strip.xyz, in_all)}
            if strip.photos:
                _written[strip]["photos"] = plain_photos(strip.photos)
            if strip.time is not None:
                _written[strip]["time"] = written_rows(strip.ids, strip.time[:, None], in_all)
    return {
        "format": FORMAT,
        "version": VERSION,
        "title": project.title,
        "operator": project.operator,
        "client": project.client,
        "date": project.date,
        "method": project.method,
        "heights": project.heights,
        "earth": project.earth,
        "turn_over": project.turn_over,
        "axis": project.axis,
        "sigma": project.sigma and [float(value) for value in project.sigma],
        "uses": sorted([*key, use] for key, use in project.uses.items()),
        "rejected_readings": sorted(map(list, project.untied)),
        "strips_off": sorted(project.off),
        "reasons": sorted([*subject, text] for subject, text in project.reasons.items()),
        "notes": [_remark_row(remark) for remark in project.notes],
        "changes": [_remark_row(remark) for remark in project.changes],
        "control": control
        and {
            "source": control.source,
            "crs": control.crs,
            "unit": control.unit,
            "check": sorted(control.check),
            "points": _written_control[control],
            **reconstructions.plain_control(control),
        },
        "strips": [
            {
                "name": strip.name,
                "source": strip.source,
                "principal": strip.principal,
                "spread": written_rows(list(strip.spread), np.array(list(strip.spread.values()))),
                **reconstructions.plain_strip(strip),
                **_written[strip],
            }
            for strip in project.strips
        ],
        "network": network,
        "rejected_observations": sorted(project.rejected_observations),
        "reduce_to": project.reduce_to,
        "equations": project.equations,
    }


def _plain_runs(project: Project) -> dict[str, Any]:
    bare = replace(project, network=None)
    differences = patches((_plain(run.restored(bare)) for run in project.runs), _plain(bare))
    runs = [
        {
            "after": run.after,
            "method": run.method,
            "control": run.control,
            "rms": [
                [name, [None if math.isnan(value) else value for value in values.tolist()]]
                for name, values in run.rms.items()
            ],
            "differs": differs,
        }
        for run, differs in zip(project.runs, differences, strict=True)
    ]
    return {"runs": runs, "reference": project.reference}


def _pieces(value: Any, depth: int = 0) -> Iterator[str]:
    """JSON with a row on each line, so that a person can read it and compare two versions."""
    if isinstance(value, dict) and value:
        items, ends = [(f"{encode(key)}: ", item) for key, item in value.items()], "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict | Verbatim):
        items, ends = [("", item) for item in value], "[]"
    else:
        text = value if isinstance(value, Verbatim) else encode(value)
        yield text.replace("\n", "\n" + " " * depth)
        return
    for index, (key, item) in enumerate(items):
        yield f"{',' if index else ends[0]}\n{' ' * (depth + 1)}{key}"
        yield from _pieces(item, depth + 1)
    yield f"\n{' ' * depth}{ends[1]}"


def _remark_row(remark: Remark) -> list[str | None]:
    return [remark.text, remark.strip, remark.id, remark.column]


def _with_runs(data: dict[str, Any]) -> Project:
    """Equal data becomes one object, which is how a run is known for the present one."""
    read: list[tuple[dict[str, Any], Any]] = []

    def made(make: Callable[[dict[str, Any]], Any], entry: dict[str, Any]) -> Any:
        found = next((one for seen, one in read if seen is entry or seen == entry), None)
        if found is None:
            read.append((entry, found := make(entry)))
        return found

    reconstructions.recover_factors(data)
    project, runs = _project(data, made), []
    for strip in formed_strips(project):
        # Now, so that damage is told as such, and the window need not wait for it later.
        formation_of(strip)
    bare: dict[str, Any] = data | {"network": None, "runs": []}
    for number, run in enumerate(data["runs"], 1):
        check(own := patched(bare, run["differs"]), _SHAPE, f"runs, item {number}")
        rms = {name: np.array(values, dtype=float) for name, values in run["rms"]}
        if not {"control", "check"} <= rms.keys():
            raise InputError(f"Run {number} lacks the RMS of its control or its check points.")
        figures = run["after"], run["method"], tuple(run["control"]), rms
        runs.append(Run(_project(own, made), *figures))
    if data["reference"] not in (None, *range(len(runs))):
        raise InputError("Its reference is none of its runs.")
    return replace(project, runs=tuple(runs), reference=data["reference"])


def _strip(strip: dict[str, Any]) -> Strip:
    ids, xyz = read_rows(strip["points"], 3, f"strip {strip['name']}: points")
    spread = {
        name: (x, y, z)
        for name, *ranges in strip["spread"]
        for x, y, z in [[math.nan if value is None else value for value in ranges]]
    }
    return Strip(
        name=strip["name"],
        ids=ids,
        xyz=xyz,
        principal=tuple(strip["principal"]),
        spread=spread,
        source=strip["source"],
        time=_times(strip, ids),
        photos=photos_from(strip["photos"]),
        **reconstructions.strip_fields(strip),
    )


def _control(held: dict[str, Any]) -> Control:
    ids, values = read_rows(held["points"], 5, "control: points")
    kept = frozenset(held["check"]), held["crs"], held["unit"], held["source"]
    return Control(ids, values[:, :3], values[:, 3:], *kept, **reconstructions.control_fields(held))


def _project(data: dict[str, Any], made: Callable[..., Any]) -> Project:
    network = None
    if data["network"] is not None:
        from stripgui.files.survey.plain import network_from_dict

        network = network_from_dict(data["network"])
    project = Project(
        strips=tuple(made(_strip, strip) for strip in data["strips"]),
        control=data["control"] and made(_control, data["control"]),
        method=data["method"],
        heights=data["heights"],
        earth=data["earth"],
        turn_over=data["turn_over"],
        axis=data["axis"] and tuple(data["axis"]),
        sigma=data["sigma"] and tuple(data["sigma"]),
        title=data["title"],
        operator=data["operator"],
        client=data["client"],
        date=data["date"],
        reasons={Subject(*subject): text for *subject, text in data["reasons"]},
        uses={(point, component): use for point, component, use in data["uses"]},
        untied=frozenset(map(tuple, data["rejected_readings"])),
        off=frozenset(data["strips_off"]),
        notes=tuple(Remark(*row) for row in data["notes"]),
        changes=tuple(Remark(*row) for row in data["changes"]),
        network=network,
        rejected_observations=frozenset(data["rejected_observations"]),
        reduce_to=data["reduce_to"],
        equations=data["equations"],
    )
    _check_decisions(project)
    return project


def _times(strip: dict[str, Any], ids: tuple[str, ...]) -> Floats | None:
    if not strip["time"]:
        return None
    timed, times = read_rows(strip["time"], 1, f"strip {strip['name']}: time")
    if timed != ids:
        raise InputError(f"The times of strip {strip['name']} are not those of its points.")
    return times[:, 0]


def _check_decisions(project: Project) -> None:
    """A decision on a point that is not there would be lost without a word."""
    strips = {strip.name: strip for strip in project.strips}
    decided = {point for point, _ in project.uses}
    lost = (decided | (project.control.check if project.control else set())) - {
        *project.control_rows
    }
    lost |= project.off - strips.keys()
    for name in {name for name, _, _ in project.untied}:
        points = {point for strip, point, _ in project.untied if strip == name}
        lost |= points.difference(strips[name].ids) if name in strips else {name}
    if lost:
        raise InputError(f"It has a decision on {min(lost)}, which is not in its data.")
