"""Each mistake gets its place, its cause and a remedy that works."""

import io
import zipfile

import numpy as np
import pytest

from stripgui.errors import InputError
from stripgui.files.points.reading import AmbiguousError, ReadOptions, read_pasted, read_points
from stripgui.remedies import Reread
from tests.files.known_points import HEADER, IDS, POINTS, said, table


@pytest.fixture
def answer(save, refusal):
    """The question that the contents raise, and the reading that each remedy gives."""

    def run(contents, role=None):
        error = refusal(contents, role)
        assert isinstance(error, AmbiguousError)
        return str(error), {
            remedy.label: read_points(save(contents), role, ReadOptions().amended(remedy))
            for remedy in error.remedies
            if isinstance(remedy, Reread)
        }

    return run


def test_a_repeated_id(answer):
    message, readings = answer(table(ids=("1", "7", "2", "7")))
    assert '"7" is repeated with different coordinates, on line 3 (500350.789' in message
    assert "and line 5 (500910.901" in message
    assert "keep the first, keep the last or number them" in message
    controls = {label: reading.control for label, reading in readings.items()}
    assert controls["Keep the first"].coordinates.tolist() == POINTS[:3]
    assert controls["Keep the last"].coordinates.tolist() == [POINTS[0], *POINTS[2:]]
    assert controls["Number them"].ids == ("1", "7", "2", "7_2")


def test_a_row_given_twice_is_merged(read):
    reading = read(table(foot="G1,500100.123,4500200.456,101.25\n"))
    assert reading.control.coordinates.tolist() == POINTS
    assert "G1 (lines 2 and 6)" in said(reading)


def test_repeated_strip_readings_are_averaged_unless_far_apart(read, refusal):
    text = "id,x,y,z\nA,100.0,50.0,10.0\nB,900.0,60.0,30.0\nA,{},50.5,10.25\n"
    reading = read(text.format(100.25))
    assert reading.strip.xyz.tolist() == [[100.125, 50.25, 10.125], [900, 60, 30]]
    assert reading.strip.spread == {"A": (0.25, 0.5, 0.25)}
    assert "A (0.25, 0.5, 0.25)" in said(reading)
    assert "line 2 (100, 50, 10) and line 4 (130," in str(refusal(text.format(130.0)))


@pytest.mark.parametrize("pair", [("p7", "P7"), ("P 7", "P7"), ("007", "7")])
def test_ids_that_look_alike_stay_apart(read, pair):
    reading = read(table(ids=(*pair, "a", "b")))
    assert reading.control.ids[:2] == pair
    assert f'"{pair[0]}" (line 2) and "{pair[1]}" (line 3) differ only' in said(reading)


@pytest.mark.parametrize("header", ["id,lon,lat,h", HEADER, "id,x,y,z"])
def test_control_in_degrees(answer, header):
    message, readings = answer(f"{header}\nA,-87,0,5.5\nB,-87.00125,0.00125,6.5\n", "control")
    assert "in degrees" in message
    assert "such as EPSG:32616" in message
    control = readings["Use UTM zone 16N (EPSG:32616)"].control
    # The central meridian meets the equator at the false origin.
    np.testing.assert_allclose(control.coordinates[0], [500_000, 0, 5.5], rtol=0, atol=1e-6)


def test_longitude_and_latitude_exchanged(refusal):
    error = refusal("id,lon,lat,h\nA,13.70125,-87.20125,5.5\n", crs="EPSG:32616")
    assert "longitude and latitude exchanged" in str(error)


def test_x_with_the_size_of_a_northing(answer, read):
    text = table("Punkt,X,Y,H", "{i},{n},{e},{h}")
    message, readings = answer(text)
    assert "X has the size of a northing" in message
    assert readings["Northing is first"].control.coordinates.tolist() == POINTS
    assert read(text, crs="EPSG:25830").control.coordinates.tolist() == POINTS


def test_an_order_that_the_numbers_leave_open(answer):
    message, readings = answer("1,1527234.40,679471.77,1.83\n2,1527384.82,679885.95,1.60\n")
    assert "may have easting or northing first" in message
    assert readings["Easting is first"].control.coordinates[0, 0] == 1527234.40
    assert readings["Northing is first"].control.coordinates[0, 0] == 679471.77


def test_unknown_headings_over_the_plan(answer):
    message, readings = answer(table("Point,Itä,Pohjoinen,Height"))
    assert 'column 2, "Itä", and column 3, "Pohjoinen", look like coordinates' in message
    assert readings["Easting is first"].control.coordinates.tolist() == POINTS


def test_two_sets_of_coordinates(answer):
    message, readings = answer(table("id,E1,N1,E2,N2", "{i},1{k}.5,2{k}.5,{e},{n}"))
    assert 'could be column 2, "E1"; or column 4, "E2"' in message
    assert readings['Take column 4, "E2"'].control.coordinates[0, :2].tolist() == POINTS[0][:2]


def test_a_comma_that_may_mark_thousands(answer):
    message, readings = answer("id\tx\ty\nA\t1,234\t5,678\nB\t2,345\t6,789\n")
    assert 'line 2: the comma in "1,234"' in message
    assert readings["It marks decimals"].strip.xyz[0, 0] == 1.234
    assert readings["It marks thousands"].strip.xyz[0, 0] == 1234


def test_control_given_as_the_strip(answer):
    message, readings = answer(table(), "strip")
    assert "not exchanged" in message
    assert readings["Read it as a strip"].strip.xyz.tolist() == POINTS


def archive():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as packed:
        packed.writestr("points.txt", "1 2 3")
    return stream.getvalue()


FAULTS = [
    ("", "is empty. Choose"),
    (" \r\n\n", "is empty. Choose"),
    (",,,\n,,,\n", "empty but for separators"),
    (HEADER, "no coordinates under it"),
    ("Dear Sir,\nthe points follow.\n", "holds no coordinates"),
    (bytes(range(256)), "binary or damaged"),
    (b"%PDF-1.7\n", "a PDF document, not text. Save or export"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "old (.xls)"),
    (b"PK\x03\x04 cut short", "not a readable .xlsx"),
    (archive(), "not an .xlsx workbook"),
    ('{"type": "FeatureCollection"}', "JSON, not a table"),
    ("  0\nSECTION\n  2\nENTITIES\n", "a DXF drawing"),
    ("110001+00000001 81..00+00100123 82..00+00200456\n", "a Leica GSI file"),
    ("00NMSDR33 V04-04.02\n08TP   14500200.456 500100.123 101.25\n", "a Sokkia SDR file"),
    (table().replace("99.870", "99.87O"), 'line 3: the height "99.87O" is not a number. Correct'),
    (table().replace("99.870", "inf"), 'line 3: the height "inf" is not a number'),
    (table(foot="G5,,,abc\n"), 'line 6: the height "abc" is not a number'),
    (table().replace("99.870", '"99,87"'), "Use one mark throughout"),
    (table().replace("500350.789", "500350,789"), "5 cells where 4 are expected"),
    (table().replace("500350.789", ""), "line 3: point G2 has only one of easting and northing"),
    (table().replace("500350.789", "5e20"), "line 3: point G2 has the value 5e+20"),
    (table().replace("G2", ""), "has coordinates but no id"),
    (table().replace("G2", '"G2'), "line 3: a quotation mark"),
    (table(foot="id,northing,easting,height\n"), "line 6: a second table begins"),
    (table(row="{e},{n},{h}"), "a coordinate where the id should be"),
    (table(row="{i},{e} m,{n} m,{h} m").replace("870 m", "870 ft"), '"99.870 ft" is not a'),
    (table("id,E (m),N (ft),H"), "the units differ"),
    (table("id  E  N  H", "{i}  500 10{k}.123  4 500 20{k}.456  {h}"), "6 cells where 4"),
    (table("id,X,Y,Z", "{i},485{k}123.1,-31{k}123.4,411{k}456.7"), "geocentric"),
    (table("id,E,N,H,sigma", "{i},{e},{n},{h},-0.1"), "negative standard deviation"),
    (table("id,E,N,H,enable", "{i},{e},{n},{h},2"), "neither 1 nor 0"),
    ("id,x,y,z\nA,1.5,,3.5\n", "line 2: point A lacks x or y"),
    (table(ids="áéíó").encode() + b"\xf1,1,2,3\n", "line 6: the file is in UTF-8, but"),
]


@pytest.mark.parametrize(("contents", "words"), FAULTS, ids=[words for _, words in FAULTS])
def test_a_fault_is_named(refusal, contents, words):
    assert words in str(refusal(contents))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": ("id", "easting", "north pole")}, "which is not known"),
        ({"columns": ("id", "easting", "easting")}, "easting twice"),
        ({"columns": ("id", "easting", "-", "height")}, "easting but no northing"),
        ({"columns": ("id", "-", "-", "easting", "northing")}, "beyond the 4 columns"),
        ({"encoding": "klingon"}, "no known text encoding"),
        ({"separator": "7"}, "cannot separate"),
    ],
)
def test_a_wrong_option_is_named(refusal, options, words):
    assert words in str(refusal(table(), **options))


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (table().replace("G2", "#G2"), "left out line 3"),
        (table().replace(",99.870", ""), "cells are missing on line 3"),
        (table().replace("99.870", "-9999"), "G2, on line 3, has a value such as 0 or -9999"),
        (table().replace("4500410.012", "4.50E+06"), "may have been rounded"),
        (table("id,E,N,Depth"), '"Depth", was not taken for the height'),
        (table("id,E,N,HT,Kote", "{i},{e},{n},1.8,{h}"), "may be that of the pole"),
        ("# CRS: Site grid B\n" + table(), "is not recognised and was ignored"),
    ],
)
def test_what_may_be_a_mistake_is_not_passed_in_silence(read, contents, words):
    reading = read(contents)
    assert words in said(reading)
    assert not reading.plain


def test_a_missing_file_a_folder_and_an_empty_clipboard(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_points(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_points(tmp_path)
    with pytest.raises(InputError, match="Pasted text is empty"):
        read_pasted("")


def test_a_two_byte_code_page_is_not_taken_for_damaged_utf8(read):
    text = table("id,E,N,H,note", "{i},{e},{n},{h},") + "# 幻疽敷鸡\n"
    assert read(text.encode("gbk")).control.ids == IDS
