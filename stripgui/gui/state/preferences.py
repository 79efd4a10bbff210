"""What the window remembers from one run to the next."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QSplitter, QWidget

_MOST_RECENT = 8


class Preferences:
    """Kept in a file in the folder `home`."""

    def __init__(self, home: Path) -> None:
        self._settings = QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def set_text(self, key: str, value: str) -> None:
        self._settings.setValue(key, value)

    @property
    def folder(self) -> Path:
        """Where the operator last opened or wrote a file."""
        folder = Path(self.text("folder"))
        return folder.absolute() if folder.is_dir() else Path.home()

    def visited(self, path: str | Path) -> None:
        self.set_text("folder", str(Path(path).absolute().parent))

    @property
    def recent(self) -> list[list[Path]]:
        """Each is a project file, or the files that were open together."""
        entries = filter(None, (self.text(f"recent/{place}") for place in range(_MOST_RECENT)))
        return [[Path(line) for line in entry.split("\n")] for entry in entries]

    def remember(self, paths: list[Path]) -> None:
        paths = [path.absolute() for path in paths]
        older = [entry for entry in self.recent if not set(entry) <= set(paths)]
        self._settings.remove("recent")
        for place, entry in enumerate([paths, *older][:_MOST_RECENT]):
            self.set_text(f"recent/{place}", "\n".join(map(str, entry)))

    def store_layout(self, window: QWidget) -> None:
        self._settings.setValue("layout/window", window.saveGeometry())
        for splitter in window.findChildren(QSplitter):
            if splitter.objectName() and all(splitter.sizes()):
                self._settings.setValue(f"layout/{splitter.objectName()}", splitter.saveState())
        self._settings.sync()

    def restore_geometry(self, window: QWidget) -> bool:
        state = self._settings.value("layout/window")
        return isinstance(state, QByteArray) and window.restoreGeometry(state)

    def restore_splitters(self, parent: QWidget) -> None:
        for splitter in parent.findChildren(QSplitter):
            state = self._settings.value(f"layout/{splitter.objectName()}")
            if isinstance(state, QByteArray):
                splitter.restoreState(state)
