"""A report as a value that knows nothing of HTML or PDF. All text in it is literal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    """`level` is 1 for a section and 2 for a part of one."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    """Plain text, never markup."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """A list of plain texts."""

    items: Sequence[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", tuple(self.items))


@dataclass(frozen=True)
class Facts:
    """Labels and their values, side by side."""

    pairs: Sequence[tuple[str, str]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "pairs", tuple((label, value) for label, value in self.pairs))


@dataclass(frozen=True)
class Table:
    """The first `left` columns are text, and the rest are numbers, aligned to the right.

    `text` names further columns of text, by their header or by their position from 0.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1
    caption: str = ""
    text: Sequence[str | int] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "header", tuple(self.header))
        object.__setattr__(self, "rows", tuple(map(tuple, self.rows)))
        object.__setattr__(self, "text", tuple(self.text))
        # A short row would put its numbers under the wrong headers.
        for row in self.rows:
            if len(row) != len(self.header):
                raise ValueError(f"The row {row} does not match the header {self.header}.")
        for column in self.text:
            if column not in (*self.header, *range(len(self.header))):
                raise ValueError(f"There is no column {column!r} in {self.header}.")

    @property
    def numeric(self) -> tuple[bool, ...]:
        """Which columns align to the right."""
        return tuple(
            not (column < self.left or column in self.text or name in self.text)
            for column, name in enumerate(self.header)
        )


@dataclass(frozen=True)
class Picture:
    """Shown at the figure's own size, or smaller if the page (7 inches wide) requires."""

    figure: "Figure"
    caption: str = ""


@dataclass(frozen=True)
class Signature:
    """A line to write on, for each label."""

    labels: Sequence[str]


@dataclass(frozen=True)
class FirstPage:
    """Blocks that share one page with the title, in smaller type if they must."""

    blocks: Sequence["Block"]


Block = Heading | Paragraph | Bullets | Facts | Table | Picture | Signature | FirstPage


@dataclass(frozen=True)
class Document:
    """What a report says, in blocks that each format renders."""

    title: str
    subtitle: str
    blocks: Sequence[Block]

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", tuple(self.blocks))
