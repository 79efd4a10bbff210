"""OpenDroneMap's control: ground x y z, image x y, the image's name, and perhaps a label."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stripgui.files.columns.layout import Layout
from stripgui.files.columns.marks import CHECK
from stripgui.files.columns.table import Table
from stripgui.files.columns.values import Values
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import is_number

FORM = "OpenDroneMap list"
_IMAGE = re.compile(r".+\.(?:jpe?g|tiff?|png|dng)", re.IGNORECASE)
_LABEL = 6
_CHECK_PREFIX = "CHK-"


def is_odm(table: Table) -> bool:
    """By its columns, and by the images' names or the line that names its system."""
    images = table.cells(5)
    return (
        not table.labels
        and all(map(table.is_numeric, (0, 1, 3, 4)))
        and bool(images)
        and (all(map(_IMAGE.fullmatch, images)) or _has_projection_line(table, images))
    )


def _has_projection_line(table: Table, images: Sequence[str]) -> bool:
    first = table.above[0].text.lower().lstrip("'\" ") if table.above else ""
    return first.startswith(("+proj", "epsg:", "wgs84")) and not any(map(is_number, images))


def with_whole_labels(table: Table) -> Table:
    """Blanks divide the columns, and may also stand in a label. Further fields may follow it."""
    if table.grid.separator != " ":
        return table
    tails = defaultdict(set)
    for row in table.body:
        if not row.comment and row.width > _LABEL:
            tails[row.cells[:2]].add(row.cells[_LABEL:])

    def labels(words: int) -> set[tuple[str, ...]]:
        return {tail[:words] for own in tails.values() for tail in own}

    def are_measures(word: int) -> bool:
        return all(has_fraction(label[word]) for label in labels(word + 1) if len(label) > word)

    # A label ends before a word that differs between the rows of a point, or that is a measure
    # and is not needed to tell the points apart.
    words, longest = 1, max((len(tail) for own in tails.values() for tail in own), default=1)
    while words < longest and (
        len(labels(words)) < len(labels(words + 1)) <= len(tails)
        or (len(labels(words)) == len(labels(words + 1)) and not are_measures(words))
    ):
        words += 1
    return replace(table, run_on=slice(_LABEL, _LABEL + words))


def odm_layout(table: Table) -> Layout:
    """Its fixed columns."""
    layout = {"easting": 0, "northing": 1, "height": 2}
    return layout | {"id": _LABEL} if table.cells(_LABEL) else layout


def with_checks(values: Values) -> Values:
    """The prefix of a label keeps a point out of the fit."""
    kinds = [CHECK if name.startswith(_CHECK_PREFIX) else np.nan for name in values.ids or ()]
    return replace(values, columns={"kind": np.array(kinds)} | values.columns) if kinds else values
