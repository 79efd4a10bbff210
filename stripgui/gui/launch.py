"""Start the window, or say plainly why this machine cannot show one."""

import argparse
import ctypes
import gc
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from stripgui.errors import StripguiError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

LIBRARIES = (
    "libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1 libglib2.0-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0"
)
_WITHOUT = "`stripgui adjust` does the same job without a window."
_ON_LINUX = sys.platform.startswith("linux")


def launch(words: list[str], commands: Mapping[str, str]) -> int:
    """Run the window until it closes, and give the exit status. `commands` are for the usage."""
    parser = argparse.ArgumentParser(
        prog="stripgui",
        usage="stripgui [PROJECT | FILE...] [--sample NAME]\n       stripgui COMMAND [--help] ...",
        description="Open the window, or do a job without it.",
        epilog="commands:\n" + "\n".join(f"  {name:<11}{does}" for name, does in commands.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="a project, or strips and control")
    parser.add_argument("--control", metavar="FILE", help="a file that is the ground control")
    parser.add_argument("--sample", metavar="NAME", help="a bundled job, such as el-salvador")
    parser.add_argument("--version", action="store_true", help="print the version")
    arguments = parser.parse_intermixed_args(words)
    if arguments.version:
        from importlib.metadata import version

        print(f"stripgui {version('stripgui')}")
        return 0
    if arguments.sample and (arguments.files or arguments.control):
        parser.error("give files or --sample, not both")
    # What start-up makes lives to the end, so no collection need look at it.
    gc.disable()
    try:
        application = _application()
        from stripgui.gui.application import open_window
        from stripgui.gui.interrupt import on_interrupt

        window = open_window(application, arguments.files, arguments.control, arguments.sample)
        gc.freeze()
    finally:
        gc.enable()
    # A shell reports a signal as 128 and its number.
    with on_interrupt(lambda number: window.interrupt(128 + number)):
        status = application.exec()
    window.deleteLater()
    return status


def _missing_library(cause: object) -> str:
    remedy = f"On Debian or Ubuntu: sudo apt-get install {LIBRARIES}"
    return f"The window needs a system library that is missing ({cause}).\n" + (
        remedy if _ON_LINUX else "Install stripgui again."
    )


def _application() -> "QApplication":
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if _ON_LINUX and not any(map(os.environ.get, screens)):
        raise StripguiError(
            f"There is no display to open the window on. Run it on a desktop, or over `ssh -X`. "
            f"{_WITHOUT}"
        )
    try:
        from PySide6.QtCore import QLibraryInfo, QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise StripguiError(_missing_library(error)) from None

    def on_message(kind: QtMsgType, _context: object, _text: str) -> None:
        # Qt would abort next, with a page of advice on plugins.
        if kind == QtMsgType.QtFatalMsg:
            plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
            print(f"stripgui: {_why_no_window(plugins)}", file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(on_message)
    application = QApplication(["stripgui"])
    qInstallMessageHandler(None)
    return application


def _why_no_window(plugins: Path) -> str:
    try:
        if _ON_LINUX:
            ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return _missing_library(error)
    tried = ", ".join(
        f"{name}={value}"
        for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
        if (value := os.environ.get(name))
    )
    return f"The display cannot be opened ({tried}). Check that it is running. {_WITHOUT}"
