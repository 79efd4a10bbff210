"""Carry a cloud, a mesh, a model or a trajectory through a strip's solution, from file to file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from stripgui.errors import InputError
from stripgui.files.atomic import head, protect_others, replacing
from stripgui.files.clouds import ply_header
from stripgui.files.clouds.ply import carry_ply
from stripgui.files.clouds.xyz import carry_xyz
from stripgui.files.export.destination import check_destination
from stripgui.files.reconstructions import carried
from stripgui.files.reconstructions.colmap import is_model, model_folder
from stripgui.files.reconstructions.trajectory import form_of
from stripgui.files.tables.text import decode, file_size
from stripgui.lsq.threads import one_thread
from stripgui.phrases import counted
from stripgui.project.carrying import Carrier
from stripgui.strip.result import Result

_CLOUD_TEXTS = (".xyz", ".pts", ".asc")


@dataclass(frozen=True)
class Format:
    """It is written under one of its `suffixes`, or as a folder if it has none. `carry` writes a
    file to a stream. `is_ours` tells an earlier output by its first bytes."""

    name: str
    suffixes: tuple[str, ...]
    carry: Callable[[Carrier, Path, BinaryIO, str], list[str]] | None
    is_ours: Callable[[bytes], bool] = lambda _: False


def _carry_las(carrier: Carrier, source: Path, out: BinaryIO, suffix: str) -> list[str]:
    from stripgui.files.clouds.las import carry_las

    return carry_las(carrier, source, out, suffix == ".laz")


MODEL = Format("COLMAP model", (), None)
LAS = Format(
    "LAS cloud",
    (".laz", ".las"),
    _carry_las,
    lambda data: data.startswith(b"LASF") and data[58:67] == b"stripgui\0",
)
PLY = Format(
    "PLY file",
    (".ply",),
    lambda carrier, source, out, _: carry_ply(carrier, source, out),
    lambda data: data.startswith(b"ply") and ply_header.MARK in data,
)
TRAJECTORY = Format(
    "trajectory",
    (".txt", ".tum", ".kitti"),
    lambda carrier, source, out, _: carried.carry_trajectory(carrier, source, out),
    lambda data: data.startswith(f"# {carried.MARK}".encode()),
)
XYZ = Format(
    "XYZ cloud",
    (*_CLOUD_TEXTS, ".txt", ".csv"),
    lambda carrier, source, out, _: carry_xyz(carrier, source, out),
)


@dataclass(frozen=True)
class Applied:
    """How many `points` were carried, how many of them lie `beyond` the control, and notes."""

    format: str
    points: int
    beyond: int
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        """One sentence."""
        return (
            f"{counted(self.points, 'point')} carried to the ground; "
            f"{f'{self.beyond:,}' if self.beyond else 'none'} beyond the control"
            f"{', and so extrapolated' * bool(self.beyond)}."
        )


def _unreadable(source: Path, error: OSError) -> InputError:
    return InputError(f"{source} cannot be read: {error.strerror}. Check its permissions.")


def format_of(source: Path) -> Format:
    """By its contents. Raises `InputError` for what can be none."""
    if is_model(source):
        model_folder(source)
        return MODEL
    try:
        if not source.is_file():
            file_size(source)  # It has the words for what is missing, or is no file.
        data = head(source)
    except OSError as error:
        raise _unreadable(source, error) from None
    if data.startswith(b"LASF"):
        return LAS
    if data.removeprefix(b"\xef\xbb\xbf").split(maxsplit=1)[:1] == [b"ply"]:
        return PLY
    if (suffix := source.suffix.lower()) in (*LAS.suffixes, *PLY.suffixes):
        raise InputError(
            f"{source} does not begin as a {suffix[1:].upper()} file does. Check that it is the "
            "right file, and copy it again."
        )
    text = decode(data, str(source), partial=len(data) < source.stat().st_size).text
    return TRAJECTORY if suffix not in _CLOUD_TEXTS and form_of(text) else XYZ


def check_apply(
    source: Path, target: Path, inputs: Iterable[str | Path] = (), overwrite: bool = False
) -> Format:
    """The source's format. Raises what `apply_to` would, as far as that is known beforehand."""
    found = format_of(source)
    if found is MODEL:
        carried.check_folder(target, (*inputs, model_folder(source)), overwrite)
        return found
    own = (source.suffix.lower(),) if found in (XYZ, TRAJECTORY) else ()
    check_destination(target, dict.fromkeys((*found.suffixes, *own)), (*inputs, source))
    if not overwrite:
        protect_others(target, f"a {found.name}", lambda path: found.is_ours(head(path)))
    return found


def apply_to(
    result: Result,
    source: Path,
    target: Path,
    strip: str | None = None,
    inputs: Iterable[str | Path] = (),
    overwrite: bool = False,
) -> Applied:
    """Write `target` whole or not at all, in the source's format, and over none of the `inputs`."""
    found, carrier = check_apply(source, target, inputs, overwrite), Carrier(result, strip)
    if not carrier.has_heights:
        raise InputError(
            f"There is no height control, so {source.name} cannot be given heights. Add the "
            "heights of three points or more."
        )
    with one_thread(False):
        if found.carry is None:
            notes = carried.carry_model(carrier, model_folder(source), target)
            again = carried.is_carried(model_folder(source))
        else:
            again = found.is_ours(head(source))
            with replacing(target) as out:
                notes = found.carry(carrier, source, out, target.suffix.lower())
                carrier.refuse_foreign(source)
    if again:
        notes.insert(0, f"{source.name} had been carried to the ground before. Was that meant?")
    tally = carrier.tally
    return Applied(found.name, tally.points, tally.beyond, (*carrier.notes(), *notes))
