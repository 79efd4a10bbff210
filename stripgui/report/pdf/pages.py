"""The blocks of a report, set on A4 pages."""

import io
import re
from collections.abc import Iterator
from html import escape
from itertools import zip_longest
from typing import Any, assert_never

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch, mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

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
from stripgui.report.pdf import tables
from stripgui.report.pdf.flowables import Lines, Scaled
from stripgui.report.pdf.lettering import (
    ACCENT,
    BEFORE_UNIT,
    BOLD,
    INK,
    MUTED,
    REGULAR,
    RULE,
    Lettering,
    wrapped,
)
from stripgui.report.raster import DOTS_PER_INCH, png

_SIDE, _END = 17 * mm, 20 * mm
_WIDTH, _HEIGHT = A4[0] - 2 * _SIDE, A4[1] - 2 * _END
_SPELLED_OUT = (
    "A character that this document cannot show is given by its Unicode number, in square "
    "brackets after U+. The exported points have the text itself."
)


def _style(name: str, size: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    settings = {"textColor": INK, "spaceAfter": 6, "bulletFontName": REGULAR, **more}
    return ParagraphStyle(name, fontName=font, fontSize=size, leading=1.4 * size, **settings)


_TITLE = _style("title", 19, BOLD, textColor=ACCENT, spaceAfter=2)
_SUBTITLE = _style("subtitle", 10.5, textColor=MUTED)
_SECTION = _style("section", 12.5, BOLD, textColor=ACCENT, spaceBefore=14, spaceAfter=5)
_PART = _style("part", 10, BOLD, spaceBefore=9, spaceAfter=4)
_BODY = _style("body", 9)
_BULLET = _style("bullet", 9, leftIndent=14, bulletIndent=3, spaceAfter=4)
_TABLE_CAPTION = _style("table caption", 8.5, textColor=MUTED, spaceBefore=4, spaceAfter=3)
_CAPTION = _style("caption", 8.5, textColor=MUTED, spaceBefore=3, spaceAfter=10)


class _Pages(platypus.BaseDocTemplate):
    """Adds the running title, the page numbers and the outline."""

    def __init__(self, buffer: io.BytesIO, title: str) -> None:
        super().__init__(
            buffer, pagesize=A4, title=title, author="", subject="", creator="stripgui"
        )
        self.initialFontName = REGULAR
        frame = platypus.Frame(_SIDE, _END, _WIDTH, _HEIGHT, 0, 0, 0, 0)
        self.addPageTemplates(platypus.PageTemplate(frames=[frame]))
        first, *rest = wrapped(title, _WIDTH / 7.5 - 2)
        self._running_title = first + ("…" if rest else "")
        self._sections = 0

    def beforePage(self) -> None:
        canvas = self.canv
        canvas.saveState()
        canvas.setFont(REGULAR, 7.5)
        canvas.setFillColor(MUTED)
        if self.page > 1:
            canvas.drawString(_SIDE, A4[1] - 13 * mm, self._running_title)
            canvas.setStrokeColor(RULE)
            canvas.setLineWidth(0.4)
            canvas.line(_SIDE, A4[1] - 15 * mm, _SIDE + _WIDTH, A4[1] - 15 * mm)
        canvas.drawRightString(A4[0] / 2 + 12, 11 * mm, f"Page {self.page} of ")
        canvas.doForm("count")
        canvas.restoreState()

    def afterFlowable(self, flowable: Flowable) -> None:
        if isinstance(flowable, platypus.Paragraph) and flowable.style is _SECTION:
            self._sections += 1
            self.canv.bookmarkPage(key := f"section{self._sections}")
            self.canv.addOutlineEntry(flowable.getPlainText(), key)


class _Counting(Canvas):
    """Every page refers to one form for the number of pages, which is filled in at the end."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        self.beginForm("count")
        self.setFont(REGULAR, 7.5)
        self.setFillColor(MUTED)
        self.drawString(A4[0] / 2 + 12, 11 * mm, str(count))
        self.endForm()
        super().save()


def render_pdf(document: Document) -> bytes:
    """The bytes of the file."""
    letters = Lettering()
    story: list[Flowable] = [
        _paragraph(letters.shown(document.title), _TITLE),
        _paragraph(letters.shown(document.subtitle), _SUBTITLE),
        platypus.HRFlowable(width="100%", thickness=1.2, color=ACCENT, spaceAfter=8),
    ]
    for done, block in enumerate(document.blocks):
        step("Writing the report", done / len(document.blocks))
        if isinstance(block, FirstPage):
            story += [_first_page(block, letters, story), platypus.PageBreak()]
        else:
            story.extend(_flowables(block, letters))
    if letters.spelled_out:
        story.append(_paragraph(_SPELLED_OUT, _CAPTION))
    buffer = io.BytesIO()
    pages = _Pages(
        buffer, letters.shown(": ".join(filter(None, [document.title, document.subtitle])))
    )
    pages.build(list(_kept_together(story)), canvasmaker=_Counting)
    return buffer.getvalue()


def _height(flowables: list[Flowable]) -> float:
    return float(
        sum(
            each.getSpaceBefore() + each.wrap(_WIDTH, _HEIGHT)[1] + each.getSpaceAfter()
            for each in flowables
        )
    )


def _first_page(page: FirstPage, letters: Lettering, above: list[Flowable]) -> Flowable:
    """What is too tall is set wider, and then scaled down, so that it still fills the width."""
    room, scale = _HEIGHT - _height(above), 1.0
    # A picture takes long to make, and does not depend on the width.
    pictures = {
        id(one): list(_flowables(one, letters)) for one in page.blocks if isinstance(one, Picture)
    }
    while True:
        parts = [
            part
            for one in page.blocks
            for part in pictures.get(id(one)) or _flowables(one, letters, _WIDTH / scale)
        ]
        scaled = Scaled(parts, _WIDTH, scale)
        if scaled.wrap(_WIDTH, room)[1] <= room:
            return scaled
        scale *= 0.96


def _paragraph(text: str, style: ParagraphStyle, bullet: str | None = None) -> Flowable:
    # Runs of spaces are kept, since they may be all that tells two ids apart.
    markup = re.sub(f" (?= )|{BEFORE_UNIT.pattern}", "&#160;", escape(text, quote=False))
    return platypus.Paragraph(markup.replace("\n", "<br/>"), style, bulletText=bullet)


def _flowables(block: Block, letters: Lettering, room: float = _WIDTH) -> Iterator[Flowable]:
    shown = letters.shown
    match block:
        case Heading(text, level):
            yield _paragraph(shown(text), _SECTION if level == 1 else _PART)
        case Paragraph(text):
            yield _paragraph(shown(text), _BODY)
        case Bullets(items):
            yield from (_paragraph(shown(item), _BULLET, "•") for item in items)
        case Facts(pairs):
            if pairs:
                yield tables.facts([list(map(shown, pair)) for pair in pairs], room)
        case Table(header, rows):
            if block.caption:
                yield _paragraph(shown(block.caption), _TABLE_CAPTION)
            if header:
                cells = [list(map(shown, row)) for row in rows]
                yield from tables.tables(list(map(shown, header)), cells, block.numeric, room)
        case Picture(_, caption):
            image = png(block)
            wide, high = (
                dots * inch / DOTS_PER_INCH for dots in ImageReader(io.BytesIO(image)).getSize()
            )
            scale = min(1, _WIDTH / wide, 0.8 * _HEIGHT / high)
            yield platypus.Image(io.BytesIO(image), wide * scale, high * scale)
            yield _paragraph(shown(caption), _CAPTION)
        case Signature(labels):
            yield Lines(list(map(shown, labels)), room)
        case FirstPage(blocks):
            yield from (part for inner in blocks for part in _flowables(inner, letters, room))
        case _:
            assert_never(block)


def _leads_on(flowable: Flowable) -> bool:
    if isinstance(flowable, platypus.Paragraph):
        return flowable.style in (_SECTION, _PART, _TABLE_CAPTION)
    return isinstance(flowable, platypus.Image)


def _kept_together(story: list[Flowable]) -> Iterator[Flowable]:
    """Turn the page before a heading, caption or picture that would be left alone at its foot.

    reportlab's keepWithNext asks room for the whole of a long table, and so leaves pages empty.
    """
    run: list[Flowable] = []
    for flowable, following in zip_longest(story, story[1:]):
        run.append(flowable)
        introduces = len(run) == 2 and getattr(flowable, "style", None) is _BODY
        if _leads_on(flowable) or (introduces and isinstance(following, tables.Rows)):
            continue
        needed = _height(run[:-1])
        if isinstance(flowable, tables.Rows):
            needed += flowable.opening
        elif needed:
            needed += flowable.getSpaceBefore() + min(flowable.wrap(_WIDTH, _HEIGHT)[1], 52)
        if 0 < needed < _HEIGHT:
            yield platypus.CondPageBreak(needed)
        yield from run
        run = []
    yield from run
