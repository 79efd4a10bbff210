"""What every command prints: one JSON object, or aligned tables for a person."""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from stripgui.cli.terminal import printable, rewrite_line
from stripgui.progress import watched

# Seconds before progress is first shown, and between its updates.
_PATIENCE, _PACE = 0.5, 0.1


def add_overwrite(parser: argparse._ActionsContainer) -> None:
    """The consent that every command which writes files takes."""
    about = "replace files that are no earlier outputs; an input is never replaced"
    parser.add_argument("--overwrite", action="store_true", help=about)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(value.tolist()) if hasattr(value, "tolist") else value


def print_json(document: dict[str, Any]) -> None:
    """Arrays become lists, and NaN becomes null."""
    print(json.dumps(_plain(document), allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are text; the rest are numbers, aligned to the right."""
    encoding = sys.stdout.encoding
    shown = [[printable(cell, encoding) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        cells = (
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


@contextmanager
def terminal_progress() -> Iterator[None]:
    """One line on standard error, if that is a terminal, which is wiped at the end."""
    due, width = time.monotonic() + _PATIENCE, 0

    def show(doing: str, fraction: float | None) -> None:
        nonlocal due, width
        if time.monotonic() >= due and sys.stderr.isatty():
            line = f"{doing}..." if fraction is None else f"{doing}: {fraction:.0%}"
            rewrite_line(line.ljust(width))
            due, width = time.monotonic() + _PACE, len(line)

    try:
        with watched(show):
            yield
    finally:
        if width:
            rewrite_line(" " * width)
