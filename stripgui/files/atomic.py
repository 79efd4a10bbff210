"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stripgui.errors import OutputError


def protect_inputs(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse a path that is one of the input files, by whatever name or link."""
    for source in filter(None, inputs):
        with suppress(OSError, ValueError):
            if path.samefile(source):
                raise OutputError(
                    f"{path} is an input of this job, and would be overwritten. "
                    "Choose another name."
                )


@contextmanager
def replacing(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` once they are all safely on disk."""
    protect_inputs(path, inputs)
    target = Path(os.path.realpath(path))
    draft = target.parent / f".stripgui-{secrets.token_hex(6)}.part"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(0, "it is read-only" if target.is_file() else "it is not a plain file")
        with draft.open("xb") as stream:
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
