"""XML as a tree that remembers line numbers. No entity is expanded, and nothing is fetched."""

from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from stripgui.errors import InputError

_DEEPEST = 50  # A network nests a handful of elements; far more would exhaust the stack.


@dataclass(slots=True)
class Element:
    """`tag` has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""


def parse_xml(text: str, name: str) -> Element:
    """The root element. `name` is the file's, for messages."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    open_elements = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        if len(open_elements) > _DEEPEST:
            refuse("its elements are nested too deeply. Check that it is the right file")

    def characters(data: str) -> None:
        if open_elements[-1].text or not data.isspace():
            open_elements[-1].text += data

    def refuse(fault: str) -> NoReturn:
        raise InputError(f"{name}, line {parser.CurrentLineNumber + skipped}: {fault}.")

    def entity(*_: object) -> NoReturn:
        refuse("XML entities are not read, for safety. Write their text out in full")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno + skipped}: this is not well-formed XML: "
            f"{expat.ErrorString(error.code)}. Correct it, or export the file again."
        ) from None
    return open_elements[0].children[0]
