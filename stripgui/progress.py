"""Long work says how far it has come, and can be stopped there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Cancelled(Exception):
    """Raised by a watcher to abandon the work."""


def step(doing: str, fraction: float | None = None) -> None:
    """Tell whoever is watching; this may raise `Cancelled`."""
    if watcher := _watcher.get():
        watcher(doing, fraction)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Send each `step` of the work within to the `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
