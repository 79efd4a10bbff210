"""One attempt at reading, with all that a dialog needs to show it, whether or not it failed."""

from dataclasses import dataclass
from pathlib import Path

from stripgui.errors import InputError
from stripgui.files.points.reading import Detected, Reading, read
from stripgui.files.points.source import Pasted
from stripgui.files.reconstructions.colmap import is_model
from stripgui.files.tables.options import AmbiguousError, ReadOptions, Role
from stripgui.files.tables.rows import Row
from stripgui.files.tables.text import file_size

# The layout is judged from the first 500 rows, which this many bytes hold unless they are wide.
HEAD = 150_000
SHOWN_ROWS = 100


@dataclass(frozen=True)
class Preview:
    """Either `reading` or `error`, of the `whole` source or only of its head.

    `detected` says how it was read, so far as that was found. `rows` are its first lines, cut
    into the cells that stand under `headings`.
    """

    reading: Reading | None
    error: InputError | None
    whole: bool
    detected: ReadOptions
    sheets: tuple[str, ...]
    headings: tuple[str, ...]
    rows: tuple[Row, ...]

    @property
    def hopeless(self) -> bool:
        """Whether no option can help, as with a missing, empty or binary file."""
        return bool(self.error) and not self.rows and not isinstance(self.error, AmbiguousError)


def preview(
    source: Path | Pasted, role: Role | None, options: ReadOptions, whole: bool = False
) -> Preview:
    """A small source is always read whole."""
    found = Detected(options)
    reading = error = None
    try:
        if isinstance(source, Pasted):
            size = len(source.text)
        else:
            size = 0 if is_model(source) else file_size(source)
        whole = whole or size <= HEAD
        reading = read(source, role, found, None if whole else HEAD)
    except InputError as fault:
        error = fault.with_traceback(None)  # Its frames would keep a large file in memory.
    headings: tuple[str, ...] = ()
    rows = found.grid.lines[:SHOWN_ROWS] if found.grid else ()
    if table := found.table:
        headings = tuple(label.text for label in table.labels)
        rows = tuple(table.fit(row)[0] for row in table.body[:SHOWN_ROWS])
    offered = [options.amended(remedy).sheet for remedy in (error.remedies if error else ())]
    sheets = found.grid.sheets if found.grid else tuple(filter(None, offered))
    return Preview(
        reading=reading,
        error=error,
        whole=whole,
        detected=found.options,
        sheets=sheets,
        headings=headings,
        rows=rows,
    )
