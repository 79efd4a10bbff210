import zipfile

import openpyxl
import pytest

from stripgui.errors import OutputError
from stripgui.files.export import ExportOptions, export_points, workbook


def test_numbers_are_numbers_and_ids_are_text(job, tmp_path):
    export_points(job, tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert list(sheet.values)[1:] == [
        ("007", 500000, 0, -6.081, 0.12, 0.13, 0.15, "control", 0.21, -0.12, 0.4, False),
        ("=A1", 501000.124, 0, None, 0.2, 0.2, None, "pass", None, None, None, True),
    ]
    assert (sheet["A3"].data_type, sheet["B3"].number_format) == ("s", "0.000")


def test_awkward_ids_are_stored_as_the_standard_asks(make, tmp_path):
    export_points(make(["#N/A", "=1+1", "a\x01b", "_x0041_"]), tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist())
    for stored in ("#N/A", "=1+1", "a_x0001_b", "_x005F_x0041_"):
        assert f"<t>{stored}</t>" in xml
    assert "<f>" not in xml


def test_the_header_counts_against_the_row_limit(job, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    with pytest.raises(OutputError, match=r"a\.xlsx.*there are 2.*\.csv"):
        export_points(job, tmp_path / "a.xlsx")


def test_an_id_is_not_cut_short(make, tmp_path):
    with pytest.raises(OutputError, match="32,767"):
        export_points(make(["x" * 32_768]), tmp_path / "a.xlsx")


def test_markup_and_spaces_in_ids_stay_text(make, tmp_path):
    ids = ["<b>&amp;</t></is></c>", " a ", "a\nb", "]]>", "東京", "1.10", "TRUE", "</sheetData>"]
    export_points(make(ids), tmp_path / "a.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"][1:]
    assert [(c.value, c.data_type, c.number_format) for c in cells] == [(i, "s", "@") for i in ids]


def test_rows_follow_on_across_batches_in_the_columns_chosen(make, tmp_path, ogrinfo):
    options = ExportOptions(("northing", "sigma_height", "id"), decimals=0)
    export_points(make([f"P{row}" for row in range(4001)]), tmp_path / "a.xlsx", options)
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)
    assert rows == [options.names, *((1_500_000 + row, None, f"P{row}") for row in range(4001))]
    found = ogrinfo(tmp_path / "a.xlsx")
    assert "= P4000\n" in found
    assert "= 1504000\n" in found
