"""The typed format, as text and as a spreadsheet."""

import datetime
import math

import openpyxl
import pytest

from stripgui.errors import InputError
from stripgui.files.survey.read import read_network
from tests.survey.books import read

HEAD = "fixed A 0 0\nfixed B 0 100\nnew P\n"
ROWS = [
    ["title", "Río Lempa"],
    ["sigma", "distance", 3, 2],
    ["fixed", "Cerro Peña", 500000.125, 1500000.5, 12.25],
    ["weighted", "007", 500100.25, 1500000.75, None, 15],
    ["new", "7"],
    ["angle", "Cerro Peña", "007", "7", "57-32-28.4", 2.5],
    ["distance", "Cerro Peña", "7", 1500.125],
    ["rise", "Cerro Peña", "7", -1.25, None, 1.5],
]


def check_rows(network):
    assert network.title == "Río Lempa"
    assert [(s.id, s.plan, s.level) for s in network.stations] == [
        ("Cerro Peña", "fixed", "fixed"),
        ("007", "new", None),
        ("7", "new", "new"),
    ]
    assert [each.value for each in network.observations] == pytest.approx(
        [500100.25, 1500000.75, math.radians(57 + 32 / 60 + 28.4 / 3600), 1500.125, -1.25], abs=1e-9
    )
    assert [each.sigma for each in network.observations] == pytest.approx(
        [0.015, 0.015, math.radians(2.5 / 3600), 0.003 + 2e-6 * 1500.125, 0.0015]
    )


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding"),
    [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ".", "utf-16"), ("\t", ",", "utf-8")],
)
def test_as_a_spreadsheet_saves_it(separator, decimal, encoding, tmp_path):
    padded = [[("" if c is None else str(c)) for c in row] + [""] * (6 - len(row)) for row in ROWS]
    text = "\r\n".join(separator.join(row).replace(".", decimal) for row in padded)
    (path := tmp_path / "book.csv").write_bytes(text.encode(encoding))
    check_rows(read_network(path))


def test_as_it_is_typed():
    check_rows(
        read(
            """# A remark
            title Río Lempa
            SIGMA Distance 3 2   # 3 mm + 2 ppm, says the maker
            fixed "Cerro Peña" 500000.125 1500000.5 12.25
            weighted 007 500100.25 1500000.75 - 15

            new 7
            angle "Cerro Peña" 007 7 57°32'28.4" 2.5
            distance "Cerro Peña" 7 1500.125
            rise "Cerro Peña" 7 -1.25 - 1.5"""
        )
    )


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_as_a_workbook(tmp_path):
    check_rows(read_network(workbook(tmp_path / "book.xlsx", ROWS)))


def test_an_angle_that_a_spreadsheet_made_a_date(tmp_path):
    rows = [*ROWS[:5], [*ROWS[5][:4], datetime.date(2030, 12, 5), 2]]
    with pytest.raises(InputError, match="line 6"):
        read_network(workbook(tmp_path / "book.xlsx", rows))


@pytest.mark.parametrize(
    ("unit", "written", "degrees", "seconds"),
    [
        ("dms", "57-32-24", 57.54, 2),
        ("dms", "57:32:24.0", 57.54, 2),
        ("dms", "57°32′24″", 57.54, 2),
        ("dms", "-0-30-00", -0.5, 2),
        ("dms", "0", 0, 2),
        ("degrees", "57.54", 57.54, 2),
        ("gons", "50.5", 45.45, 0.648),
    ],
)
def test_angle_units(unit, written, degrees, seconds):
    (angle,) = read(f"angles {unit}\n{HEAD}angle A B P {written} 2").observations
    assert math.degrees(angle.value) == pytest.approx(degrees)
    assert math.degrees(angle.sigma) * 3600 == pytest.approx(seconds)


def test_a_set_row_starts_a_new_orientation():
    rows = "direction A B 0 1\ndirection A P 9-00-00 1\n"
    first, second, third, _ = read(f"{HEAD}{rows}set\n{rows}").observations
    assert first.set == second.set != third.set


def test_millimetres_stay_millimetres_in_a_network_in_feet():
    (distance,) = read(f"unit ft\nsigma distance 3 2\n{HEAD}distance A P 1000").observations
    assert distance.sigma == pytest.approx(0.003 / 0.3048 + 0.002)


def test_a_standard_deviation_that_looks_like_metres_is_questioned():
    assert "line 4 is read as 0.005 millimetres" in read(HEAD + "distance A P 50 0.005").notes[0]
    assert not read(HEAD + "distance A P 50 0.1").notes


def test_an_accent_is_one_letter_however_it_was_typed():
    network = read(HEAD + "new Pen\u0303a\ndistance A Pe\xf1a 50 5")
    assert network.stations[-1].id == "Pe\xf1a"


def test_declarations_may_follow_the_observations():
    row = "distance A P 50 5\n"
    assert read(row + HEAD) == read(HEAD + row)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("angle A B P 57-60-10 2", "60 minutes"),
        ("angle A B P 57-10-61 2", "61 seconds"),
        ("angle A B P 57.3228 2", "angles degrees"),
        ("angle A B P 57 32 28 2", "too many cells"),
        ("sigma angle 2\nangle A B P 57 32", "not in degrees, minutes"),
        ("angle A B P 857-00-00 2", "out of range"),
        ("distance A Q 50 5", "unknown point Q"),
        ("distance A A 50 5", "one point twice"),
        ("distance A P 5O 5", "not a number"),
        ("distance A P -50 5", "is positive"),
        ("distance A P 50 0", "positive standard deviation"),
        ("distance A P 50", "no standard deviation"),
        ("distance A P", "lacks a point or its value"),
        ("distanse A P 50 5", "cannot begin with"),
        ("fixed A 0 1", "already given on line 1"),
        ("fixed C 5", "only one of easting and northing"),
        ("rise A P 1", "neither a length nor"),
        ("rise A P 1 0", "positive"),
        ("rise A P 1 1 2\nrise B P 1 1", "only a length"),
        ("distance A P 50 5\nangles gons", "too late"),
        ("unit yards", "no known choice"),
        ("distance A P 50 5\ncrs EPSG:2227", "unit us-ft"),
        ("crs EPSG:4326", "geographic"),
    ],
)
def test_a_fault_is_named_with_its_line(rows, cause):
    line = (HEAD + rows).count("\n") + 1
    with pytest.raises(InputError, match=f"^book.txt, line {line}: .*{cause}"):
        read(HEAD + rows)
