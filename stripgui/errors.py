"""Failures that the operator can mend. Each message gives the place, the cause and the remedy."""

import errno
from collections.abc import Sequence

from stripgui.remedies import Remedy


class StripguiError(Exception):
    """Anything that is shown as a message, without a traceback."""

    def __init__(self, message: str, remedies: Sequence[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = tuple(remedies)


class InputError(StripguiError):
    """A file or a value cannot be used."""


class OutputError(StripguiError):
    """A file cannot be written. What stood at its path is untouched."""


class AdjustmentError(StripguiError):
    """The data do not determine a solution, or it did not converge."""


def explained(error: BaseException) -> BaseException:
    """A lack of memory, in any of its guises, as a `StripguiError`. Any other error as it is."""
    if (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        # A library that finds no room to be loaded, or a thread none for its stack.
        or (isinstance(error, ImportError | OSError) and "failed to map segment" in str(error))
        or (isinstance(error, RuntimeError) and "can't start new thread" in str(error))
    ):
        return StripguiError(
            "There is not enough memory for this job. Close other programs, or split the job."
        )
    return error
