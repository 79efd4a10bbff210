"""The 1965 control, saved in every form, gives identical coordinates."""

import pytest
from numpy.testing import assert_array_equal

from stripgui.files.points.reading import read_pasted
from tests.files.known_points import HEADER, numbers, said, sample_rows

ROWS = sample_rows("control")


def form(header=HEADER, row="{i},{e},{n},{h}", number=str, blank=""):
    lines = [header] if header else []
    for i, *cells in ROWS:
        e, n, h = (number(cell) if cell else blank for cell in cells)
        lines.append(row.format(i=i, e=e, n=n, h=h))
    return "\n".join(lines) + "\n"


def comma(cell):
    return cell.replace(".", ",")


def grouped(thousands, decimal):
    return lambda cell: f"{float(cell):,.2f}".translate({44: thousands, 46: decimal})


SEMI, TABS = "{i};{e};{n};{h}", "{i}\t{e}\t{n}\t{h}"
SPANISH = form("Número;Este;Norte;Elevación", SEMI, comma)
ALIGNED = "{i:<6}{e:>12}{n:>12}{h:>9}"
PLAIN = {
    "commas": form(),
    "semicolons": form("id;easting;northing;height", SEMI),
    "tabs": form("id\teasting\tnorthing\theight", TABS),
    "bars": form("| id | E | N | H |\n|---|---|---|---|", "| {i} | {e} | {n} | {h} |"),
    "aligned": form(ALIGNED.format(i="id", e="easting", n="northing", h="height"), ALIGNED),
    "spaces and dashes": form("id E N H", "{i} {e} {n} {h}", blank="-"),
    "padded": form("id, easting, northing, height", " {i} , {e} , {n} , {h} "),
    "quoted": form('"id","easting","northing","height"', '"{i}","{e}","{n}","{h}"'),
    "whole lines quoted": form(f'"{HEADER}"', '"{i},{e},{n},{h}"'),
    "utf-8 with a mark": SPANISH.encode("utf-8-sig"),
    "utf-16": SPANISH.encode("utf-16"),
    "utf-16 unmarked": SPANISH.encode("utf-16-be"),
    "utf-32": SPANISH.encode("utf-32"),
    "cp1252": SPANISH.encode("cp1252"),
    "crlf": form().replace("\n", "\r\n"),
    "cr": form().replace("\n", "\r"),
    "no last line ending": form().rstrip(),
    "ctrl-z": form() + "\x1a",
    "quoted decimal commas": form(row='{i},"{e}","{n}","{h}"', number=comma),
    "thousands commas": form(row='{i},"{e}","{n}",{h}', number=grouped(",", ".")),
    "thousands points": form("id;E;N;H", SEMI, grouped(".", ",")),
    "thousands spaces": form("id;E;N;H", SEMI, grouped("\u202f", ",")),
    "thousands apostrophes": form("id;E;N;H", SEMI, grouped("'", ".")),
    "units in cells": form(number=lambda cell: f"{cell} m"),
    "exponents": form(number=lambda cell: f"{float(cell):.10e}"),
    "titles": "Control of strip 7,,,\nSurveyed 1965,,,\n,,,\n" + form(),
    "comments": "# Lambert grid\n" + form().replace("\nF,", "\n# second day\nF,"),
    "sep line": "sep=;\n" + SPANISH,
    "empty rows": form().replace("\n", "\n\n,,,\n"),
    "header repeated": form().replace("\nF,", f"\n{HEADER}\nF,"),
    "dashes": form(blank="-"),
    "n/a": form(blank="N/A"),
    "any order": form("HEIGHT [m],Northing (m),Easting (m),Point", "{h},{n},{e},{i}"),
    "portuguese": form("Ponto;Norte;Este;Cota", "{i};{n};{e};{h}", comma),
    "french": form("N° du point;Est (m);Nord (m);Altitude (m)", SEMI, comma),
    "german": form("Pkt.-Nr.;Rechtswert;Hochwert;Höhe", SEMI, comma),
    "rms first": form("Name,Easting RMS,Easting,Northing,Elevation", "{i},0.01,{e},{n},{h}"),
    "workbook": [
        HEADER.split(","),
        *([i, *(float(c) if c else None for c in r)] for i, *r in ROWS),
    ],
    "workbook of text": [
        ["Title"],
        [],
        HEADER.split(","),
        *([i, *map(comma, r)] for i, *r in ROWS),
    ],
    "workbook of lines": [[line] for line in form().splitlines()],
}


def check(reading):
    assert reading.strip is None
    assert reading.control.ids == tuple(row[0] for row in ROWS)
    assert_array_equal(reading.control.coordinates, numbers(ROWS))


@pytest.mark.parametrize("name", PLAIN)
def test_an_ordinary_form_is_read_without_a_word(read, name):
    reading = read(PLAIN[name])
    check(reading)
    assert reading.plain
    assert reading.warnings == ()


@pytest.mark.parametrize("row", ["{i},{e},{n},{h},nail", SEMI, TABS, ALIGNED])
def test_without_a_header_the_reading_is_stated(read, row):
    reading = read(form("", row))
    check(reading)
    assert not reading.plain
    assert "read as id,easting,northing,height" in said(reading)


def test_pnezd_by_its_columns_or_its_name(read, save, cli):
    text = form("", "{i},{n},{e},{h},nail")
    check(read(text, columns=("id", "northing", "easting", "height", "-")))
    first = cli("inspect", save(text, "site_PNEZD.txt"), "--json").json["points"][0]
    assert first == {"id": "A", "easting": 231742.69, "northing": 611166.0, "height": 15.3}


def test_paste_from_a_spreadsheet():
    check(read_pasted(form("id\tE\tN\tH", TABS, comma).replace("\n", "\r\n")))


def test_strip_and_ground_in_one_file(read):
    strip, ground = sample_rows("strip"), {row[0]: row[1:] for row in ROWS}
    lines = [",".join([*row[:4], *ground.get(row[0], [""] * 3)]) for row in strip]
    reading = read("\n".join(["id,x,y,z,X,Y,Z", *lines]))
    assert_array_equal(reading.strip.xyz, numbers(strip))
    assert reading.control.ids == tuple(ground)
    assert_array_equal(reading.control.coordinates, numbers(ROWS))


def test_a_bare_strip_is_numbered(read):
    rows = sample_rows("strip")[2:]
    reading = read("\n".join(" ".join(row[1:4]) for row in rows))
    assert reading.strip.ids == tuple(map(str, range(1, 17)))
    assert_array_equal(reading.strip.xyz, numbers(rows))
    assert "numbered" in said(reading)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Peña", "cp1252"), ("Mühle", "cp850"), ("Репер северный", "cp1251"), ("基準点いち", "cp932")],
)
def test_a_guessed_code_page_is_stated(read, name, encoding):
    reading = read(form().replace("\nA,", f"\n{name},").encode(encoding))
    assert reading.control.ids[0] == name
    assert not reading.plain
    assert "name the encoding" in said(reading)
    assert [remedy.setting for remedy in reading.findings[0].remedies] == ["encoding"]
