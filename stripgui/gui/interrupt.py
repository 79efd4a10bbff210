"""Signals from the terminal, delivered through Qt's event loop."""

import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSocketNotifier

# Ctrl+C, a request to end, a terminal that closes, and Ctrl+Break. No system has them all.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def on_interrupt(respond: Callable[[int], None]) -> Iterator[None]:
    """Call `respond` with the signal's number, between events and never in the middle of one."""
    offered = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    # A signal that the caller had us ignore, as nohup does, stays ignored.
    numbers = [number for number in offered if signal.getsignal(number) != signal.SIG_IGN]
    # Python's handlers do not run while Qt waits, but its wake-up socket gets each number at once.
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        notifier = QSocketNotifier(reader.fileno(), QSocketNotifier.Type.Read)

        def woken() -> None:
            if (number := reader.recv(1)[0]) in numbers:
                respond(number)

        notifier.activated.connect(woken)
        wakeup = signal.set_wakeup_fd(writer.fileno())
        handlers = {number: signal.signal(number, lambda *_: None) for number in numbers}
        try:
            yield
        finally:
            notifier.setEnabled(False)
            signal.set_wakeup_fd(wakeup)
            for number, handler in handlers.items():
                signal.signal(number, handler)
