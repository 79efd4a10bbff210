"""The `stripgui` command: a subcommand, or else the window."""

import argparse
import gc
import importlib
import os
import re
import sys
from collections.abc import Sequence

from stripgui.cli.terminal import complain, guarded_streams
from stripgui.errors import StripguiError, explained

# Each is a module of stripgui.cli with `configure(parser)` and `run(arguments)`, imported on use.
COMMANDS = {
    "adjust": "adjust a strip, or several as a block",
    "form": "form strips from photo coordinates",
    "apply": "carry a cloud, a mesh, a model or a trajectory to the ground",
    "inspect": "show how a coordinate file is read",
    "network": "adjust a horizontal or levelling network",
    "equations": "solve condition or observation equations",
}
_LIST = re.compile(r"- ?,|-\.?\d[\d.]*[,eE]")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # Our matrices are small: a pool of BLAS threads only delays the start and fights over them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The guard on the streams would show argparse's colours as escapes.
    os.environ["PYTHON_COLORS"] = "0"
    try:
        with guarded_streams():
            is_command = words and words[0] in COMMANDS
            return _command(words[0], words[1:]) if is_command else _window(words)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if not isinstance(known := explained(error), StripguiError):
            raise
    # Only here is the memory of the failed work free again.
    complain(f"stripgui: {known}")
    return 1


def _command(name: str, words: list[str]) -> int:
    module = importlib.import_module(f"stripgui.cli.{name}")
    parser = argparse.ArgumentParser(prog=f"stripgui {name}", description=COMMANDS[name])
    module.configure(parser)
    arguments = parser.parse_intermixed_args(_with_lists_attached(words))
    try:
        module.run(arguments)
    except StripguiError as error:
        from stripgui.cli.advice import advised

        complain(advised(f"stripgui: {error}", error.remedies, arguments))
        return 1
    return 0


def _with_lists_attached(words: Sequence[str]) -> list[str]:
    """argparse would take a list such as -,id,x,y,z or -0.01,0.02 for an option."""
    attached: list[str] = []
    for word in words:
        if _LIST.match(word) and attached and attached[-1].startswith("--"):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def _window(words: list[str]) -> int:
    from stripgui.gui.launch import launch

    return launch(words, COMMANDS)


def _keep_freed_memory() -> None:
    """glibc hands large arrays back to the system at once, and fresh pages for the next ones are
    slow. A million points in `benchmarks/pass_points.py`: 1.6 s of CPU with this, 1.9 s without."""
    if sys.platform == "linux":
        import ctypes

        if tune := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, most_mappings = -1, -4
            tune(trim_threshold, 256 << 20)
            tune(most_mappings, 0)


def collect_seldom() -> None:
    """The program makes many objects and little garbage.

    A million points in `benchmarks/pass_points.py`: 1.6 s of CPU with this, 1.8 s without.
    """
    gc.set_threshold(100_000, 20, 20)


def console() -> int:
    """As a process of its own."""
    collect_seldom()
    if sys.argv[1:2] in (["adjust"], ["apply"]):
        _keep_freed_memory()
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(console())
