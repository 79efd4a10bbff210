"""The header of a PLY file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from stripgui.errors import InputError
from stripgui.files.tables.text import quoted

MARK = b"comment Carried to the ground by stripgui"
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_TYPES |= {f"{u}int{8 * n}": f"{u or 'i'}{n}" for u in ("", "u") for n in (1, 2, 4, 8)}
_LONGEST_LINE, _MOST_LINES = 1 << 16, 100_000


class Property(NamedTuple):
    """`kind` is numpy's code for its values. A list has that of its `length` too."""

    name: str
    kind: str
    length: str = ""


@dataclass
class Element:
    """So many rows, each with these properties."""

    name: str
    rows: int
    properties: list[Property] = field(default_factory=list)

    def places(self, *choices: tuple[str, ...]) -> list[int]:
        """Of the first of these sets of names that it has as single values; or none."""
        own = {p.name.lower(): place for place, p in enumerate(self.properties) if not p.length}
        return next(([own[n] for n in names] for names in choices if own.keys() >= {*names}), [])


@dataclass(frozen=True)
class Header:
    """`order` is numpy's for the bytes, and empty for text. `lines` are those of the file, but
    that they declare the vertices' coordinates as doubles."""

    order: str
    elements: list[Element]
    lines: list[bytes]

    def written(self, comments: list[str]) -> bytes:
        """With our mark, and these comments after it."""
        ours = [MARK, *(b"comment " + text.encode("ascii", "replace") for text in comments)]
        after = next(n for n, line in enumerate(self.lines, 1) if line.startswith(b"format"))
        return b"\n".join([*self.lines[:after], *ours, *self.lines[after:], b""])


def read_header(stream: BinaryIO, path: Path) -> Header:
    """Leaves the stream at the first row."""
    order, elements, lines = None, list[Element](), [b"ply"]
    stream.readline(_LONGEST_LINE)
    while lines[-1] != b"end_header":
        if not (line := stream.readline(_LONGEST_LINE)) or len(lines) > _MOST_LINES:
            raise InputError(f"{path} is cut short: its header has no end. Copy it again.")
        match (line := line.strip()).decode("latin-1").split():
            case [] | ["comment" | "obj_info", *_] | ["end_header"]:
                pass
            case ["format", name, _] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", name, rows] if rows.isdecimal() and len(rows) < 19:
                elements.append(Element(name, int(rows)))
            case ["property", "list", count, kind, name] if (
                elements and kind in _TYPES and _TYPES.get(count, "f")[0] != "f"
            ):
                elements[-1].properties.append(Property(name, _TYPES[kind], _TYPES[count]))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(Property(name, _TYPES[kind]))
                if elements[-1].name == "vertex" and name.lower() in ("x", "y", "z"):
                    line = b"property double " + name.encode()
            case _:
                raise InputError(
                    f"{path}, line {len(lines) + 1}: {quoted(line.decode('latin-1'))} is no line "
                    "of a PLY header. Correct it, or write the file again."
                )
        lines.append(line)
    vertices = [one for one in elements if one.name == "vertex"]
    if order is None or len(vertices) != 1 or not vertices[0].places(("x", "y", "z")):
        lacking = "its format" if order is None else "one element vertex with x, y and z"
        raise InputError(f"{path} does not declare {lacking}. Check that it is the right file.")
    return Header(order, elements, lines)
