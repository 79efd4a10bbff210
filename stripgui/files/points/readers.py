"""The registry of the formats of points. Text that none of them claims is read as a table."""

from collections.abc import Callable
from dataclasses import dataclass

from stripgui.files.columns.values import Values
from stripgui.files.points import deck
from stripgui.files.reconstructions.trajectory import form_of, read_route
from stripgui.files.tables.remarks import Remarks
from stripgui.points import KITTI, TUM


@dataclass(frozen=True, kw_only=True)
class Reader:
    """One text format. `form` is its name, as the operator sees it.

    `recognises(text, file_name)` may be shown only the head of a large file. `read(text, remarks)`
    returns the points by field, warns through `remarks`, and raises `InputError` for a bad line.
    Units, coordinate systems and repeated ids are settled afterwards, alike for every format.
    """

    form: str
    recognises: Callable[[str, str], bool]
    read: Callable[[str, Remarks], Values]


READERS: tuple[Reader, ...] = (
    Reader(form="card deck", recognises=deck.is_deck, read=deck.read_deck),
    Reader(form=TUM, recognises=lambda text, _: form_of(text) == TUM, read=read_route),
    Reader(form=KITTI, recognises=lambda text, _: form_of(text) == KITTI, read=read_route),
)


def reader_for(text: str, name: str) -> Reader | None:
    """The first that recognises the file; None for a table."""
    return next((reader for reader in READERS if reader.recognises(text, name)), None)
