import json

import numpy as np
import pytest

from stripgui.errors import OutputError
from stripgui.files.export import check_export, export_points


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.geojson"


def features(path):
    return json.loads(path.read_bytes(), parse_constant=pytest.fail)["features"]


def test_the_origin_of_utm_16_is_87_west_on_the_equator(job, path):
    assert export_points(job, path) == ()
    first, second = features(path)
    assert first["geometry"]["coordinates"] == pytest.approx([-87, 0], abs=1e-8)
    assert first["properties"]["height"] == -6.081
    assert [second["properties"][key] for key in ("id", "easting", "height")] == [
        "=A1",
        501000.124,
        None,
    ]


def test_gdal_reads_it(job, path, ogrinfo):
    export_points(job, path)
    found = ogrinfo(path)
    for line in ("Feature Count: 2", "WGS 84", "id (String) = 007", "height (Real) = -6.081"):
        assert line in found
    assert "POINT (-86.999999996 0" in found  # 0.4 mm is 3.6e-9 degrees.


@pytest.mark.parametrize(
    ("crs", "unit", "grid", "position"),
    [
        # Northing first in the register: the central meridian of New Zealand's grid.
        ("EPSG:2193", "m", (1_600_000, 5_500_000), (173, None)),
        # Long Island: the false origin, 300 km east, is at 74 W, 40 10' N.
        ("EPSG:2263", "us-ft", (984_250, 0), (-74, 40 + 1 / 6)),
        ("EPSG:32616+5773", "m", (500_000, 0), (-87, 0)),
    ],
)
def test_defining_points_of_grids(make, path, crs, unit, grid, position):
    export_points(make(["A"], [(*grid, 1)], crs=crs, unit=unit), path)
    for found, expected in zip(features(path)[0]["geometry"]["coordinates"], position, strict=True):
        assert expected is None or found == pytest.approx(expected, abs=3e-5)


def test_the_datum_shift_is_applied_and_its_accuracy_told(make, path):
    # At 0, 0 a shift of 100 m along the Y axis is 100 m east on the equator.
    crs = "+proj=tmerc +lon_0=0 +ellps=WGS84 +towgs84=0,100,0"
    (note,) = export_points(make(["A"], [(0, 0, 0)], crs=crs), path)
    east = np.degrees(100 / 6_378_137)
    assert features(path)[0]["geometry"]["coordinates"] == pytest.approx([east, 0], abs=1e-8)
    assert "no stated accuracy" in note
    notes = export_points(make(["A"], [(500_000, 300_000, 0)], crs="EPSG:5460"), path)
    assert "good to about" in notes[0]


@pytest.mark.parametrize(
    ("crs", "message"),
    [
        (None, "not known. Name it, such as EPSG:32616"),
        ("nonsense", "not a known"),
        ("EPSG:4326", "not a projected"),
        ("+proj=utm +zone=16 +ellps=clrk66", "no datum shift"),
    ],
)
def test_unusable_systems_are_refused_early_and_late(make, path, crs, message):
    with pytest.raises(OutputError, match=message):
        check_export(path, crs, ())
    with pytest.raises(OutputError, match=message):
        export_points(make(["A"], crs=crs), path)


@pytest.mark.parametrize(
    ("coordinates", "more", "message"),
    [
        ([(500_000, 0, 0)], {"crs": "EPSG:26716"}, "no datum shift"),
        ([(500_000, 0, 0)], {"unit": "ft"}, "in feet.*metre"),
        ([(984_250, 0, 0)], {"crs": "EPSG:2263", "unit": "ft"}, "US survey foot"),
        ([(1e11, 0, 0)], {}, "outside"),
        ([(500_000, 0, 0), (500_000, 0, 0), (1e11, 0, 0)], {}, "point C lies outside"),
    ],
)
def test_positions_that_would_be_wrong_are_refused(make, path, coordinates, more, message):
    with pytest.raises(OutputError, match=message):
        export_points(make("ABC"[: len(coordinates)], coordinates, **more), path)
    assert not path.exists()


def test_points_far_from_their_zone_are_noted(make, path):
    (note,) = export_points(make(["A"], [(1_500_000, 500_000, 0)]), path)
    assert "outside the area" in note


def test_a_point_without_a_position_is_kept(make, path):
    (note,) = export_points(make("AB", [(500_000, 0, 1), (np.nan, np.nan, 2)]), path)
    assert "1 point (B)" in note
    assert features(path)[1]["geometry"] is None
    assert features(path)[1]["properties"]["height"] == 2
