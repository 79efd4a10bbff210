"""What an adjustment has to tell the operator, in sentences."""

from dataclasses import dataclass
from typing import Literal

from stripgui.remedies import Remedy

Severity = Literal["suspect", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """`text` is plain text, never markup. `ids` are the points or observations that it is about."""

    severity: Severity
    text: str
    ids: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = ()


class FailedGlobalTest(Finding):
    """The residuals of a strip scatter more than the stated precision allows."""
