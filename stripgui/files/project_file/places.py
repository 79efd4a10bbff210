"""Where a project's input files are now, once its folder has been moved or copied."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from stripgui.project.model import Project

# A job may keep its project in one folder and its data in another: this many levels up are tried.
_LEVELS_UP = 2


def relative_sources(project: Project, path: Path) -> list[list[str]]:
    """Rows of a source, and of a way to that input from the folder of the project file `path`."""
    folder, rows = _folder(path), set()
    for source in project.read_from:
        for place in (source, *(now for was, now in project.moved if was == source)):
            # A place on another drive has no relative path.
            with suppress(OSError, ValueError):
                if Path(place).is_absolute():
                    way = os.path.relpath(_resolved(Path(place)), folder)
                    rows.add((source, Path(way).as_posix()))
    return [list(row) for row in sorted(rows)]


def moved_sources(
    project: Project, rows: list[list[str]], path: Path
) -> frozenset[tuple[str, str]]:
    """`Project.moved`, for a project that was saved with these `rows` and is now at `path`."""
    folder, moved = _folder(path), set()
    for source in project.read_from:
        ways = [way for was, way in rows if was == source and not PureWindowsPath(way).anchor]
        for way in ways or _guesses(source, folder):
            with suppress(OSError, ValueError):
                place = Path(os.path.normpath(folder / way))
                if place.exists() and not _is_at(source, place, guessed=not ways):
                    moved.add((source, str(place)))
    return frozenset(moved)


def _folder(path: Path) -> Path:
    return Path(os.path.realpath(path)).parent


def _resolved(place: Path) -> Path:
    """An input that is itself a link moves with the job, and its target may not."""
    return Path(os.path.realpath(place.parent)) / place.name


def _is_at(source: str, place: Path, guessed: bool) -> bool:
    """Whether `source` still says all that is known. A guess counts only for a file that went."""
    return Path(source).exists() and (guessed or _resolved(Path(source)) == place)


def _guesses(source: str, folder: Path) -> Iterator[str]:
    """Format 1 has full paths only, perhaps another system's. A move keeps their last parts."""
    written = PureWindowsPath(source)
    parts = written.parts[bool(written.anchor) :]
    for up in range(min(_LEVELS_UP, len(folder.parents)) + 1):
        for start in range(len(parts)):
            yield "/".join([".."] * up + list(parts[start:]))
