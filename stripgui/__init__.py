"""Photogrammetric strip and block adjustment, and the surveys that supply the control.

The names in `__all__` are the whole public API; every submodule is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stripgui.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "Adjustment",
    "Camera",
    "Project",
    "StripguiError",
    "adjust",
    "load_project",
    "open_sample",
    "read_project",
    "reject_measurement",
    "restore_measurement",
    "save_project",
]


def __getattr__(name: str) -> object:
    # Imported on use, so that a command loads only what it needs.
    if name in __all__:
        from stripgui import api

        return getattr(api, name)
    raise AttributeError(f"module 'stripgui' has no attribute {name!r}")
