"""Grids that count west and south, and systems whose heights have a unit of their own."""

import json
import math
import re

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import stripgui
from stripgui.files.coordinates.shift import transform
from stripgui.files.loading import relabelled, with_crs
from stripgui.grids import axes_of, geodetic
from stripgui.plots.plan import PlanPlot
from stripgui.plots.style import LIGHT
from stripgui.project import adjusting
from tests.files.known_points import position, said, table
from tests.places import READING

US_FOOT = 1200 / 3937
# The worked examples of IOGP Guidance Note 7-2: longitude and latitude, westing and southing.
KROVAK = (16 + 50 / 60 + 59.179 / 3600, 50 + 12 / 60 + 32.442 / 3600), (568991.00, 1050538.63)
LO29 = (28 + 16 / 60 + 57.479 / 3600, -25 - 43 / 60 - 55.302 / 3600), (71984.48, 2847342.74)


@pytest.mark.parametrize(
    ("crs", "example", "sign"),
    [
        ("EPSG:5513", KROVAK, 1),
        ("EPSG:2065", KROVAK, 1),
        ("ESRI:102065", KROVAK, 1),
        ("EPSG:5514", KROVAK, -1),
        ("EPSG:2053", LO29, 1),
        ("+proj=tmerc +lon_0=29 +axis=swu +ellps=WGS84", LO29, 1),
        ("+proj=tmerc +lon_0=29 +axis=wnu +ellps=WGS84", LO29, -1),
        ("+proj=tmerc +lon_0=29 +axis=nwu +ellps=WGS84", LO29, -1),
        ("+proj=tmerc +lon_0=29 +axis=seu +ellps=WGS84", LO29, -1),
        ("+proj=tmerc +lon_0=29 +axis=neu +ellps=WGS84", LO29, -1),
    ],
)
def test_a_position_is_a_right_handed_pair_whatever_the_order_of_the_axes(crs, example, sign):
    degrees, plan = np.array([example[0]]), sign * np.array([example[1]])
    assert axes_of(crs).turned == (sign > 0)
    assert_allclose(geodetic(crs, plan), degrees, rtol=0, atol=3e-7)
    datum = "EPSG:4156" if example is KROVAK else "EPSG:4148"
    assert_allclose(transform(degrees, datum, crs)[0], plan, rtol=0, atol=0.03)


@pytest.mark.parametrize("words", [["krovak/native.csv"], ["krovak/degrees.csv", "--crs", 5513]])
def test_krovak_is_no_mirror_image(adjust_case, words):
    document = adjust_case(*words, "--json").json
    point = document["points"][-1]
    assert document["axes"] == ["westing", "southing"]
    found = [point["westing"], point["southing"], *position(document, "T")[:2]]
    assert_allclose(found, [701988.115, 1058028.037] * 2, rtol=0, atol=0.002)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,X,Y,Z", "{s},{w}"),
        ("id,X,Y,Z", "{w},{s}"),
        ("id,Y,X,Z", "{w},{s}"),
        ("id,Southing,Westing,Z", "{s},{w}"),
        ("", "{s},{w}"),
        ("", "{w},{s}"),
    ],
)
@pytest.mark.parametrize(("crs", "example"), [("5513", KROVAK), ("2053", LO29)])
def test_native_files_in_either_order(read, header, row, crs, example):
    west, south = example[1]
    rows = (f"P{k},{row.format(w=west + k, s=south + k)},5.5" for k in (0, 100))
    control = read("\n".join([header, *rows]), "control", crs=crs).control
    assert control.coordinates[0].tolist() == [west, south, 5.5]


def test_values_of_the_wrong_sign_are_doubted(read):
    text = "EPSG:5513\nid,Y,X,Z\nA,-568991.00,-1050538.63,5.5"
    assert "outside the area" in said(read(text))


def test_a_lone_westing_is_turned_into_an_easting(read):
    for text in (
        "id,Westing,Northing,H\nA,600000,450000,5",
        "EPSG:3052\nid,X,Y,H\nA,600000,450000,5",
    ):
        reading = read(text)
        assert reading.control.coordinates.tolist() == [[-600000, 450000, 5]]
        assert "reversing their sign" in said(reading)


@pytest.mark.parametrize(
    ("file", "crs", "first"),
    [("south_west_grid/control.csv", 2053, [28.5, -26]), ("krovak/degrees.csv", 5513, [15, 50])],
)
def test_the_axes_are_named_and_drawn_as_the_system_has_them(
    adjust_case, read, tmp_path, file, crs, first
):
    def written(name, flag="-o"):
        assert adjust_case(file, "--crs", crs, flag, tmp_path / name).status == 0
        return tmp_path / name

    shown = adjust_case(file, "--crs", crs).out
    report = written("a.html", "--report").read_text(encoding="utf-8")
    for text in (shown, report):
        assert all(word in text for word in ("Westing", "Southing", "vW", "W / S / H"))
        assert not re.search(r"[Ee]asting|[ >]vN[ <]", text)
    exported = written("a.csv").read_text()
    assert exported.startswith("id,westing,southing,height,sigma_westing")
    assert openpyxl.load_workbook(written("a.xlsx")).active["B1"].value == "westing"
    assert "north is down" in written("a.dxf").read_text(encoding="cp1252")
    feature = json.loads(written("a.geojson").read_text())["features"][0]
    assert_allclose(feature["geometry"]["coordinates"], first, rtol=0, atol=1e-7)

    path = READING / file
    project = stripgui.read_project(path.with_name("strip.csv"), path, crs=str(crs))
    again = read(exported, crs=str(crs)).control.coordinates[:8]
    assert_allclose(again, project.control.coordinates, rtol=0, atol=0.003)
    plot = PlanPlot(Figure(), LIGHT)
    plot.show(adjusting.adjust(project.with_settings(method="similarity")))
    plot.redraw()
    # P3 lies 600 m north of P0, and P1 900 m east.
    origin, east, north = plot.to_sheet(again[[0, 1, 3], :2] @ [1, 1j])
    assert (east - origin).real > 0 and (north - origin).imag > 0
    assert abs(np.angle((north - origin) / (plot.north / plot.heading))) < math.radians(10)


@pytest.mark.parametrize(
    ("file", "crs", "units", "height"),
    [
        ("degrees.csv", "EPSG:2229+5703", ("us-ft", "m"), 45.897),
        ("degrees.csv", "EPSG:26911+6360", ("m", "us-ft"), 45.897 / US_FOOT),
        ("grid.csv", "EPSG:26911+6360", ("m", "us-ft"), 150.580),
    ],
)
def test_heights_are_delivered_in_their_own_unit(adjust_case, tmp_path, file, crs, units, height):
    outputs = ("-o", tmp_path / "a.csv", "--save", tmp_path / "a.stripgui")
    document = adjust_case(f"compound_system/{file}", "--crs", crs, "--json", *outputs).json
    first = document["points"][0]
    assert (document["unit"], document["height_unit"]) == units
    assert first["height"] == pytest.approx(height, abs=0.1)
    assert first["height"] - first["residual"][2] == pytest.approx(height, abs=1e-9)
    residuals = [point["residual"][2] for point in document["points"]]
    assert document["rms"]["control"][2] == pytest.approx(np.sqrt(np.mean(np.square(residuals))))
    assert (tmp_path / "a.csv").read_text().split("\n")[1].split(",")[3] == f"{first['height']:.3f}"
    saved = stripgui.adjust(stripgui.load_project(tmp_path / "a.stripgui"))
    assert saved.coordinates[0, 2] == first["height"]


def test_a_system_given_later_does_what_it_would_have_at_once():
    folder = READING / "compound_system"
    bare = stripgui.read_project(folder / "strip.csv", folder / "grid.csv")
    declared = with_crs(bare, "EPSG:26911+6360")
    assert declared.control.coordinates[0, 2] == pytest.approx(150.580 * US_FOOT)
    assert with_crs(declared, "EPSG:26911").control.shown[0][0, 2] == pytest.approx(
        45.897, abs=1e-3
    )
    assert relabelled(declared, "EPSG:26911").control.shown[0][0, 2] == pytest.approx(150.580)


def test_heights_from_another_surface_are_doubted(read):
    reading = read("EPSG:26916+5702\n" + table(), crs="EPSG:26916+5703")
    assert "were not changed to North American Vertical Datum 1988" in said(reading)
