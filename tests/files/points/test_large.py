"""The fast path, the limits, and what a small file may import."""

import random
import subprocess
import sys
import zipfile

import pytest

from stripgui.bundled import bundled
from stripgui.errors import InputError
from stripgui.files.points import bulk, source
from stripgui.files.points.reading import read_points
from stripgui.files.tables import text, workbook
from stripgui.progress import Cancelled, watched
from tests.files.known_points import HEADER, table

STYLES = {
    "commas": ("id,x,y,z", "P{i},{x},{y},{z}"),
    "german": ("Punkt;Rechts;Hoch;Höhe;Art", "{i};{x};{y};{z};TP"),
    "kinds": ("id\tx\ty\tz\tkind", "P{i}\t{x}\t{y}\t{z}\t"),
    "aligned": ("id x y z", "{i:<8}{x:>10}{y:>10}{z:>10}"),
    "timed": ("id,x,y,time,z", "P{i},{x},{y},{z},{x}"),
    "timed ids": ("timestamp,x,y,z", "{i},{x},{y},{z}"),
    "bare": ("", "{x} {y} {z}"),
    "quoted": ("id,E,N,H,enable", '"P {i}",{x},{y},{z},1'),
}
ODD = [
    *({"z": z} for z in ("", "-", "nan", "inf", "1e2", "+5", ".5", "5.", "1_0", "0x10", "1,5")),
    *({"z": z} for z in ("1.5", "1.234", " 7 ", '"8"', "−3", "4 # note", "1 2", "1d3", "2.5 m")),
    *({"i": i} for i in ("5", "05", "ñ", "", "'=a", " 9 ", 'a"b', "a b", "a\u200bb")),
    {"x": "", "y": "", "z": ""},
    {"x": ""},
]
LINES = ["", "   ", "# note", "-----", "Total,1.5,2.5,3.5", "End of file", "#5,1.5,2.5,3.5", ",,,"]
LINES += ["-99,0,0,0", "-99", "id,y,x,z"]


def lines_of(style, oddity=None):
    header, row = STYLES[style]
    chance = random.Random(1)
    lines = [header]
    for i in range(1000):
        cells = {axis: f"{chance.uniform(100, 900):.3f}" for axis in "xyz"}
        if ";" in row:
            cells = {axis: cell.replace(".", ",") for axis, cell in cells.items()}
        if i == 900 and isinstance(oddity, str):
            lines.append(oddity)
        odd = oddity if i == 900 and isinstance(oddity, dict) else {}
        lines.append(row.format(**({"i": i} | cells | odd)))
    return "\n".join(lines)


def outcome(path):
    try:
        reading = read_points(path)
    except InputError as error:
        return str(error)
    strip, control = reading.strip, reading.control
    values = strip.xyz if strip else control.coordinates
    marks = (strip.principal, strip.spread) if strip else control.check
    marks = marks, strip and strip.time is not None and strip.time.tobytes()
    return (strip or control).ids, values.tobytes(), marks, reading.warnings, reading.plain


@pytest.fixture
def fast(monkeypatch):
    """The outcome when the file counts as large, and is cut into several chunks."""

    def run(path):
        with monkeypatch.context() as patch:
            patch.setattr(source, "LARGE", 1000)
            patch.setattr(bulk, "_CHUNK", 3000)
            patch.setattr(bulk, "_SMALLEST", 1000)
            return outcome(path)

    return run


@pytest.mark.parametrize("style", STYLES)
def test_regular_rows_all_take_the_fast_path(save, fast, monkeypatch, style):
    path = save(lines_of(style).replace("\n", "\r\n"))
    monkeypatch.setattr(bulk, "split_rows", lambda *_: pytest.fail("read row by row"))
    assert len(fast(path)[0]) == 1000
    assert fast(path) == outcome(path)


@pytest.mark.parametrize("place", range(len(ODD + LINES)))
def test_an_odd_row_is_read_alike_at_any_size(save, fast, place):
    for style in ("commas", list(STYLES)[1 + place % 7]):
        path = save(lines_of(style, (ODD + LINES)[place]))
        assert fast(path) == outcome(path), style


def test_a_large_file_reports_progress_and_can_be_cancelled(save, monkeypatch):
    monkeypatch.setattr(bulk, "_CHUNK", 500_000)
    path = save("id,x,y,z\n" + "".join(f"P{n},{n}.5,2.5,3.5\n" for n in range(100_000)))
    fractions = []

    def watcher(doing, fraction):
        fractions.append(fraction)
        if len(fractions) == 2:
            raise Cancelled

    with watched(watcher), pytest.raises(Cancelled):
        read_points(path)
    assert 0 < fractions[0] < fractions[1] < 1


def test_the_limit_of_file_size(refusal, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_FILE", 100)
    assert "beyond the limit" in str(refusal(table()))


@pytest.mark.parametrize("before", [0, 150_000])
def test_the_limit_of_line_length(refusal, before):
    contents = f"{HEADER}\n" + "A,1.5,2.5,3.5\n" * before + "7" * (text.LONGEST_LINE + 1)
    assert f"line {before + 2}: the line is longer than the limit" in str(refusal(contents))


def test_the_limit_of_an_unpacked_workbook(save, monkeypatch):
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 1_000_000)
    with zipfile.ZipFile(path := save([[1, 2, 3]]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    with pytest.raises(InputError, match=r"unpacks to 2 MB or more.*Save the sheet as CSV"):
        read_points(path)


def test_a_small_file_imports_nothing_heavy():
    script = (
        "import sys; from stripgui.__main__ import main; assert not main(sys.argv[1:]);"
        "print({'polars', 'pyproj', 'openpyxl', 'scipy', 'PySide6'} & set(sys.modules))"
    )
    path = bundled("sample_strips", "el_salvador_control.csv")
    command = [sys.executable, "-c", script, "inspect", str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert output.splitlines()[-1] == "set()"


@pytest.mark.parametrize("commas", [1, 1000])
def test_a_short_row_is_noticed_among_quoted_commas(save, fast, commas):
    rows = [f'"P{"," * (i >= 1000 - commas)}{i}",{i}.5,{i}.25,7.5' for i in range(1000)]
    rows[990] = rows[990].rpartition(",")[0]
    path = save("\n".join(["id,x,y,z", *rows]))
    assert "cells are missing on line 992" in fast(path)[3][0]
    assert fast(path) == outcome(path)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,E,N,H,Accuracy", "P{i},5{i}.5,7{i}.5,3.5,0.02/0.05"),
        ("id,E,N,H,HRMS,VRMS,EPSG", "P{i},5{i}.5,7{i}.5,3.5,0.02,0.05,32616"),
    ],
)
def test_stated_precision_is_read_at_any_size(save, monkeypatch, header, row):
    monkeypatch.setattr(source, "LARGE", 1000)
    path = save("\n".join([header, *(row.format(i=i) for i in range(1000))]))
    assert read_points(path).control.sigmas.tolist() == [[0.02, 0.05]] * 1000
