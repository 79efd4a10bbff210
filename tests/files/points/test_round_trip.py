"""What stripgui exports, it reads back."""

import numpy as np
import pytest

from stripgui.files.export import ExportOptions, export_points
from stripgui.files.points.reading import read_points
from stripgui.points import AdjustedPoints

IDS = (
    *(
        "007",
        "//a",
        "7",
        "1.10",
        "1e5",
        "1,5",
        "=A1",
        "'=x",
        "''+1",
        "-",
        "-5",
        "@a",
        '="9"',
        "'q'",
    ),
    *(
        "#1",
        "#N/A",
        "a // b",
        "a # b",
        "n/a",
        "a;b",
        "a|b",
        "a\tb",
        'a"b',
        '"',
        "P 1",
        "<b>",
        "$x$",
    ),
    *("Peña", "点", "_x0041_", "_x005F_", "id", "total", "Mean", "sep=;", "---"),
)
FORMS = {
    "default": ExportOptions(),
    "semicolons": ExportOptions(decimal_mark=","),
    "tabs": ExportOptions(separator="\t"),
    "bars": ExportOptions(separator="|", byte_order_mark=True),
    "four columns": ExportOptions(("id", "northing", "easting", "height")),
    "id last": ExportOptions(("easting", "northing", "height", "role", "id")),
}


def points(ids):
    random = np.random.default_rng(4)
    coordinates = random.uniform([-900, 611_000, -20], [900, 612_000, 50], (len(ids), 3)).round(3)
    coordinates[1, 2] = coordinates[2, :2] = np.nan
    sigmas = np.full(coordinates.shape, 0.125)
    return AdjustedPoints(ids, coordinates, sigmas, roles={0: "check"}, residuals={0: (1, 2, 3)})


def check(ids, path, options):
    export_points(written := points(ids), path, options)
    control = read_points(path).control
    assert control.ids == ids
    np.testing.assert_array_equal(control.coordinates, written.coordinates)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("form", FORMS)
def test_awkward_ids(tmp_path, form, suffix):
    check(IDS, tmp_path / f"out{suffix}", FORMS[form])


def test_control_characters_in_a_workbook(tmp_path):
    check(("a\x01b", "a\rb", "a\nb"), tmp_path / "out.xlsx", ExportOptions())


@pytest.mark.parametrize("form", ["default", "semicolons", "four columns"])
def test_a_large_export(tmp_path, form):
    check((*(f"P{n}" for n in range(25_000)), *IDS), tmp_path / "out.csv", FORMS[form])
