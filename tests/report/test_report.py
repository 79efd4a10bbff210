import re
from html.parser import HTMLParser

import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

from stripgui.report.document import Bullets, Document, Facts, Heading, Paragraph, Picture, Table
from stripgui.report.write import write_report

AWKWARD = '<b>&amp;$x$"$title'


def everywhere(text):
    """A document with `text` in eleven places."""
    figure = Figure((4, 2))
    figure.subplots().set_title("東")
    blocks = [
        Heading(text),
        Paragraph(text),
        Bullets([text]),
        Facts([(text, text)]),
        Table([text, "v"], [[text, "-0.120"]], caption=text),
        Picture(figure, text),
    ]
    return Document(text, text, blocks)


@pytest.fixture
def pdf(tmp_path):
    def pages(*blocks, document=None):
        write_report(document or Document("Running title", "", blocks), tmp_path / "a.pdf")
        return PdfReader(tmp_path / "a.pdf").pages

    return pages


def texts(pages):
    return [page.extract_text() for page in pages]


def test_html_is_literal_and_self_contained(tmp_path):
    write_report(everywhere(AWKWARD), tmp_path / "a.html")
    source = (tmp_path / "a.html").read_text(encoding="utf-8")
    tags, words = {}, []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.update({tag: dict(attributes)})
    parser.handle_data = words.append
    parser.feed(source)
    assert words.count(AWKWARD) == 12  # The title is also the window's.
    assert not {"b", "script", "link", "a"} & tags.keys()
    assert tags["img"]["src"].startswith("data:image/png;base64,")
    assert tags["img"]["alt"] == AWKWARD
    assert not re.search(r"https?:|url\(|@import", source)


def test_pdf_is_literal_and_a4(pdf):
    (page,) = pdf(document=everywhere(AWKWARD))
    assert page.extract_text().count(AWKWARD) == 11
    assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
    assert len(page.images) == 1


def test_letters_that_the_font_lacks_are_spelled_out(pdf):
    text = "".join(texts(pdf(document=everywhere("ñЖ東א\x01"))))
    assert text.count("ñЖ[U+6771][U+05D0][U+0001]") == 11
    assert "Unicode number" in text


def test_a_long_table_keeps_every_row_under_its_header(pdf):
    rows = [(f"P{row}", f"{row}.500") for row in range(700)]
    pages = texts(pdf(Heading("Points"), Table(("Point", "Easting"), rows)))
    assert re.findall(r"(P\d+)\s+(\d+\.500)", "\n".join(pages)) == rows
    for number, page in enumerate(pages, start=1):
        assert page.count("Easting") == page.count("Running title") == 1
        assert re.search(rf"Page {number} of\s+{len(pages)}\b", page)


@pytest.mark.parametrize("columns", [12, 30])
def test_wide_tables_stay_on_the_page_with_whole_numbers(pdf, columns):
    numbers = [f"-46115{column:02}.083" for column in range(columns - 1)]
    (page,) = pdf(Table(["Point", *["Northing"] * len(numbers)], [["x" * 60, *numbers]]))
    starts = []
    text = page.extract_text(
        visitor_operand_before=lambda operator, operands, frame, _: (
            starts.append(frame[4] + operands[4]) if operator == b"Tm" else None
        )
    )
    assert re.findall(r"-\d+\.\d+", text) == numbers
    assert text.count("x") % 60 == 0
    # The last number is about 40 points wide, and the margin is 48.
    assert 48 <= min(starts) <= max(starts) < 595 - 48 - 20


def test_a_heading_stays_with_what_follows(pdf):
    table = Table(("Point", "v"), [(f"P{row}", "1.0") for row in range(80)], caption="Caption")
    for filler in range(30, 40):
        for block, opening in ((table, "P0"), (Paragraph("Opening " * 90), "Opening")):
            pages = texts(pdf(*[Paragraph("text")] * filler, Heading("Residuals"), block))
            assert opening in next(page for page in pages if "Residuals" in page)


def test_a_cell_taller_than_a_page_and_empty_blocks(pdf):
    blocks = Facts([("Ids", "word " * 3_000)]), Facts([]), Bullets([]), Table(["Point"], [])
    assert "".join(texts(pdf(*blocks, Heading("End")))).count("word") == 3_000


def test_text_columns():
    table = Table(("id", "v", "role", "w", "why"), [], text=("role", 4))
    assert table.numeric == (False, True, False, True, False)
    with pytest.raises(ValueError, match="no column"):
        Table(("id",), [], text=("role",))
    with pytest.raises(ValueError, match="does not match"):
        Table(("id", "v"), [("A",)])
