"""The coordinate system and the units that a file states."""

import pytest
from numpy.testing import assert_allclose

from stripgui.files.points.reading import AmbiguousError, read_points
from tests.files.known_points import HEADER, POINTS, position, said, table
from tests.places import READING

ROW = "{i},{e},{n},{h},"


def test_a_receivers_column_names_the_system(adjust_case):
    own = adjust_case("system_in_a_column/control.csv", "--json").json
    assert (own["crs"], own["unit"]) == ("EPSG:6457", "us-ft")
    moved = adjust_case("system_in_a_column/control.csv", "--crs", 32616, "--json").json
    assert_allclose(position(moved, "P7")[:2], [230764, 4428371], rtol=0, atol=0.5)


def test_feet_on_one_heading_speak_for_all(adjust_case):
    document = adjust_case("feet_on_one_heading/control.csv", "--json").json
    expected = [2100656.168, 640262.467, 565.617]
    assert_allclose(position(document, "P7"), expected, rtol=0, atol=0.002)
    assert document["unit"] == "ft" and "read as feet too" in " ".join(document["warnings"])


def test_feet_beside_what_may_be_utm_are_a_question(read, refusal):
    text = table("id,E,N,Elevation (ft)")
    metres, feet = refusal(text).remedies
    assert read(text, **feet.options).control.unit == "ft"
    control = read(text, **metres.options).control
    assert (control.unit, control.coordinates[0, 2]) == ("m", POINTS[0][2] * 0.3048)


@pytest.mark.parametrize(
    ("file", "crs"),
    [
        ("system_line/esri.csv", "ESRI:102645"),
        ("system_line/six-digits.csv", "ESRI:102100"),
        ("odm_labels/quoted-proj.txt", "EPSG:32732"),
    ],
)
def test_codes_and_quoted_definitions(file, crs):
    assert read_points(READING / file).control.crs == crs


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ('"+proj=utm +zone=16 +datum=WGS84"\n' + table(), "EPSG:32616"),
        ("# crs: '+proj=utm +zone=16 +datum=WGS84'\n" + table(), "EPSG:32616"),
        ("urn:ogc:def:crs:EPSG::32616\n" + table(), "EPSG:32616"),
        ("SRID=32616\n" + table(), "EPSG:32616"),
        ("EPSG code,32616,,\n" + table(), "EPSG:32616"),
        ("# NAD83 UTM 16N\n" + table(), "EPSG:26916"),
        ("Coordinate system: NAD83 / UTM zone 16N\n" + table(), "EPSG:26916"),
        ("Datum: EPSG:4269\nGrid: EPSG:26916\n" + table(), "EPSG:26916"),
        ("# EPSG:26916 + EPSG:6360\n" + table(), "EPSG:26916+6360"),
        ("# Heights EPSG:6360\n# Plan EPSG:26916\n" + table(), "EPSG:26916+6360"),
        (table("id,Easting (EPSG:32616),Northing,Height"), "EPSG:32616"),
        (table("id,Easting (WGS 84 / UTM zone 16N),Northing,Height"), "EPSG:32616"),
        ("Projection: NAD_1983_UTM_Zone_16N\n" + table(), "EPSG:26916"),
        (table("id,X_EPSG32616,Y_EPSG32616,Z"), "EPSG:32616"),
        (table(f"{HEADER},EPSG:32616"), "EPSG:32616"),
        (table(f"{HEADER},EPSG", ROW + "32616"), "EPSG:32616"),
        (table(f"{HEADER},crs", ROW + "WGS 84 / UTM zone 16N"), "EPSG:32616"),
        (
            table(f"{HEADER},CS name", ROW + "NAD83 / UTM zone 16N + NAVD88(GEOID18) height"),
            "EPSG:26916",
        ),
        (
            table(
                f"{HEADER},CS name", ROW + "NAD83 / UTM zone 16N + NAVD88(GEOID18) height (ftUS)"
            ),
            "EPSG:26916+6360",
        ),
    ],
)
def test_wherever_it_stands(read, text, crs):
    reading = read(text, "control")
    assert reading.control.crs == crs
    assert_allclose(reading.control.shown[0], POINTS, rtol=1e-15)
    assert not reading.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# ESRI:999999\n" + table(), "ESRI:999999"),
        ("# EPSG:1234567\n" + table(), "EPSG:1234567"),
        ("'+proj=nothing'\n" + table(), "+proj=nothing"),
        ("Coordinate system: Mine grid 2\n" + table(), "Mine grid 2"),
        ("Survey in UTM zone 16 North\n" + table(), "UTM zone 16"),
        ("# EPSG:5703\n" + table(), "NAVD88"),
        (table(f"{HEADER},CS name", ROW + "Quarry"), "Quarry"),
        (table(f"{HEADER},CS name", ROW + "WGS 84"), "names no grid"),
        (table(f"{HEADER},Datum", ROW + "NAD83"), "names no grid"),
        (table(f"{HEADER},Zone", ROW + "1{k}N"), "not all in one"),
    ],
)
def test_one_that_is_not_understood_gets_a_warning(read, text, words):
    reading = read(text)
    assert reading.control.crs is None and words in said(reading)
    assert reading.control.coordinates.tolist() == POINTS


def test_a_column_of_several_systems_is_refused_unless_overruled(read, refusal):
    text = table(f"{HEADER},CRS", ROW + "EPSG:3261{k}")
    error = refusal(text)
    assert isinstance(error, AmbiguousError)
    assert '"EPSG:32611" on line 2 and "EPSG:32612" on line 3' in str(error)
    assert read(text, file_crs="EPSG:32616").control.crs == "EPSG:32616"


@pytest.mark.parametrize(
    ("headings", "cells", "unit", "height"),
    [
        ("Units", "US survey feet", "us-ft", 101.25),
        ("Linear unit,Elevation units", "m,ft", "m", 101.25 * 0.3048),
        ("Antenna height units", "ft", "m", 101.25),
    ],
)
def test_units_in_a_column(read, headings, cells, unit, height):
    control = read(table(f"{HEADER},{headings}", ROW + cells)).control
    assert (control.unit, *control.coordinates[0]) == (unit, *POINTS[0][:2], height)
