"""Refuse a file name before the work is done, not after."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from stripgui.errors import OutputError
from stripgui.files.atomic import protect_inputs
from stripgui.phrases import listing


def check_destination(
    path: Path, extensions: Collection[str], inputs: Iterable[str | Path]
) -> None:
    """Refuse a path that is one of the `inputs`, or is unfit for a file of these `extensions`."""
    protect_inputs(path, inputs)
    if path.suffix.lower() not in extensions:
        cause = f"{path.suffix} is not a format on offer" if path.suffix else "it has no extension"
        raise OutputError(
            f"{path} cannot be written: {cause}. "
            f"End the name with {listing(extensions, len(extensions), 'or')}."
        )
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
