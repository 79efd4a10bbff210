"""Points that a format cannot hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from stripgui.arrays import Flags
from stripgui.errors import OutputError, StripguiError
from stripgui.phrases import counted, listing
from stripgui.points import AdjustedPoints


class Unfit(StripguiError):
    """The cause and the remedy. Writers see only a stream, so `naming` adds the file."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turn what a writer refuses into an `OutputError` that names the file."""
    try:
        yield
    except Unfit as error:
        raise OutputError(f"{path} cannot be written: {error}", error.remedies) from error
    except UnicodeEncodeError as error:
        near = error.object[max(error.start - 10, 0) : error.end + 10]
        raise OutputError(
            f"{path} cannot be written: the text {near!a} is not valid Unicode. "
            "Rename the point, or read its file with the right encoding."
        ) from error


def located(points: AdjustedPoints, format_name: str) -> Flags:
    """Which points have a position. A map of none is refused."""
    flags = np.isfinite(points.coordinates[:, 0]) & np.isfinite(points.coordinates[:, 1])
    if not flags.any():
        raise Unfit(
            f"no point has an easting and a northing, which {format_name} needs. "
            "Export heights alone as .csv or .xlsx."
        )
    return np.asarray(flags)


def some_points(points: AdjustedPoints, flags: Flags) -> str:
    """'2 points (A and B)'."""
    rows = np.flatnonzero(flags)
    return f"{counted(len(rows), 'point')} ({listing(points.ids[row] for row in rows.tolist())})"
