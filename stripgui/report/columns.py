"""Tables as columns of values, which the window, the terminal and the report all show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from stripgui.arrays import Floats
from stripgui.phrases import fixed
from stripgui.report.document import Table


class Written(Sequence[str]):
    """Texts that are worked out row by row, since there may be millions."""

    def __init__(self, count: int, write: Callable[[int], str]) -> None:
        self._rows, self._write = range(count), write

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, row: int) -> str: ...
    @overload
    def __getitem__(self, row: slice) -> Sequence[str]: ...
    def __getitem__(self, row: int | slice) -> str | Sequence[str]:
        rows = self._rows[row]
        return self._write(rows) if isinstance(rows, int) else list(map(self._write, rows))


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers have `decimals`, and text has none. `about` explains the column in a sentence.

    Numbers that are written already, with their units perhaps, have `amounts` to sort by.
    `unit` is added to the title in a header; for a test, it is the critical value.
    """

    title: str
    values: Sequence[str] | Floats
    decimals: int | None = None
    about: str = ""
    amounts: Floats | None = None
    unit: str = ""

    @property
    def header(self) -> str:
        """The title with its unit, on at most two lines."""
        gap = " " if "\n" in self.title else "\n"
        return f"{self.title}{gap}({self.unit})" if self.unit else self.title

    @property
    def is_numeric(self) -> bool:
        """Whether it sorts and aligns as numbers."""
        return self.decimals is not None or self.amounts is not None

    def text(self, row: int) -> str:
        """The cell as it is shown."""
        value = self.values[row]
        return str(value) if self.decimals is None else fixed(float(value), self.decimals)

    @property
    def is_blank(self) -> bool:
        """Whether no cell has a value."""
        return not any(self.values) if self.decimals is None else bool(np.isnan(self.values).all())


def triple(
    titles: Iterable[str], values: Floats, decimals: int, about: str = "", unit: str = ""
) -> list[Column]:
    """A column for each title, from `values` (n, titles)."""
    return [
        Column(title, values[:, index], decimals, about, unit=unit)
        for index, title in enumerate(titles)
    ]


def as_table(columns: Sequence[Column], most: int | None = None, caption: str = "") -> Table:
    """The first `most` rows, without the columns that are blank."""
    shown = [column for column in columns if column is columns[0] or not column.is_blank]
    rows = range(len(columns[0].values))[:most]
    texts = [index for index, column in enumerate(shown) if not column.is_numeric]
    return Table(
        [column.header.replace("\n", " ") for column in shown],
        [[column.text(row) for column in shown] for row in rows],
        next(index for index in range(len(shown) + 1) if index not in texts),
        caption,
        texts,
    )
