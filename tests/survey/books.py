"""Field books from text, and their results against a truth."""

import numpy as np

from stripgui.files.survey.field_book import network_from_grid
from stripgui.files.tables.grid import text_grid
from stripgui.files.tables.text import Decoded
from stripgui.survey.adjust import adjust_network
from tests.places import FIXTURES


def read(book):
    text = getattr(book, "text", book)
    return network_from_grid(text_grid(Decoded(text, "utf-8"), "book.txt"))


def adjusted(book, **options):
    return adjust_network(read(book), **options)


def errors(result, truth):
    """Adjusted minus true easting and northing, (points, 2)."""
    return result.points.coordinates[:, :2] - [truth[point][:2] for point in result.points.ids]


def worst(result, truth):
    return np.abs(errors(result, truth)).max()


def said(result, severity="warning"):
    return " ".join(finding.text for finding in result.findings if finding.severity == severity)


def case(name):
    """The text of a small made-up survey."""
    return (FIXTURES / "surveys" / name).read_text()
