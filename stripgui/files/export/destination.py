"""Refuse a file name before the work is done, not after."""

from collections.abc import Collection, Iterable
from pathlib import Path

from stripgui.errors import OutputError
from stripgui.files.atomic import check_place, protect_inputs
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
    check_place(path)
