"""A report as one HTML file that needs nothing else."""

import base64
import re
from collections.abc import Iterator, Sequence
from html import escape
from string import Template
from typing import assert_never

from stripgui.bundled import bundled
from stripgui.progress import step
from stripgui.report.document import (
    Block,
    Bullets,
    Document,
    Facts,
    FirstPage,
    Heading,
    Paragraph,
    Picture,
    Signature,
    Table,
)
from stripgui.report.first_page.printed import first_page_scale
from stripgui.report.raster import png

# A browser drops these, or lets them reverse the digits that follow.
_UNSEEN = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDE_TABLE = 9
_LONG_CELL = 16


def render_html(document: Document) -> str:
    """One page that needs no other file."""
    body: list[str] = []
    for done, block in enumerate(document.blocks):
        step("Writing the report", done / len(document.blocks))
        if isinstance(block, FirstPage):
            scale = first_page_scale(document, block)
            body.append(f'<section class="first" style="--scale: {scale:.2f}">')
            body += [*_block(block), "</section>"]
        else:
            body.extend(_block(block))
    return Template(_resource("report.html")).substitute(
        title=_text(document.title),
        subtitle=_text(document.subtitle),
        style=_resource("report.css"),
        body="\n".join(body),
    )


def _resource(name: str) -> str:
    return bundled("resources", name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(_UNSEEN.sub(lambda match: f"[U+{ord(match[0]):04X}]", text))


def _block(block: Block) -> Iterator[str]:
    match block:
        case Heading(text, level):
            tag = "h2" if level == 1 else "h3"
            yield f"<{tag}>{_text(text)}</{tag}>"
        case Paragraph(text):
            yield f"<p>{_text(text)}</p>"
        case Bullets(items):
            yield f"<ul>{''.join(f'<li>{_text(item)}</li>' for item in items)}</ul>"
        case Facts(pairs):
            yield "<dl>"
            yield from (f"<dt>{_text(label)}</dt><dd>{_text(value)}</dd>" for label, value in pairs)
            yield "</dl>"
        case Table():
            yield from _table(block)
        case Picture(figure, caption):
            source = "data:image/png;base64," + base64.b64encode(png(block)).decode()
            width = round(figure.get_figwidth() * 120)
            yield f'<figure><img alt="{_text(caption)}" width="{width}" src="{source}">'
            yield f"<figcaption>{_text(caption)}</figcaption></figure>"
        case Signature(labels):
            lines = "".join(f"<span>{_text(label)}</span>" for label in labels)
            yield f'<div class="signature">{lines}</div>'
        case FirstPage(blocks):
            yield from (line for inner in blocks for line in _block(inner))
        case _:
            assert_never(block)


def _table(table: Table) -> Iterator[str]:
    numeric = table.numeric

    def row(tag: str, cells: Sequence[str]) -> str:
        parts = []
        for cell, number in zip(cells, numeric, strict=True):
            kind = "" if number else ' class="long"' if len(cell) > _LONG_CELL else ' class="text"'
            parts.append(f"<{tag}{kind}>{_text(cell)}</{tag}>")
        return f"<tr>{''.join(parts)}</tr>"

    yield f'<div class="table{" wide" if len(numeric) >= _WIDE_TABLE else ""}"><table>'
    if table.caption:
        yield f"<caption>{_text(table.caption)}</caption>"
    yield f"<thead>{row('th', table.header)}</thead><tbody>"
    for done, cells in enumerate(table.rows):
        if done % 5_000 == 0:
            step("Writing a table", done / len(table.rows))
        yield row("td", cells)
    yield "</tbody></table></div>"
