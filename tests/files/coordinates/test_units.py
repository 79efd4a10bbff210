"""Units and coordinate systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stripgui.errors import InputError
from stripgui.files.coordinates.shift import reproject
from tests.files.known_points import POINTS, said, table

FOOT, US_FOOT = 0.3048, 1200 / 3937


@pytest.mark.parametrize(
    ("text", "options", "unit"),
    [
        (table("id,E (ft),N (ft),H (ft)"), {}, "ft"),
        (table("id,E [US survey feet],N [US survey feet],H [US survey feet]"), {}, "us-ft"),
        (table("id,E,N,H\n,ft,ft,ft"), {}, "ft"),
        (table(row="{i},{e}sft,{n}sft,{h}sft"), {}, "us-ft"),
        ("Units: US survey feet\n" + table(), {}, "us-ft"),
        (table("id,E (m),N (m),H (m)"), {"unit": "ft", "height_unit": "ft"}, "ft"),
        (table("id,E (ft),N (ft),H (ft)"), {"crs": "EPSG:2263"}, "us-ft"),
    ],
)
def test_feet_stay_feet(read, text, options, unit):
    control = read(text, **options).control
    assert (control.unit, control.coordinates.tolist()) == (unit, POINTS)


@pytest.mark.parametrize(
    ("header", "options", "scale", "words"),
    [
        ("id,E (m),N (m),H (ft)", {}, [1, 1, FOOT], "heights were converted from feet to metres"),
        ("id,E,N,H", {"height_unit": "us-ft"}, [1, 1, US_FOOT], "from US survey feet"),
        ("id,E,N,H", {"unit": "ft", "crs": "EPSG:32616"}, FOOT, "northings were converted"),
    ],
)
def test_a_conversion_is_exact_and_stated(read, header, options, scale, words):
    reading = read(table(header), **options)
    assert_allclose(reading.control.coordinates, np.multiply(POINTS, scale), rtol=1e-15)
    assert reading.control.unit == "m"
    assert words in said(reading)


@pytest.mark.parametrize(
    "line", ["EPSG:32616", "# CRS: EPSG:32616", "WGS84 UTM 16N", "+proj=utm +zone=16 +datum=WGS84"]
)
def test_the_file_names_its_system(read, line):
    control = read(f"{line}\n{table()}").control
    assert (control.crs, control.coordinates.tolist()) == ("EPSG:32616", POINTS)


def test_one_system_is_projected_into_another(read):
    # The southern form of a zone differs only by its false northing.
    reading = read("EPSG:32616\n" + table(), crs="EPSG:32716")
    expected = np.add(POINTS, [0, 10_000_000, 0])
    assert_allclose(reading.control.coordinates, expected, rtol=0, atol=1e-6)
    assert "outside the area" in said(reading)
    moved = reproject(read("EPSG:32616\n" + table()).control, "EPSG:32716")
    assert_allclose(moved.coordinates, expected, rtol=0, atol=1e-6)


def test_degrees_minutes_and_seconds(read):
    text = "id;latitude;longitude;h\nA;{};{};5,5\n"
    spelled = read(text.format("13°30'36\"N", "87°15'00,0\"W"), crs="EPSG:32616").control
    decimal = read(text.format("13,51", "-87,25"), crs="EPSG:32616").control
    assert_allclose(spelled.coordinates, decimal.coordinates, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("crs", "words"), [("EPSG:4326", "geographic"), ("Madrid", "not a known coordinate system")]
)
def test_a_working_system_must_be_a_known_projection(read, crs, words):
    with pytest.raises(InputError, match=words):
        read(table(), crs=crs)


@pytest.mark.parametrize(("crs", "warned"), [("EPSG:3857", True), ("EPSG:32633", False)])
def test_a_system_that_distorts_shapes_is_named(read, crs, warned):
    reading = read("id,lon,lat,h\nA,15,45,100\nB,15.01,45,110\nC,15,45.01,120", crs=crs)
    # Web Mercator's two scales differ by e² cos² / (1 - e² sin²) of the latitude: 0.00336 at 45°.
    assert ("by 3.4 m in a kilometre" in said(reading)) == warned
    assert ("does not keep shapes" in said(reading)) == warned


@pytest.mark.parametrize("heading", ["Levels", "Elevations", "AHD"])
def test_a_height_is_known_by_its_plural_or_its_datum(read, heading):
    assert read(table(f"Point,Eastings,Northings,{heading}")).control.coordinates.tolist() == POINTS
