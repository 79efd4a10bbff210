"""The cameras of a reconstruction, and the pixels at which they see the control."""

from dataclasses import dataclass
from typing import NamedTuple

from stripgui.arrays import Floats, frozen


class Calibration(NamedTuple):
    """One of COLMAP's camera models, by name, with the size of its images in pixels."""

    model: str
    width: int
    height: int
    parameters: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Cameras:
    """One for each image, in order of name, and in the strip file's own coordinates.

    A point p lies at `rotations[i] @ (p - centres[i])` before camera i: right, down and ahead.
    """

    names: tuple[str, ...]
    centres: Floats
    rotations: Floats
    calibrations: tuple[Calibration, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "centres", frozen(self.centres))
        object.__setattr__(self, "rotations", frozen(self.rotations))

    @property
    def view(self) -> Floats:
        """The mean direction in which they look, (3,). It is short if they look all round."""
        view: Floats = self.rotations[:, 2].mean(axis=0)
        return view


class Sighting(NamedTuple):
    """The pixel at which an image shows a control point, and the line of the file that says so."""

    point: str
    image: str
    x: float
    y: float
    line: int
