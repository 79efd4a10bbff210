import csv
import subprocess
import sys
from decimal import ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest

from stripgui.errors import InputError
from stripgui.files.export import ExportOptions, delimited, export_points


@pytest.fixture(params=["small", "bulk"])
def written(request, tmp_path, monkeypatch):
    """Every test holds for both routes to a CSV."""
    if request.param == "bulk":
        monkeypatch.setattr(delimited, "BULK_FROM", 0)

    def write(points, **options):
        export_points(points, tmp_path / "out.csv", ExportOptions(**options))
        return (tmp_path / "out.csv").read_bytes().decode()

    return write


def test_default_columns(written, job):
    assert written(job) == (
        "id,easting,northing,height,sigma_easting,sigma_northing,sigma_height,role,"
        "residual_easting,residual_northing,residual_height,extrapolated\n"
        "007,500000.000,0.000,-6.081,0.120,0.130,0.150,control,0.210,-0.120,0.400,false\n"
        "'=A1,501000.124,0.000,,0.200,0.200,,pass,,,,true\n"
    )


def test_order_decimal_comma_and_no_header(written, job):
    columns = ("height", "easting", "id")
    text = written(job, columns=columns, decimals=1, decimal_mark=",", header=False)
    assert text == "-6,1;500000,0;007\n;501000,1;'=A1\n"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}") for name in ("=A1", "+1", "-5", "@x", "\tx", "\rx", "''=x")),
        *((name, name) for name in ("'a", "a-1", "a,b", 'a"b', "a\nb", " a", "a ", "#1", "Ñ")),
        ("a\0", "a\0"),
        pytest.param("x" * 2_000, "x" * 2_000, id="long"),
    ],
)
def test_ids_stay_text(written, make, name, cell):
    text = written(make(["first", name, "last"]), columns=("id", "height"), header=False)
    rows = list(csv.reader(text.splitlines(keepends=True)))
    assert rows == [["first", "10.000"], [cell, "10.000"], ["last", "10.000"]]


def test_ids_that_readers_would_skip_or_trim_are_quoted(written, make):
    for name in ("#1", " a", "a ", "a;=1"):
        assert written(make([name]), columns=("id",)) == f'id\n"{name}"\n'


@pytest.mark.parametrize("decimals", [0, 1, 3, 4, 9])
@pytest.mark.parametrize("size", [10, 10**9, 10**17])
def test_rounding_is_that_of_the_exact_value(written, make, decimals, size):
    halves = (np.random.default_rng(1).integers(-size, size, 500) + 0.5) / 10**decimals
    values = np.c_[halves, np.nextafter(halves, np.inf), np.nextafter(halves, -np.inf)]
    points = make([f"P{row}" for row in range(500)], values)
    columns = ("easting", "northing", "height")
    text = written(points, columns=columns, decimals=decimals, header=False)
    place = Decimal(10) ** -decimals
    exact = [Decimal(value).quantize(place, ROUND_HALF_EVEN) + 0 for value in values.ravel()]
    assert text.replace(",", " ").split() == [f"{value:f}" for value in exact]


@pytest.mark.parametrize("decimals", range(10))
def test_numbers_of_every_length_side_by_side(written, make, decimals):
    sizes = [0, 1e-10, 0.9999999996, 9_999.9999, 10_000, 10_001, 100_000.01, 1_000_000.05]
    if decimals < 7:
        sizes += [1e8, 100_000_001.25]
    points = make(map(str, sizes), [(size, -size, np.nan if size < 1 else 7) for size in sizes])
    columns = ("easting", "height", "northing")
    assert written(points, columns=columns, decimals=decimals, header=False) == "".join(
        f"{size:.{decimals}f},{'' if size < 1 else f'{7:.{decimals}f}'},{-size:z.{decimals}f}\n"
        for size in sizes
    )


def test_rows_keep_their_order_and_residuals_across_batches(written, make, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH", 500)
    marked = (4_000, 0, 499, 500, 1_999, 2_000)
    points = make(
        [str(row) for row in range(4_001)],
        roles=dict.fromkeys(marked, "check"),
        residuals={row: (row, 0, 0) for row in marked},
    )
    text = written(points, columns=("id", "northing", "role", "residual_easting"), decimals=0)
    assert text.splitlines()[1:] == [
        f"{row},{1_500_000 + row}," + (f"check,{row}" if row in marked else "pass,")
        for row in range(4_001)
    ]


def test_byte_order_mark_never_hides_the_header_unasked(written, make, tmp_path):
    assert written(make(["Peñón"])).startswith("id,")
    assert "Excel" in export_points(make(["Peñón"]), tmp_path / "a.csv")[0]
    assert written(make(["Peñón"]), byte_order_mark=True).startswith("\ufeffid,")
    assert written(make(["Peñón"]), decimal_mark=",").startswith("\ufeffid;")
    assert written(make(["Penon"]), decimal_mark=",").startswith("id;")


def test_a_small_job_imports_nothing_heavy(tmp_path):
    script = """
import sys, numpy
from stripgui.files.export import export_points
from stripgui.points import AdjustedPoints
import stripgui.report.write
export_points(AdjustedPoints(("A",), numpy.ones((1, 3)), numpy.ones((1, 3))), sys.argv[1])
heavy = {"polars", "openpyxl", "ezdxf", "pyproj", "reportlab", "matplotlib"} & set(sys.modules)
assert not heavy, heavy
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.csv"], check=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ("id", "x")}, "no column 'x'.*easting"),
        ({"columns": ("id", "id")}, "twice"),
        ({"columns": ()}, "no columns"),
        ({"decimals": -1}, "0 to 9"),
        ({"separator": ",", "decimal_mark": ","}, "semicolon"),
        ({"separator": " "}, "cannot separate"),
        ({"decimal_mark": "'"}, "no decimal mark"),
        ({"exaggeration": 0}, "above zero"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        ExportOptions(**options)
