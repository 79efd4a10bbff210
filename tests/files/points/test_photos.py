import pytest

from stripgui.errors import InputError
from stripgui.files.points.photos import holds_photos, read_fiducials, read_photos
from stripgui.files.tables.options import ReadOptions

ROWS = [
    ("01", "007", 1.5, -2.25),
    ("01", "7", 30.5, 40.75),
    ("01", "8", -3.5, 9.5),
    ("02", "007", -90.5, -2.5),
]
EXPECTED = {(id, photo): [x, y] for photo, id, x, y in ROWS}


def table(header, line):
    return header + "\n" + "".join(line.format(*row) + "\n" for row in ROWS)


def values(reading):
    (measured,) = reading.strips.values()
    return {key: measured.xy[row].tolist() for key, row in measured.rows.items()}


PLAIN = table("photo,id,x,y", "{},{},{},{}")


@pytest.mark.parametrize(
    "contents",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.encode("utf-16"),
        "Job 12, flown 1968\n\n" + PLAIN,
        PLAIN + "photo,id,x,y\n",
        table("Y (mm)\tX (mm)\tPoint ID\tImage name\tsigma x", "{3}\t{2}\t{1}\t{0}\t0.005"),
        table("# photo id x y", "{} {} {} {}"),
        table("photo_id,point_id,col,row\n,,px,px", "{},{},{},{}"),
        table("Foto;Punto;x;y", "{};{};{};{}"),
        [["photo", "id", "x", "y"], *map(list, ROWS)],
    ],
    ids=lambda contents: repr(contents)[:40],
)
def test_forms_of_one_table(save, contents):
    assert holds_photos(path := save(contents))
    assert values(read_photos(path)) == EXPECTED


@pytest.mark.parametrize("line", ["{} {} {} {}", "{1} {0} {2} {3}"])
def test_without_a_header_the_guess_is_stated(save, line):
    reading = read_photos(save(table("", line)))
    assert values(reading) == EXPECTED and "no header" in reading.warnings[0]


def test_named_columns_and_strips(save):
    path = save(table("a,b,c,d,e,f", "{3},{2},0,{1},{0},S{0}"))
    reading = read_photos(path, ReadOptions(columns=("y", "x", "-", "id", "photo", "strip")))
    assert {name: len(one.ids) for name, one in reading.strips.items()} == {"S01": 3, "S02": 1}


@pytest.mark.parametrize(
    "text",
    ["id,x,y,photo\nA,1.5,2.5,a.jpg\nB,3.5,4.5,a.jpg\n", "id,x,y,z,photo\nA,1,2,3,a\nA,1,2,3,b\n"],
)
def test_points_that_only_name_a_photograph_are_not_taken(save, text):
    assert not holds_photos(save(text))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("02,9,1.5,", "line 6 has no y"),
        (",9,1.5,2", "line 6 has no photo"),
        ("02,9,1.5,2.o", 'line 6: the y "2.o" is not a number'),
        ("02,9,1,5,2,5", "line 6 has 6 cells"),
        ("02,9,1e30,2", "line 6: no photograph is so large"),
        ("01,7,35.5,40.75", "7 is on photograph 01 in lines 3 and 6"),
    ],
)
def test_a_bad_line_is_named(save, line, words):
    with pytest.raises(InputError, match=words):
        read_photos(save(PLAIN + line))


def test_repeated_pointings(save):
    path = save(PLAIN + "01,7,30.51,40.75")
    reading = read_photos(path)
    assert values(reading)["7", "01"] == pytest.approx([30.505, 40.75])
    assert "mean was taken" in reading.warnings[0]
    assert values(read_photos(path, ReadOptions(repeats="last")))["7", "01"] == [30.51, 40.75]


@pytest.mark.parametrize("header", ["", "mark,x,y\n"])
def test_fiducials(save, header):
    marks = read_fiducials(save(header + "1,-106.001,106\n2,106,105.998\n"))
    assert marks == (("1", -106.001, 106), ("2", 106, 105.998))
