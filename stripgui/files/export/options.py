"""What the operator may choose about an export."""

import math
from dataclasses import dataclass

from stripgui.errors import InputError
from stripgui.grids import axes_of

COORDINATES = ("easting", "northing", "height")
SIGMAS = tuple(f"sigma_{axis}" for axis in COORDINATES)
RESIDUALS = tuple(f"residual_{axis}" for axis in COORDINATES)
COLUMNS = ("id", *COORDINATES, *SIGMAS, "role", *RESIDUALS, "extrapolated")
# A space is not offered: a blank cell would shift the next number into its column.
SEPARATORS = (",", ";", "\t", "|")
MOST_DECIMALS = 9


@dataclass(frozen=True)
class ExportOptions:
    """`columns` are taken from `COLUMNS`, in the order wanted; None is all of them.

    `separator`, `decimal_mark`, `header` and `byte_order_mark` concern CSV, and `exaggeration`
    the residual vectors of a DXF. None leaves the choice to the writer.
    """

    columns: tuple[str, ...] | None = None
    decimals: int = 3
    separator: str | None = None
    decimal_mark: str = "."
    header: bool = True
    byte_order_mark: bool | None = None
    exaggeration: float | None = None

    def __post_init__(self) -> None:
        if self.columns is not None:
            object.__setattr__(self, "columns", tuple(self.columns))
        choice = f"Choose from {', '.join(COLUMNS)}."
        if not self.names:
            raise InputError(f"The export has no columns. {choice}")
        for name in self.names:
            if name not in COLUMNS:
                raise InputError(f"There is no column {name!r} to export. {choice}")
            if self.names.count(name) > 1:
                raise InputError(f"The column {name} is named twice. Name it once.")
        if type(self.decimals) is not int or not 0 <= self.decimals <= MOST_DECIMALS:
            raise InputError(
                f"An export cannot have {self.decimals} decimals. Choose 0 to {MOST_DECIMALS}."
            )
        if self.decimal_mark not in (".", ","):
            raise InputError(
                f"{self.decimal_mark!r} is no decimal mark. Choose a point or a comma."
            )
        if self.delimiter not in SEPARATORS or self.delimiter == self.decimal_mark:
            raise InputError(
                f"{self.separator!r} cannot separate the columns. Choose a semicolon, a tab, "
                "a vertical bar or, if the decimal mark is a point, a comma."
            )
        if self.exaggeration is not None and not 0 < self.exaggeration < math.inf:
            raise InputError(
                f"Residuals cannot be exaggerated {self.exaggeration:g} times. "
                "Choose a number above zero."
            )

    @property
    def names(self) -> tuple[str, ...]:
        return COLUMNS if self.columns is None else self.columns

    def headings(self, crs: str | None) -> list[str]:
        """The `names`, with westing and southing where the system counts so."""
        return list(map(axes_of(crs).named, self.names))

    @property
    def delimiter(self) -> str:
        if self.separator is not None:
            return self.separator
        return ";" if self.decimal_mark == "," else ","
