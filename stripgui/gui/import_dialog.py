"""The import dialog."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from stripgui.files.tables.reading import Reading, ReadOptions, Role, read_pasted, read_points


def import_file(
    parent: QWidget | None,
    path: str | Path,
    role: Role | None,
    crs: str | None = None,
    always_ask: bool = False,
) -> Reading | None:
    return read_points(path, role, ReadOptions(crs=crs))


def ask_about(
    parent: QWidget | None, path: str | Path, role: Role | None, crs: str | None = None
) -> Reading | None:
    return import_file(parent, path, role, crs, always_ask=True)


def import_pasted(
    parent: QWidget | None, text: str, role: Role | None, crs: str | None = None
) -> Reading | None:
    return read_pasted(text, role, ReadOptions(crs=crs))
