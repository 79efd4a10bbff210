"""The options for photo coordinates, which `adjust` and `form` share."""

import argparse
from dataclasses import replace
from typing import Any

from stripgui.errors import InputError
from stripgui.files.points.photos import read_fiducials
from stripgui.photos import Camera, Measurement
from stripgui.project.model import Project
from stripgui.project.photos import mark_measurements, with_camera
from stripgui.strip.forming.rays import ASK_FOCAL


def add_camera_options(parser: argparse.ArgumentParser) -> None:
    """The camera, and the decisions on measurements."""
    add = parser.add_argument_group("photographs (photo,id,x,y)").add_argument
    add("--focal", metavar="F", help="the focal length, in the unit of x and y")
    add("--principal-point", metavar="X,Y", help="default: 0,0")
    add("--rows-down", action=argparse.BooleanOptionalAction, help="y grows downward, as rows do")
    add("--distortion", metavar="K1,K2,K3", help="radial, for a radius in focal lengths")
    add("--fiducials", metavar="FILE", help="the calibrated marks, as id,x,y")
    for verb, about in (("reject", "leave these out"), ("restore", "use these, even if suspect")):
        add(f"--{verb}-measurement", metavar="ID@PHOTO,...", action="append", help=about)


def _numbers(flag: str, text: str, counts: tuple[int, ...], example: str) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        values = ()
    if len(values) not in counts:
        raise InputError(
            f"{flag} {text} is not understood. Write it with decimal points: {flag} {example}"
        )
    return values


def _given(arguments: argparse.Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {}
    if arguments.focal is not None:
        given["focal"] = _numbers("--focal", arguments.focal, (1,), "152.85")[0]
    if (text := arguments.principal_point) is not None:
        given["principal_point"] = _numbers("--principal-point", text, (2,), "2735.5,1823.5")
    if (text := arguments.distortion) is not None:
        given["distortion"] = _numbers("--distortion", text, (1, 2, 3), "-0.012,0.003")
    if arguments.rows_down is not None:
        given["rows_down"] = arguments.rows_down
    if arguments.fiducials:
        given["fiducials"] = read_fiducials(arguments.fiducials)
    return given


def camera_of(arguments: argparse.Namespace) -> Camera | None:
    """None if no option speaks of a camera."""
    if (given := _given(arguments)) and "focal" not in given:
        raise InputError("The camera needs its focal length too.", [ASK_FOCAL])
    return Camera(**given) if given else None


def decided_on_photos(project: Project, arguments: argparse.Namespace) -> Project:
    """What is not given stays as the project has it."""
    given = _given(arguments)
    if given and not any(strip.photos for strip in project.strips):
        raise InputError("This job has no photographs, so it has no use for a camera.")
    for strip in project.strips:
        if strip.photos:
            project = with_camera(project, replace(strip.photos.camera, **given), [strip.name])
    for lists, used in (
        (arguments.reject_measurement, False),
        (arguments.restore_measurement, True),
    ):
        by_strip: dict[str | None, list[Measurement]] = {}
        for item in filter(None, (i.strip() for text in lists or () for i in text.split(","))):
            name, measurement = _measurement(project, item)
            by_strip.setdefault(name, []).append(measurement)
        for name, chosen in by_strip.items():
            before = set(project.subjects)
            project = mark_measurements(project, chosen, used, name)
            if len(reasons := getattr(arguments, "reason", None) or []) == 1:
                project = project.explain(set(project.subjects) - before, reasons[0])
    return project


def _measurement(project: Project, item: str) -> tuple[str | None, Measurement]:
    """ID@PHOTO or ID@PHOTO@STRIP. Each name may itself hold an at sign."""
    for strip in project.strips:
        for name, text in ((None, item), (strip.name, item.removesuffix(f"@{strip.name}"))):
            for at in (place for place, sign in enumerate(text) if sign == "@"):
                key = text[:at], text[at + 1 :]
                if strip.photos and key in strip.photos.measurements.rows:
                    return name, key
    raise InputError(
        f"There is no measurement {item}. Write ID@PHOTO, with both names just as in the file."
    )
