"""Write a file whole or not at all, and not over one that must be kept."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stripgui.errors import OutputError
from stripgui.remedies import Overwrite

# Whatever marks a file as ours lies well within this many bytes of its beginning or its end.
_END_BYTES = 1 << 18
# An input that is a folder is a COLMAP model, and stands for these files in it.
MODEL_FILES = tuple(
    part + suffix
    for part in ("cameras", "images", "points3D", "rigs", "frames")
    for suffix in (".bin", ".txt")
)


def protect_inputs(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse a path that is one of the input files, by whatever name or link."""
    given = [Path(source) for source in inputs if source]
    for source in (*given, *(folder / name for folder in given for name in MODEL_FILES)):
        with suppress(OSError, ValueError):
            if path.samefile(source):
                raise OutputError(
                    f"{path} is an input of this job, and would be overwritten. "
                    "Choose another name."
                )


def protect_others(path: Path, kind: str, is_of_kind: Callable[[Path], bool]) -> None:
    """Refuse a file that holds anything but an earlier output of this `kind`, such as "a plot"."""
    try:
        if not (path.is_file() and path.stat().st_size):
            return
    except (OSError, ValueError):
        # Nor can it be written, and the attempt will say why.
        return
    with suppress(OSError):
        if is_of_kind(path):
            return
    raise OutputError(
        f"{path} exists, and does not look like {kind} that stripgui wrote. It is untouched. "
        "Choose another name, or allow it to be overwritten.",
        [Overwrite("Overwrite it")],
    )


def check_place(path: Path) -> None:
    """Refuse a path at which no file can be written, before the work is done."""
    try:
        fault = _fault(Path(os.path.realpath(path)))
    except (OSError, ValueError) as error:
        fault = f"{getattr(error, 'strerror', None) or error}. Choose another name"
    if fault:
        raise OutputError(f"{path} cannot be written: {fault}.")


def _fault(target: Path) -> str:
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist. Create it, or choose another"
    if not os.access(target.parent, os.W_OK):
        return f"the folder {target.parent} is read-only. Choose another"
    if target.exists() and not target.is_file():
        return "it is not a plain file. Choose another name"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only. Choose another name"
    return ""


def head(path: Path) -> bytes:
    """Enough of a file's beginning to tell what wrote it."""
    with path.open("rb") as stream:
        return stream.read(_END_BYTES)


def tail(path: Path) -> bytes:
    """As much of its end."""
    with path.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - _END_BYTES, 0))
        return stream.read()


@contextmanager
def replacing(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` once they are all safely on disk."""
    protect_inputs(path, inputs)
    check_place(path)
    target = Path(os.path.realpath(path))
    draft = target.parent / f".stripgui-{secrets.token_hex(6)}.part"
    try:
        with draft.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            # Some file systems have no modes; that is no reason to lose the work.
            with suppress(OSError):
                shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written: {error.strerror or error}. Nothing was changed. "
            "Choose a folder that exists, is writable and has room, and close the file elsewhere."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
