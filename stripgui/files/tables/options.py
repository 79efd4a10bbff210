"""What the operator can settle about a file, and the error that asks for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, cast

from stripgui.errors import InputError
from stripgui.points import Unit
from stripgui.remedies import Ask, NotSurveyed, Remedy, Reread, Setting

Role = Literal["strip", "control"]
Repeats = Literal["first", "last", "number"]


class AmbiguousError(InputError):
    """The file can be read in more than one way. Its remedies settle which."""


@dataclass(frozen=True)
class ReadOptions:
    """None means "detect it".

    A `separator` of " " is any run of blanks. `columns` names the columns in order, "-" to skip.
    `unit` and `height_unit` are those of the file. `crs` is the projected system to work in, and
    `file_crs` the one that the file is in. `repeats` says what to do with a repeated id.
    `unsurveyed` are the ids whose heights are to be left blank.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    columns: tuple[str, ...] | None = None
    unit: Unit | None = None
    height_unit: Unit | None = None
    crs: str | None = None
    sheet: str | None = None
    file_crs: str | None = None
    repeats: Repeats | None = None
    unsurveyed: tuple[str, ...] = ()

    def amended(self, remedy: Remedy) -> "ReadOptions":
        """These options with a remedy that `reread` made, or with `NotSurveyed`."""
        if isinstance(remedy, NotSurveyed):
            return replace(self, unsurveyed=(*self.unsurveyed, *remedy.points))
        if not isinstance(remedy, Reread):
            return self
        return replace(self, **cast(dict[str, Any], remedy.options))


DETECT = ReadOptions()

ASK_ENCODING = Ask("Name the encoding", setting="encoding")
ASK_SEPARATOR = Ask("Name the separator", setting="separator")
ASK_UNIT = Ask("Give the unit", setting="unit")
ASK_HEIGHT_UNIT = Ask("Give the unit of the heights", setting="height_unit")
ASK_UNITS = (ASK_UNIT, ASK_HEIGHT_UNIT)
ASK_CRS = Ask("Give the system to work in", setting="crs")
ASK_FILE_CRS = Ask("Name the file's system", setting="file_crs")
_COLUMNS: dict[Role | None, Setting] = {
    None: "columns",
    "strip": "strip_columns",
    "control": "control_columns",
}


def column_names(columns: str | Sequence[str] | None) -> tuple[str, ...] | None:
    """`ReadOptions.columns`, from a sequence of names or from one text with commas between them."""
    if not columns:
        return None
    return tuple(map(str.strip, columns.split(",") if isinstance(columns, str) else columns))


def ask_columns(role: Role | None, example: str = "") -> Remedy:
    """The remedy of naming the columns of a file that was given in this `role`."""
    return Ask("Name the columns", setting=_COLUMNS[role], example=example)


def reread_columns(label: str, role: Role | None, names: tuple[str, ...]) -> Remedy:
    """The remedy of reading the file again with its columns so named."""
    return Reread(label, options={"columns": names}, role=role)


def reread(label: str, **options: object) -> Remedy:
    """The remedy of reading the file again with some options set."""
    return Reread(label, options=options)
