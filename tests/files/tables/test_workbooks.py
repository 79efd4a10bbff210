import datetime
import zipfile

import openpyxl
import pytest

from stripgui.errors import InputError
from stripgui.files.points.reading import AmbiguousError, ReadOptions, read_points
from tests.files.known_points import HEADER, POINTS
from tests.places import READING


def rows(ids):
    return [HEADER.split(","), *([name, *point] for name, point in zip(ids, POINTS, strict=False))]


def test_only_text_files_guard_formulas_with_an_apostrophe(read):
    assert read(rows(["'=x", "'-1"])).control.ids == ("'=x", "'-1")
    assert read(f'{HEADER}\n\'=x,1,2,3\n="007",4,5,6\n').control.ids == ("=x", "007")


def test_escapes_are_decoded_once_in_shared_strings(save, tmp_path):
    """Excel keeps text in a table of shared strings, which openpyxl reads in its own way."""
    ids = ["a_x0001_b", "_x005F_x0041_", "_xD83D__xDE00_", "x005F_"]
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    with zipfile.ZipFile(save(rows(range(4)))) as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace('<c r="A', '<c t="s" q="A').replace(' t="n"', "")
    parts[sheet] = parts[sheet].replace('t="s" q="A1"', 'r="A1"').replace(' q="', ' r="')
    items = "".join(f"<si><t>{name}</t></si>" for name in ids)
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{main}">{items}</sst>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        "</Types>", f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    )
    with zipfile.ZipFile(tmp_path / "shared.xlsx", "w") as target:
        for name, text in parts.items():
            target.writestr(name, text)
    control = read_points(tmp_path / "shared.xlsx").control
    assert control.ids == ("a\x01b", "_x0041_", "😀", "x005F_")


def test_a_number_shown_with_leading_zeros_keeps_them(save):
    book = openpyxl.load_workbook(path := save(rows([7, 8.0, 1.5])))
    book.active["A2"].number_format = "000"
    book.save(path)
    assert read_points(path).control.ids == ("007", "8", "1.5")


def test_a_formula_never_calculated_is_not_a_blank(refusal):
    error = refusal([*rows("A"), ["B", 1.5, 2.5, "=D2+1"]])
    assert "sheet Sheet, line 3" in str(error)
    assert "never calculated" in str(error)


def test_the_sheet_is_asked_for_only_if_several_hold_numbers(save):
    book = openpyxl.load_workbook(path := save([["Notes on the survey"]]))
    for name in ("May", "June"):
        sheet = book.create_sheet(name)
        for row in rows([name]):
            sheet.append(row)
        book.save(path)
        if name == "May":
            assert read_points(path).control.ids == ("May",)
    with pytest.raises(AmbiguousError, match=r"sheets May and June.*Choose one") as caught:
        read_points(path)
    assert [one.options for one in caught.value.remedies] == [{"sheet": "May"}, {"sheet": "June"}]
    june = ReadOptions().amended(caught.value.remedies[1])
    assert read_points(path, options=june).control.ids == ("June",)
    with pytest.raises(InputError, match='no sheet "July"'):
        read_points(path, options=ReadOptions(sheet="July"))


@pytest.mark.parametrize(
    ("file", "last"),
    [
        ("workbook_ids/renamed.xlsx", "1.30"),
        ("workbook_ids/repeated.xlsx", "1.10"),
        ("strict_workbook/strict.xlsx", "1.30"),
    ],
)
def test_ids_that_end_in_a_zero_and_strict_open_xml(file, last):
    assert read_points(READING / file).control.ids == ("1.1", "1.2", last)


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (7, "000", "007"),
        (2, "0.0", "2.0"),
        (1.5, "00.00", "01.50"),
        (1.5, "0.0#", "1.5"),
        (1200, "#,##0_);(#,##0)", "1,200"),
        (12, '"GCP-"000', "GCP-012"),
        (12, "\\P0", "P12"),
        (12034, "00-000", "12-034"),
        (1.1 + 0.1, "General", "1.2"),
        (1.5, "@", "1.5"),
        (datetime.datetime(2020, 3, 12), "m-d", "3-12"),
        (datetime.datetime(2020, 3, 12), "d\\-mmm", "12-Mar"),
    ],
)
def test_an_id_is_what_the_cell_shows_but_a_coordinate_keeps_its_digits(
    tmp_path, value, number_format, shown
):
    book = openpyxl.Workbook()
    for row in rows([value, "B"]):
        book.active.append(row)
    book.active["A2"].number_format, book.active["B2"].number_format = number_format, "0.0"
    book.save(path := tmp_path / "points.xlsx")
    control = read_points(path).control
    assert (control.ids, control.coordinates.tolist()) == ((shown, "B"), POINTS[:2])
