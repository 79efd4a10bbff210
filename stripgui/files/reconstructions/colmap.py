"""A COLMAP model, text or binary, read by pycolmap."""

import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from stripgui.arrays import Floats
from stripgui.cameras import Calibration, Cameras
from stripgui.errors import InputError
from stripgui.files.atomic import MODEL_FILES, head
from stripgui.phrases import listing
from stripgui.points import COLMAP, Strip
from stripgui.progress import step

_NEEDED = ("cameras", "images", "points3D")
# Where COLMAP puts a model in its workspace.
_INSIDE = ("sparse", "sparse/0", "0")
_DECLARED = re.compile(rb"^# Number of \w+: (\d+)", re.MULTILINE)
_COPY_AGAIN = "Copy the model again, or write it again from COLMAP."


def library() -> Any:
    """pycolmap, or an `InputError` that says how to install it."""
    try:
        import pycolmap
    except (ImportError, RuntimeError) as error:
        absent = isinstance(error, ModuleNotFoundError)
        raise InputError(
            f"COLMAP models need pycolmap, which {'is not installed' if absent else 'fails'}"
            f"{'' if absent else f' ({error})'}. Install it with: pip install pycolmap"
        ) from None
    return pycolmap


def _parts(folder: Path, suffix: str) -> list[str]:
    return [name for name in _NEEDED if (folder / f"{name}{suffix}").is_file()]


def _has_parts(folder: Path) -> bool:
    return bool(_parts(folder, ".bin") or _parts(folder, ".txt"))


def is_model(path: Path) -> bool:
    """Whether the path is meant as a model: any folder, or one of a model's own files."""
    try:
        if path.name in MODEL_FILES and path.is_file():
            return len(_parts(path.parent, path.suffix)) > 1
        return path.is_dir()
    except (OSError, ValueError):
        return False


def model_folder(path: Path) -> Path:
    """The folder that holds the files of the model at a path that `is_model`."""
    if not path.is_dir():
        return path.parent
    for folder in (path, *(path / inner for inner in _INSIDE)):
        if _has_parts(folder):
            if folder != path and folder.name == "0" and _has_parts(folder.with_name("1")):
                raise InputError(f"{folder.parent} holds several models. Choose one of them.")
            return folder
    raise InputError(
        f"{path} is a folder, and holds no COLMAP model. Choose a file, or the folder that has "
        f"{listing(_NEEDED)}, as .bin or .txt."
    )


def suffix_of(folder: Path) -> str:
    """That of its files, .bin or .txt. Where both are whole, COLMAP too takes the first."""
    suffix = max((".bin", ".txt"), key=lambda one: len(_parts(folder, one)))
    if lacking := [name + suffix for name in _NEEDED if name not in _parts(folder, suffix)]:
        raise InputError(f"The COLMAP model in {folder} lacks {listing(lacking)}. {_COPY_AGAIN}")
    return suffix


def open_model(folder: Path) -> Any:
    """A `pycolmap.Reconstruction` that is whole."""
    suffix, model = suffix_of(folder), library().Reconstruction()
    step(f"Reading {folder.name}")
    try:
        for name in MODEL_FILES:
            if name.endswith(suffix) and (folder / name).exists():
                (_check_binary if suffix == ".bin" else _check_text)(folder / name)
        (model.read_binary if suffix == ".bin" else model.read_text)(str(folder))
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be read: {error.strerror}. Check its permissions."
        ) from None
    except (ValueError, IndexError, RuntimeError, TypeError) as error:
        said = " ".join(str(error).split())[:200]
        raise InputError(
            f"The COLMAP model in {folder} is damaged, or its files do not belong together "
            f"(pycolmap says: {said}). {_COPY_AGAIN}"
        ) from None
    return model


def _cut_short(path: Path) -> InputError:
    return InputError(f"{path} is cut short, or is no part of a COLMAP model. {_COPY_AGAIN}")


def _check_text(path: Path) -> None:
    """COLMAP reads what is left of a file without a word, so hold it to its own count."""
    if not (declared := _DECLARED.search(head(path)[:2000])):
        return
    lines, last = 0, b"\n"
    with path.open("rb") as stream:
        for last in stream:
            lines += bool(last.strip()) and not last.startswith(b"#")
    # An image has a second line, which may be blank. A count may be stale after a deletion by hand.
    if lines < int(declared[1]) and (not last.endswith(b"\n") or path.stem == "points3D"):
        raise InputError(
            f"{path} is cut short: it has {lines:,} of the {int(declared[1]):,} entries that its "
            f"heading counts. {_COPY_AGAIN} If lines were deleted on purpose, correct the count."
        )


def _check_binary(path: Path) -> None:
    """COLMAP would take the counts in a wrong file on trust, and fill the memory."""
    size = path.stat().st_size
    with path.open("rb") as stream:

        def take(form: str) -> Any:
            data = stream.read(struct.calcsize(form))
            if len(data) < struct.calcsize(form):
                raise _cut_short(path)
            return struct.unpack(form, data)[0]

        if (count := take("<Q")) > size:
            raise _cut_short(path)
        for _ in range(count):
            if (rest := _rest_of_entry(path.stem, take, stream)) > size:
                raise _cut_short(path)
            stream.seek(rest, 1)
        if stream.tell() != size:
            raise _cut_short(path)


def _rest_of_entry(part: str, take: Callable[[str], Any], stream: BinaryIO) -> int:
    """Read as far as the entry's last count, and give the bytes that follow it."""
    if part == "points3D":
        return int(8 * take("<43xQ"))
    if part == "frames":
        return int(16 * take("<64xI"))
    if part == "images":
        take("<64s")
        while take("<B"):
            pass
        return int(24 * take("<Q"))
    if part == "rigs":
        if sensors := take("<4xI"):
            take("<8s")
        for _ in range(sensors - 1):
            stream.seek(56 * take("<8x?"), 1)
        return 0
    colmap = library()
    kind = colmap.CameraModelId(take("<4xi16x"))
    return 8 * len(colmap.Camera.create_from_model_id(1, kind, 1.0, 1, 1).params)


def points_of(model: Any) -> tuple[list[int], Floats]:
    """The numbers of a model's points, in order, and their coordinates (n, 3)."""
    numbers, points = sorted(model.point3D_ids()), model.points3D
    return numbers, np.array([points[number].xyz for number in numbers]).reshape(-1, 3)


def read_model(path: Path) -> Strip:
    """The model as a strip. Its point 7 is called P7."""
    folder = model_folder(path).absolute()
    model = open_model(folder)
    numbers, xyz = points_of(model)
    images = sorted((i for i in model.images.values() if i.has_pose), key=lambda one: one.name)
    if not (numbers and images):
        lacking = "oriented images" if numbers else "points"
        raise InputError(f"The COLMAP model in {folder} has no {lacking}. Choose another model.")
    poses = np.array([image.cam_from_world().matrix() for image in images])
    if not (np.isfinite(poses).all() and np.isfinite(xyz).all()):
        raise InputError(f"The COLMAP model in {folder} has values that are no numbers.")
    calibrations = {
        number: Calibration(one.model.name, one.width, one.height, tuple(one.params.tolist()))
        for number, one in model.cameras.items()
    }
    cameras = Cameras(
        names=tuple(image.name for image in images),
        centres=-np.einsum("nij,ni->nj", poses[:, :, :3], poses[:, :, 3]),
        rotations=poses[:, :, :3],
        calibrations=tuple(calibrations[image.camera_id] for image in images),
    )
    named = (one.name for one in (folder, *folder.parents) if one.name not in ("0", "sparse", ".."))
    return Strip(
        name=next(named, "") or "model",
        ids=tuple(f"P{number}" for number in numbers),
        xyz=xyz,
        source=str(folder),
        form=COLMAP,
        cameras=cameras,
    )
