"""The elements and attributes of gama-local XML, so that a misspelt one cannot pass unseen."""

from stripgui.errors import InputError
from stripgui.files.survey.xml_tree import Element
from stripgui.files.tables.text import quoted
from stripgui.survey.network import Role

# The values of the attributes xy and height, which early versions had for fix and adj.
OLD_ROLES: dict[str, Role | None] = {
    "fixed": "fixed",
    "free": "new",
    "constrained": "datum",
    "unused": None,
}
THREE_DIMENSIONAL = {
    "s-distance": "a slope distance",
    "z-angle": "a zenith angle",
    "vectors": "a group of vectors",
    "vec": "a vector",
}
_LINE = "from to val stdev from_dh to_dh extern"
# Each element's attributes, and its children.
_SCHEMA = {
    tag: (frozenset(attributes.split()), frozenset(children.split()))
    for tag, (attributes, children) in {
        "gama-local": ("version", "network"),
        "gama-xml": ("version", "network"),
        "network": ("axes-xy angles epoch", "description parameters points-observations"),
        "description": ("", ""),
        "parameters": (
            "sigma-apr sigma-act conf-pr tol-abs update-constrained-coordinates algorithm "
            "language encoding angles angular latitude ellipsoid cov-band",
            "",
        ),
        "points-observations": (
            "distance-stdev direction-stdev angle-stdev azimuth-stdev zenith-angle-stdev",
            "point obs coordinates height-differences",
        ),
        "point": ("id x y z fix adj xy height extern", ""),
        "obs": ("from orientation from_dh extern", "direction distance angle azimuth dh cov-mat"),
        "coordinates": ("extern", "point cov-mat"),
        "height-differences": ("extern", "dh cov-mat"),
        "direction": (_LINE, ""),
        "distance": (_LINE, ""),
        "azimuth": (_LINE, ""),
        "angle": ("from bs fs to rs val stdev from_dh bs_dh fs_dh extern", ""),
        "dh": ("from to val stdev dist extern", ""),
        "cov-mat": ("dim band", ""),
    }.items()
}


def check_tree(root: Element, name: str) -> None:
    """Refuse XML that is not laid out as gama-local's."""
    if root.tag not in ("gama-local", "gama-xml"):
        raise InputError(
            f"{name} is XML, but begins with <{root.tag}> and not <gama-local>. "
            "Choose an input file of gama-local."
        )
    _check(root, name)
    if len(root.children) != 1:
        raise InputError(f"{name} has {len(root.children)} <network> elements. It needs one.")


def _check(element: Element, name: str) -> None:
    attributes, children = _SCHEMA[element.tag]
    if not attributes.issuperset(element.attributes):
        for attribute in element.attributes:
            if attribute not in attributes and ":" not in attribute and attribute != "xmlns":
                raise InputError(
                    f"{name}, line {element.line}: <{element.tag}> cannot have the attribute "
                    f"{attribute}. Correct it, or remove it."
                )
    if element.text and element.tag not in ("description", "cov-mat"):
        raise InputError(
            f"{name}, line {element.line}: <{element.tag}> holds the stray text "
            f"{quoted(element.text)}. Make it an element or a comment."
        )
    for child in element.children:
        if child.tag in THREE_DIMENSIONAL:
            raise InputError(
                f"{name}, line {child.line}: <{child.tag}> is {THREE_DIMENSIONAL[child.tag]}, and "
                "three-dimensional observations are not supported. Reduce them to horizontal "
                "distances and height differences."
            )
        if child.tag not in children:
            raise InputError(
                f"{name}, line {child.line}: <{element.tag}> cannot hold <{child.tag}>. "
                "Correct the element's name, or move it."
            )
        _check(child, name)
