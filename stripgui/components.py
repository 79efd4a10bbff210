"""The two parts of a point that are surveyed, tested and rejected apart."""

from typing import Literal

Component = Literal["plan", "height"]
COMPONENTS: tuple[Component, Component] = ("plan", "height")
