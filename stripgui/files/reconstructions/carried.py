"""Models and trajectories, carried to the ground with their poses."""

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError, OutputError
from stripgui.files.atomic import MODEL_FILES, check_place, protect_inputs
from stripgui.files.coordinates.crs import crs_name
from stripgui.files.reconstructions.colmap import library, open_model, points_of, suffix_of
from stripgui.files.reconstructions.trajectory import parse
from stripgui.files.tables.text import read_text
from stripgui.points import TUM, UNIT_NAMES
from stripgui.progress import step
from stripgui.project.carrying import Carrier
from stripgui.remedies import Overwrite
from stripgui.strip.geometry.similarity import Similarity, best_similarity, nearest_rotations

MARK = "Carried to the ground by stripgui."
# COLMAP's own files have no place for a coordinate system.
ABOUT = "stripgui.txt"
# Points give a camera no rotation if they are fewer, or their breadth is a smaller share of their
# length.
_FEWEST_SEEN, _LEAST_BREADTH = 4, 0.01
# Dense matching fails where the poses have lost so many pixels.
_STRAINED = 1.0


def _system(carrier: Carrier) -> str:
    return f" Coordinate system: {crs_name(carrier.crs)}." if carrier.crs else ""


def _refuse_mirror(carrier: Carrier, source: Path) -> None:
    if carrier.mirrors:
        raise InputError(
            f"{source} has poses, and no pose can be mirrored, as the readings of strip "
            f"{carrier.strip.name} were. Undo that, and exchange the control's axes instead."
        )


def carry_trajectory(carrier: Carrier, source: Path, out: BinaryIO) -> list[str]:
    """Write it to `out` in its own format, with its times as they were. Returns notes on it."""
    from scipy.spatial.transform import Rotation

    _refuse_mirror(carrier, source)
    route = parse(read_text(source), str(source))
    xyz = route.positions
    time = carrier.credible(xyz, route.time)
    ground = carrier.delivered(xyz, time)
    carrier.refuse_foreign(source)
    step(f"Carrying {source.name}")
    turns = nearest_rotations(carrier.derivatives(xyz, time))
    if route.form == TUM:
        turned = Rotation.from_matrix(turns) * Rotation.from_quat(route.numbers[:, 3:])
        numbers, decimals = np.hstack([ground, turned.as_quat()]), [6] * 3 + [9] * 4
        out.write(f"# {MARK}{_system(carrier)}\n# timestamp tx ty tz qx qy qz qw\n".encode())
    else:
        rotations = turns @ route.numbers.reshape(-1, 3, 4)[:, :, :3]
        numbers, decimals = np.dstack([rotations, ground]).reshape(-1, 12), [9, 9, 9, 6] * 3
    form = " ".join(f"{{:z.{places}f}}" for places in decimals)
    for row, values in enumerate(numbers.tolist()):
        out.write(" ".join([*route.stamps[row : row + 1], form.format(*values) + "\n"]).encode())
    return []


def check_folder(folder: Path, inputs: Iterable[str | Path], overwrite: bool) -> None:
    """Refuse a place that cannot take a model, or holds one that must be kept."""
    inputs = list(inputs)
    for path in (folder, *(folder / name for name in (*MODEL_FILES, ABOUT))):
        protect_inputs(path, inputs)
    if os.path.isfile(folder):  # noqa: PTH113, since `Path` raises for a name that is too long
        raise OutputError(
            f"{folder} is a file, and a COLMAP model is a folder. Choose another name."
        )
    if not os.path.isdir(folder):  # noqa: PTH112
        check_place(folder)
        return
    for name in (*MODEL_FILES, ABOUT):
        check_place(folder / name)
    taken = any((folder / name).exists() for name in (*MODEL_FILES, ABOUT))
    if taken and not (overwrite or is_carried(folder)):
        raise OutputError(
            f"{folder} holds a model that stripgui did not write, or that has changed since. It is "
            "untouched. Choose another folder, or allow it to be overwritten.",
            [Overwrite("Overwrite it")],
        )


def _inventory(folder: Path) -> str:
    files = (folder / name for name in MODEL_FILES)
    return "".join(f"{file.name}: {file.stat().st_size} bytes\n" for file in files if file.exists())


def is_carried(folder: Path) -> bool:
    """Whether the model in it is one that `carry_model` wrote."""
    with suppress(OSError, ValueError):
        text = (folder / ABOUT).read_text("utf-8")
        return text.startswith(MARK) and text.partition("\n")[2] == _inventory(folder)
    return False


def _camera_similarity(
    carrier: Carrier, centre: Floats, seen: Floats, placed: Floats
) -> Similarity:
    """That which best carries the points that a camera sees, so that it sees them as before."""
    if len(seen) >= _FEWEST_SEEN:
        squares = ((seen - centre) ** 2).sum(axis=1)
        # An error shows in the image as an angle, so far points count for less.
        weights = 1 / np.maximum(squares, 0.1 * np.median(squares) or 1.0)
        reduced = (seen - np.average(seen, 0, weights)) * np.sqrt(weights)[:, None]
        length, breadth, _ = np.linalg.svd(reduced, compute_uv=False)
        if breadth > _LEAST_BREADTH * length:
            return best_similarity(seen, placed, weights)
    around = centre + 0.01 * carrier.length / carrier.scales * np.vstack([np.eye(3), -np.eye(3)])
    return best_similarity(around, carrier.ground(around, tallied=False))


def _move_frames(
    carrier: Carrier, model: Any, numbers: list[int], xyz: Floats, ground: Floats
) -> None:
    """The cameras of a rig move as one, and the rig takes the model's mean scale."""
    colmap, poses, scales = library(), {}, []
    rows = {number: row for row, number in enumerate(numbers)}
    frames = [frame for frame in model.frames.values() if frame.has_pose()]
    for done, frame in enumerate(frames):
        step("Carrying the cameras", done / len(frames))
        images = [model.images[data.id] for data in frame.image_ids if model.exists_image(data.id)]
        seen = [rows[p.point3D_id] for image in images for p in image.get_observation_points2D()]
        pose = frame.rig_from_world.matrix()
        centre = -pose[:, 3] @ pose[:, :3]
        similarity = _camera_similarity(carrier, centre, xyz[seen], ground[seen])
        rotation = colmap.Rotation3d(pose[:, :3] @ similarity.rotation.T)
        # A grid coordinate would magnify the least error of a rotation that is not the stored one.
        rotation.normalize()
        poses[frame.frame_id] = colmap.Rigid3d(rotation, -rotation.matrix() @ similarity(centre))
        scales.append(similarity.scale)
    scale = float(np.median(scales)) if scales else 1.0
    model.transform(colmap.Sim3d(scale, colmap.Rotation3d(), np.zeros(3)))
    for number, pose in poses.items():
        model.frames[number].rig_from_world = pose


def carry_model(carrier: Carrier, source: Path, folder: Path) -> list[str]:
    """Write the model in `source` into `folder`, as text or binary as it was. Returns notes."""
    _refuse_mirror(carrier, source)
    model = open_model(source)
    numbers, xyz = points_of(model)
    step("Carrying the points")
    ground = carrier.ground(xyz)
    carrier.refuse_foreign(source)
    if not (numbers and np.isfinite(ground).all()):
        raise InputError(
            f"The COLMAP model in {source} has no points, or some that are no numbers."
        )
    try:
        model.update_point_3d_errors()
        before = model.compute_mean_reprojection_error()
        _move_frames(carrier, model, numbers, xyz, ground)
    except (KeyError, IndexError, ValueError):
        raise InputError(
            f"The images and the points of the COLMAP model in {source} do not belong together. "
            "Write it again from COLMAP."
        ) from None
    points = model.points3D
    for number, place in zip(numbers, ground, strict=True):
        points[number].xyz = place
    model.update_point_3d_errors()
    _write(model, suffix_of(source), folder, f"{MARK}{_system(carrier)}\n")
    after = model.compute_mean_reprojection_error()
    notes = [f"The mean reprojection error was {before:.2f} pixels, and is now {after:.2f}."]
    if after > before + _STRAINED:
        notes[0] += (
            " The solution distorts the model more than its cameras can follow. Check the control, "
            "or choose a stiffer method."
        )
    if carrier.height_factor != 1:
        notes.append(
            f"A model has one scale, so its heights too are in {UNIT_NAMES[carrier.unit]}."
        )
    return notes


def _write(model: Any, suffix: str, folder: Path, about: str) -> None:
    """Into a draft, which takes the place of any earlier model once it is known to be whole."""
    target = Path(os.path.realpath(folder))
    draft = (
        target if target.is_dir() else target.parent
    ) / f".stripgui-{secrets.token_hex(6)}.part"
    try:
        step(f"Writing {folder.name}")
        draft.mkdir()
        (model.write_binary if suffix == ".bin" else model.write_text)(str(draft))
        # COLMAP says nothing of a full disk.
        if open_model(draft).compute_num_observations() != model.compute_num_observations():
            raise OSError("it came out incomplete")
        (draft / ABOUT).write_text(about + _inventory(draft), "utf-8")
        if not target.is_dir():
            draft.rename(target)
            return
        for name in (*MODEL_FILES, ABOUT):
            if (draft / name).exists():
                (draft / name).replace(target / name)
            else:
                (target / name).unlink(missing_ok=True)
    except (OSError, ValueError, InputError) as error:
        cause = "it came out incomplete" if isinstance(error, InputError) else error
        raise OutputError(
            f"{folder} cannot be written: {getattr(error, 'strerror', None) or cause}. Choose a "
            "folder that is writable and has room."
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
