"""The methods by name, simplest first."""

from stripgui.strip.methods.collocation import COLLOCATION
from stripgui.strip.methods.harris import HARRIS, HARRIS_CUBIC
from stripgui.strip.methods.schut import SCHUT
from stripgui.strip.methods.schut_joint import SCHUT_JOINT
from stripgui.strip.methods.similarity import SIMILARITY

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


def method_title(name: str) -> str:
    """What a person is shown for one of `METHOD_NAMES`."""
    return "Automatic" if name == AUTO else METHODS[name].title
