"""Check parsed JSON against a shape, and name the place of the first fault.

A shape is a type, a constant, `[shape]` for a list, a dict of shapes, a `Row` or an `Either`.
In a dict, a `Default` marks a key that may be absent.
"""

from copy import deepcopy
from typing import Any

from stripgui.errors import InputError

NUMBER, ANYTHING = float, object
_NOUNS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
}


class Row:
    """A list with one item for each shape."""

    def __init__(self, *shapes: Any) -> None:
        self.shapes = shapes


class Either:
    """The first shape, or one of the constants after it."""

    def __init__(self, shape: Any, *constants: str | None) -> None:
        self.shape, self.constants = shape, constants


class Default:
    """The shape of a key that may be absent, and the JSON `value` that it then has."""

    def __init__(self, shape: Any, value: Any) -> None:
        self.shape, self.value = shape, value


def check(value: Any, shape: Any, place: str = "") -> None:
    """Raise an `InputError` that names the `place`, unless the JSON `value` has this `shape`.

    Absent keys that have a `Default` are put into `value`.
    """

    def refuse(wanted: str) -> InputError:
        return InputError(f"At {place or 'the top'}, {repr(value)[:40]} should be {wanted}.")

    if isinstance(shape, Default):
        check(value, shape.shape, place)
    elif isinstance(shape, Either):
        if value not in shape.constants:
            check(value, shape.shape, place)
    elif isinstance(shape, dict):
        if not isinstance(value, dict):
            raise refuse("an object")
        for key, inner in shape.items():
            if isinstance(inner, Default) and key not in value:
                value[key] = deepcopy(inner.value)
        for key in sorted(value.keys() ^ shape.keys()):
            fault = "is not known" if key in value else "is missing"
            raise InputError(f"At {place or 'the top'}, the key {key!r} {fault}.")
        for key, inner in shape.items():
            check(value[key], inner, f"{place}: {key}" if place else key)
    elif isinstance(shape, list | Row):
        if not isinstance(value, list):
            raise refuse("a list")
        shapes = shape * len(value) if isinstance(shape, list) else shape.shapes
        if len(shapes) != len(value):
            raise refuse(f"a list of {len(shapes)}")
        for number, (item, inner) in enumerate(zip(value, shapes, strict=True), 1):
            check(item, inner, f"{place}, item {number}")
    elif shape is NUMBER:
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise refuse(_NOUNS[shape])
    elif isinstance(shape, type):
        if shape is not ANYTHING and type(value) is not shape:
            raise refuse(_NOUNS[shape])
    elif type(value) is not type(shape) or value != shape:
        raise refuse(repr(shape))
