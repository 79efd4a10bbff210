"""The methods by name, simplest first."""

from stripgui.strip.collocation import COLLOCATION
from stripgui.strip.harris import HARRIS, HARRIS_CUBIC
from stripgui.strip.schut import SCHUT
from stripgui.strip.schut_joint import SCHUT_JOINT
from stripgui.strip.similarity import SIMILARITY

METHODS = {
    method.name: method
    for method in (
        SIMILARITY,
        HARRIS,
        SCHUT_JOINT,
        SCHUT,
        HARRIS_CUBIC,
        COLLOCATION,
    )
}
AUTO = "auto"
METHOD_NAMES = (*sorted(METHODS), AUTO)
