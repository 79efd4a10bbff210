"""What would mend a fault, as typed values that know no front end.

A finding or an error carries them. The window shows each as a button with its `label`, the command
line words it as an option, and `project/edits.py` applies those that change the project.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from stripgui.components import Component

# What the operator can be asked for: settings of the job, and then those of reading a file.
Setting = Literal[
    "control",
    "strip",
    "axis",
    "sigma",
    "crs",
    "columns",
    "strip_columns",
    "control_columns",
    "encoding",
    "separator",
    "decimal",
    "sheet",
    "unit",
    "height_unit",
    "file_crs",
    "repeats",
    "focal",
    "principal_point",
    "distortion",
    "fiducials",
]


@dataclass(frozen=True)
class Remedy:
    """`label` is a short imperative, such as "Reject height"."""

    label: str


@dataclass(frozen=True, kw_only=True)
class Ask(Remedy):
    """Only the operator knows the value of this `setting`. `example` is one that may serve."""

    setting: Setting
    example: str = ""


@dataclass(frozen=True, kw_only=True)
class Reread(Remedy):
    """Read the file again, in this `role`, with these fields of `ReadOptions` set."""

    options: Mapping[str, object]
    role: Literal["strip", "control"] | None = None


@dataclass(frozen=True, kw_only=True)
class ChangeSetting(Remedy):
    """As `Project.with_settings`."""

    name: str
    value: object


@dataclass(frozen=True, kw_only=True)
class Reject(Remedy):
    """A surveyed value; or, if `tie`, its readings in `strips`, or in all if none is named."""

    point: str
    component: Component
    tie: bool = False
    strips: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SwitchOff(Remedy):
    """Leave these strips out of the adjustment."""

    strips: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Correct(Remedy):
    """One coordinate of the control, or one reading of the `strip` of that name."""

    point: str
    column: str
    value: float
    strip: str | None = None


@dataclass(frozen=True, kw_only=True)
class ExchangeAxes(Remedy):
    """The easting and northing of one `point`, or of all the control."""

    point: str | None = None


@dataclass(frozen=True, kw_only=True)
class RenameControl(Remedy):
    """`pairs` are each an old id and its new one."""

    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class NotSurveyed(Remedy):
    """Blank the heights of these control `points`."""

    points: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ScaleHeights(Remedy):
    """Multiply the control's heights."""

    factor: float


@dataclass(frozen=True, kw_only=True)
class ScaleReadings(Remedy):
    """Multiply one column of the readings in `strips`, or in all if none is named."""

    column: Literal["x", "y", "z"]
    factor: float
    strips: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TakeAsFeet(Remedy):
    """Apply `conversion`, and declare the control to be in feet."""

    conversion: Remedy


@dataclass(frozen=True, kw_only=True)
class Separate(Remedy):
    """Give each of these `readings`, a point and a strip, an id of its own, so it is no tie."""

    readings: tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class RejectObservation(Remedy):
    """One observation of the survey, by its `key`."""

    key: str


@dataclass(frozen=True)
class Overwrite(Remedy):
    """Write again, with consent to replace a file that is no earlier output of the same kind."""


@dataclass(frozen=True)
class ShowSurvey(Remedy):
    """Go to the survey, where the control can be taken again."""


@dataclass(frozen=True)
class SupplyControl(Remedy):
    """Take the adjusted survey as the strips' control."""


@dataclass(frozen=True, kw_only=True)
class RejectMeasurement(Remedy):
    """One `point` on one `photo` of a formed `strip`."""

    strip: str
    point: str
    photo: str


@dataclass(frozen=True, kw_only=True)
class TurnRows(Remedy):
    """Form these `strips` again, with y growing `down` the photographs or up them."""

    down: bool
    strips: tuple[str, ...]
