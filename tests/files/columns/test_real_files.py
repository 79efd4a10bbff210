"""Other people's control files. Expected values are cut from their lines by plain splitting."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stripgui.files.points.reading import AmbiguousError, ReadOptions, read_points
from tests.files.known_points import said


@pytest.fixture
def folder(shared):
    return shared / "control_files"


def cells(path, separator, skip):
    lines = path.read_text(encoding="latin-1").splitlines()[skip:]
    rows = [[cell.strip() for cell in line.split(separator)] for line in lines]
    return [row for row in rows if any(row) and not row[0].startswith("#")]


def floats(rows, *columns):
    return [[float(row[column]) for column in columns] for row in rows]


@pytest.mark.parametrize("role", [None, "control"])
@pytest.mark.parametrize(
    ("name", "separator", "skip", "columns"),
    [
        ("dbat_weighted.txt", ",", 1, (2, 3, 4)),
        ("metashape_export_lv95.txt", ";", 2, (2, 3, 4)),
        ("metashape_input_rail.csv", ";", 0, (1, 2, 3)),
        ("micmac_template_GCP.txt", None, 0, (1, 2, 3)),
        ("survey_excel_two_headers.csv", ",", 2, (12, 11, 13)),
    ],
)
def test_ids_and_coordinates(folder, name, separator, skip, columns, role):
    rows = cells(folder / name, separator, skip)
    reading = read_points(folder / name, role)
    assert reading.strip is None
    assert reading.control.ids == tuple(row[0] for row in rows)
    assert reading.control.coordinates.tolist() == floats(rows, *columns)


def test_dbat_has_standard_deviations(folder):
    path = folder / "dbat_weighted.txt"
    assert read_points(path).control.sigmas.tolist() == floats(cells(path, ",", 1), 5, 7)


def test_metashape_names_its_system_and_its_check_points(folder):
    path = folder / "metashape_export_lv95.txt"
    control = read_points(path).control
    assert control.crs == "EPSG:2056"
    assert control.check == {row[0] for row in cells(path, ";", 2) if row[1] == "0"}
    assert any(" " in name for name in control.ids)


def test_degrees_are_refused_or_projected(folder):
    from pyproj import Proj

    path = folder / "metashape_lonlat.csv"
    with pytest.raises(AmbiguousError, match=r"in degrees.*such as EPSG:32759") as caught:
        read_points(path)
    assert caught.value.remedies[0].options == {"crs": "EPSG:32759"}
    control = read_points(path, options=ReadOptions(crs="EPSG:32759")).control
    longitude, latitude, height = np.transpose(floats(cells(path, ",", 1), 1, 2, 3))
    expected = np.column_stack([*Proj("EPSG:32759")(longitude, latitude), height])
    np.testing.assert_allclose(control.coordinates, expected, rtol=0, atol=1e-6)


def test_opendronemap_rows_make_ten_points(folder):
    path = folder / "odm_copr_gcp_list.txt"
    reading = read_points(path)
    expected = {row[6]: floats([row], 0, 1, 2)[0] for row in cells(path, None, 1)}
    control = reading.control
    assert len(control.ids) == 10
    assert dict(zip(control.ids, control.coordinates.tolist(), strict=True)) == expected
    assert control.crs == "EPSG:32611"
    assert "heights are all zero" in said(reading)


@pytest.mark.parametrize(
    ("name", "skip", "crs"),
    [("qgis_new_utm.points", 2, "EPSG:6347"), ("qgis_old_sanborn.points", 1, None)],
)
def test_qgis_holds_source_and_ground(folder, name, skip, crs):
    rows = cells(folder / name, ",", skip)
    reading = read_points(folder / name)
    strip, control = reading.strip, reading.control
    assert strip.ids == control.ids
    assert_array_equal(strip.xyz, [[*row, np.nan] for row in floats(rows, 2, 3)])
    assert_array_equal(control.coordinates, [[*row, np.nan] for row in floats(rows, 0, 1)])
    assert [name in control.check for name in control.ids] == [row[4] == "0" for row in rows]
    assert control.crs == crs
    assert "only the plan" in said(reading)


def test_of_three_sets_the_one_taken_is_named(folder):
    reading = read_points(folder / "survey_excel_two_headers.csv")
    assert not reading.plain
    assert "Orthometric Height (Average)" in said(reading)


def test_a_repeated_id_names_both_lines(folder):
    path = folder / "survey_pnezd_duplicate_id.csv"
    with pytest.raises(AmbiguousError, match=r'"1" is repeated.*line 3 .*line 4 '):
        read_points(path)
    control = read_points(path, options=ReadOptions(repeats="number")).control
    assert control.coordinates.tolist() == floats(cells(path, ",", 1), 2, 1, 3)


def test_a_model_and_its_ground_without_a_header(shared):
    path = shared / "strips" / "single_model.txt"
    reading, rows = read_points(path), cells(path, None, 0)
    assert reading.strip.xyz.tolist() == floats(rows, 1, 2, 3)
    assert reading.control.coordinates.tolist() == floats(rows, 4, 5, 6)
