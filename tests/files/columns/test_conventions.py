"""The customs of other programs and other countries."""

import pytest
from numpy.testing import assert_allclose

import stripgui
from stripgui.files.columns.table import MOST_COLUMNS
from stripgui.files.points.reading import read_points
from tests.files.known_points import HEADER, IDS, POINTS, position, said, table
from tests.places import READING

# A projection in which a degree is 100 km, so that it can be undone by hand.
DEGREES = "+proj=eqc +R=5729577.951308232 +lon_0=174"
SITE = [(36, 12, 10.5, 174, 30, 5.2), (36, 12, 18.1, 174, 30, 21.9), (36, 13, 1.7, 174, 29, 58.6)]


def degrees_of(reading):
    return reading.control.coordinates / [1e5, 1e5, 1] + [174, 0, 0]


def in_degrees(read, text):
    return degrees_of(read(text, crs=DEGREES, file_crs="+proj=longlat +R=5729577.951308232"))


def test_degrees_minutes_and_seconds_with_spaces(read):
    found = in_degrees(read, (READING / "dms_with_spaces/control.txt").read_bytes())
    assert_allclose(found[0], [174.501444, -36.202917, 52.1], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{k} {0} {1} {2} S {3} {4} {5} E 5{k}.5"),
        ("", "{k}   {3} {4} {5} E   {0} {1} {2} S   5{k}.5  fence post"),
        ("", "{0} {1} {2} s {3} {4} {5} e 5{k}.5"),
        ("", "{k} S {0} {1} {2} E {3} {4} {5} 5{k}.5"),
        ("", "{k} {0} {1} {2}S {3} {4} {5}E 5{k}.5"),
        ("", "{k} -{0} {1} {2} {3} {4} {5} 5{k}.5"),
        ("", "{k} {0}° {1}' {2}\" S {3}° {4}' {5}\" E 5{k}.5"),
        ("", "{k} {0}°{1}'{2}\"S {3}°{4}'{5}\"E 5{k}.5"),
        ("", "{k} {0}:{1}:{2}S {3}:{4}:{5}E 5{k}.5"),
        ("", "{k},{0} {1} {2} S,{3} {4} {5} E,5{k}.5"),
        ("", "{k}\t{0} {1} {2} S\t{3} {4} {5} E\t5{k}.5"),
        ("", "{k},{0},{1},{2},S,{3},{4},{5},E,5{k}.5"),
        ("Point Latitude Longitude Height", "{k} {0} {1} {2} S {3} {4} {5} E 5{k}.5"),
        ("id,lat,lon,h", "{k},-{0} {1} {2},{3} {4} {5},5{k}.5"),
        ("id,lat,min,sec,NS,lon,min,sec,EW,h", "{k},{0},{1},{2},S,{3},{4},{5},E,5{k}.5"),
        ("id,lat,,,lon,,,h", "{k},-{0},{1},{2},{3},{4},{5},5{k}.5"),
    ],
)
def test_however_the_angles_are_cut_up(read, header, row):
    rows = [row.format(*angles, k=k) for k, angles in enumerate(SITE, 1)]
    expected = [
        [d + m / 60 + s / 3600, -(a + b / 60 + c / 3600), 50.5 + k]
        for k, (a, b, c, d, m, s) in enumerate(SITE, 1)
    ]
    assert_allclose(in_degrees(read, "\n".join([header, *rows])), expected, rtol=0, atol=1e-9)


def test_a_slip_in_an_angle_is_named(refusal):
    text = (READING / "dms_with_spaces/control.txt").read_text().replace("36 12 31", "36 72 31")
    assert "line 3" in str(refusal(text, crs="2193"))


def test_micmacs_format_line(cli):
    document = cli("inspect", READING / "micmac_format_line/control.txt", "--json").json
    assert position(document, "T1") == [3000, 8000, 102]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("点号,X,Y,H", "gb18030"),
        ("点名,X坐标,Y坐标,高程", "utf-8"),
        ("点名,X座標,Y座標,標高", "cp932"),
        ("Имя,X,Y,H", "cp1251"),
        ("Номер точки,Х,У,Н", "utf-8"),
    ],
)
def test_x_is_north_under_chinese_japanese_and_russian_headings(read, header, encoding):
    text = f"{header}\nA,8000.5,3000.5,102.5\nB,8012.5,3210.5,109.5".encode(encoding)
    reading = read(text, "control")
    assert reading.control.coordinates[0].tolist() == [3000.5, 8000.5, 102.5]
    assert "X was read as northing" in said(reading) and not reading.plain


def test_unless_the_numbers_show_otherwise(read):
    reading = read(table("Имя,X,Y,H"))
    assert reading.control.coordinates.tolist() == POINTS and not reading.plain
    regional = read("Имя,X,Y,H\nA,412345.12,1312345.12,150.1")
    assert regional.control.coordinates.tolist() == [[1312345.12, 412345.12, 150.1]]


def test_a_closing_record():
    control = read_points(READING / "closing_record/control.dat").control
    assert (len(control.ids), *control.coordinates[0]) == (5, 431000, 4612000, 2)


@pytest.mark.parametrize(
    "record", ["-99", "-999,0,0,0", "9999,0.000,0.000,0.000", "0,0,0,0", "END,0,0,0", "-1,-1,-1,-1"]
)
@pytest.mark.parametrize("header", ["", "id,N,E,H"])
def test_other_closing_records(read, header, record):
    reading = read(table(header, "{i},{n},{e},{h}", foot=record))
    assert (reading.control.ids, reading.control.coordinates.tolist()) == (IDS, POINTS)
    assert "closes the list" in said(reading)


def test_a_total_does_not_hide_the_size_of_the_coordinates(read):
    reading = read(table("id,Y,X,Z", foot="Total,2002082.158,18001346.380,406.600"))
    assert reading.control.coordinates.tolist() == POINTS


def test_small_numbers_under_a_systems_code_are_control(read):
    assert read("# EPSG:3857\nid,X,Y,Z\nA,10.5,20.5,3.5\nB,400.5,300.5,4.5").control


def test_a_strips_origin_closes_nothing(read):
    assert list(read("id,x,y,z\n1,5.5,2.5,1.5\n9999,1,2,3\n0,0,0,0").strip.ids) == [
        "1",
        "9999",
        "0",
    ]


def test_a_list_of_columns_may_begin_with_a_dash(cli):
    names = "-,id,easting,northing,height"
    document = cli(
        "inspect", READING / "leading_dash/control.txt", "--columns", names, "--json"
    ).json
    assert position(document, "101") == [3000, 8000, 102]


def test_a_script_may_name_the_columns_in_one_text(save):
    strip = save("a,1,2,3\nb,4,5,6", "strip.csv")
    names = {"strip_columns": "id,y,x,z", "control_columns": "id, northing, easting, height"}
    project = stripgui.read_project(strip, save("a,10,20,30"), **names)
    assert project.control.coordinates.tolist() == [[20, 10, 30]]
    assert project.strips[0].xyz[0].tolist() == [2, 1, 3]


def test_a_second_table_is_named(refusal):
    text = (READING / "two_tables/job.csv").read_text()
    assert "line 12: a second table begins" in str(refusal(text))
    assert "line 12: a second table begins" in str(
        refusal(text.replace(",", " ").replace(" (", "("))
    )
    alike = text.replace("N (Y),E (X),Z (H)", "x,y,z")
    assert "A second table begins on line 12" in str(refusal(alike))


def odm(*labels):
    rows = (
        f"41201{k}.5 6120020.25 101.5 1{photo}0 200 DJI_{photo}.JPG {label.format(photo)}"
        for k, label in enumerate(labels)
        for photo in (1, 2)
    )
    return "\n".join(["WGS84 UTM 32S", *rows])


def test_opendronemaps_labels_and_check_points():
    assert read_points(READING / "odm_check_points/gcp_list.txt").control.check == {"CHK-4"}
    ids = read_points(READING / "odm_labels/spaces.txt").control.ids
    assert ids == ("GCP 1", "GCP 2", "GCP 3", "GCP 4")


@pytest.mark.parametrize(
    ("labels", "ids"),
    [
        (("North corner", "gate", "CHK-old oak 2"), ("North corner", "gate", "CHK-old oak 2")),
        (("GCP 1.1", "GCP 1.2"), ("GCP 1.1", "GCP 1.2")),
        (("GCP 1 0.02 0.05", "GCP 2 0.02 0.05"), ("GCP 1", "GCP 2")),
        (("a view{}", "b view{}"), ("a", "b")),
    ],
)
def test_a_label_runs_on_until_the_extra_fields(read, labels, ids):
    control = read(odm(*labels)).control
    assert control.ids == ids
    assert control.check == {name for name in ids if name.startswith("CHK-")}


def marked(*kinds, header="id,x,y,z,kind"):
    rows = (f"P{k},{k}0.5,{k * k}.5,3.5,{kind}" for k, kind in enumerate(kinds))
    return "\n".join([header, *rows])


@pytest.mark.parametrize("header", ["id,x,y,z,kind", ""])
@pytest.mark.parametrize("word", ["PP", "p.p.", "nadir", "Nadir point", "punto principal"])
def test_words_for_a_principal_point(read, header, word):
    assert read(marked(word, "", "pass", word, header=header)).strip.principal == ("P0", "P3")


def test_pp_on_most_rows_is_a_pass_point(read):
    reading = read(marked("GCP", "PP", "PP", "PP"))
    assert not reading.strip.principal and "taken for pass points" in said(reading)
    assert read(marked("nadir", "PP", "nadir")).strip.principal == ("P0", "P2")


def wide(count):
    header = ",".join(["id", *(f"note{k}" for k in range(count)), HEADER.partition(",")[2]])
    return table(header, "{i}," + "a," * count + "{e},{n},{h}")


def test_a_wide_table_is_read_up_to_a_limit_that_is_named(read, refusal):
    assert read(wide(MOST_COLUMNS - 4)).control.coordinates.tolist() == POINTS
    assert "limit of 1,000" in str(refusal(wide(MOST_COLUMNS)))
