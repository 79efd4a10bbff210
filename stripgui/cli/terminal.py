"""Standard output and error: users' text stays text there, and a failure becomes a message."""

import errno
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO, cast

from stripgui.errors import OutputError

# What moves the cursor, commands the terminal, or reverses the direction of the rest of the line.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# For a console that lacks our own signs.
_SPELLED = {"σ": "sigma", "χ": "chi", "Δ": "d", "±": "+/-", "×": "x", "°": " deg", "²": "^2"}
_SPELLED |= {"–": "-", "−": "-", "…": "...", "′": "'", "″": '"', "·": "*", "√": "sqrt ", "₀": "0"}


def has_controls(text: str) -> bool:
    """Whether a terminal would obey some of it."""
    return bool(_CONTROLS.search(text))


def one_line(text: str) -> str:
    """With control characters, line breaks too, as escapes such as \\x1b."""
    return text if text.isprintable() else _CONTROLS.sub(lambda m: ascii(m[0])[1:-1], text)


def printable(text: str, encoding: str | None) -> str:
    """As `one_line`, and with what the `encoding` lacks spelled out or escaped."""
    text = one_line(text)
    if text.isascii():
        return text
    return "".join(sign if sign.isascii() else _within(sign, encoding or "utf-8") for sign in text)


def _within(sign: str, encoding: str) -> str:
    try:
        sign.encode(encoding)
    except UnicodeEncodeError:
        return _SPELLED.get(sign) or ascii(sign)[1:-1]
    return sign


class _Guarded:
    """A stream that passes on only `printable` lines. If it is `vital`, its failure is raised."""

    def __init__(self, stream: TextIO | None, vital: bool) -> None:
        self.stream, self._vital = stream, vital
        self.encoding = getattr(stream, "encoding", None)

    def write(self, text: str) -> int:
        with self._using() as stream:
            stream.write("\n".join(printable(line, self.encoding) for line in text.split("\n")))
        return len(text)

    def flush(self) -> None:
        if self.stream:
            with self._using() as stream:
                stream.flush()

    def isatty(self) -> bool:
        return bool(self.stream and self.stream.isatty())

    @contextmanager
    def _using(self) -> Iterator[TextIO]:
        if self.stream is None and self._vital:
            raise OutputError("There is no standard output to write to.")
        try:
            yield self.stream or io.StringIO()
        except OSError as error:
            _silence(self.stream)
            if self._vital:
                raise _cut_short(error) from None


def _cut_short(error: OSError) -> OutputError:
    # Windows reports a closed pipe as an invalid argument.
    if error.errno in (errno.EPIPE, errno.EINVAL):
        return OutputError("Standard output was closed before all of it was written.")
    return OutputError(
        f"Standard output cannot be written, and is incomplete: {error.strerror or error}. "
        "Send it to a place that has room."
    )


def _silence(stream: TextIO | None) -> None:
    """Python would try what is left in the buffer again as it exits, and complain."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as void:  # noqa: PTH123
        if stream:
            os.dup2(void.fileno(), stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Guard all that is printed inside. Raises `OutputError` if standard output fails."""
    out, err = _Guarded(sys.stdout, vital=True), _Guarded(sys.stderr, vital=False)
    with redirect_stdout(cast(TextIO, out)), redirect_stderr(cast(TextIO, err)):
        try:
            yield
        finally:
            err.flush()
            out.flush()


def complain(text: str) -> None:
    """Print to standard error, if that can be done at all."""
    stream = _Guarded(_unguarded_error(), vital=False)
    stream.write(text + "\n")
    stream.flush()


def rewrite_line(text: str) -> None:
    """Put `text` over the last line of standard error, and go back to its beginning."""
    if stream := _unguarded_error():
        with suppress(OSError):
            stream.write(f"\r{printable(text, stream.encoding)}\r")
            stream.flush()


def _unguarded_error() -> TextIO | None:
    stream: object = sys.stderr
    return stream.stream if isinstance(stream, _Guarded) else sys.stderr
