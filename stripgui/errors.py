"""Failures that the operator can mend. Each message gives the place, the cause and the remedy."""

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
