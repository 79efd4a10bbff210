from collections import Counter

import ezdxf
import numpy as np
import pytest

from stripgui.files.export import ExportOptions, export_points


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.dxf"


def on(path, layer):
    return list(ezdxf.readfile(path).modelspace().query(f'*[layer=="{layer}"]'))


def test_points_labels_and_vectors(job, path):
    (note,) = export_points(job, path)
    assert not ezdxf.readfile(path).audit().has_errors
    assert on(path, "POINTS_CONTROL")[0].dxf.location == (500_000, 0, -6.081)
    assert on(path, "POINTS_PASS_NO_HEIGHT")[0].dxf.location == (501_000.124, 0, 0)
    assert "No height" in note
    assert [label.dxf.text for label in on(path, "LABELS")] == ["007", "=A1"]
    assert [label.dxf.text for label in on(path, "HEIGHTS")] == ["-6.081"]
    # A twentieth of 1000 m over 0.4 m is 125, which rounds down to 100.
    assert any("exaggerated 100 x" in line.dxf.text for line in on(path, "NOTES"))
    assert on(path, "RESIDUALS_PLAN")[0].dxf.end.isclose((500_021, -12, -6.081))
    assert on(path, "RESIDUALS_HEIGHT")[0].dxf.end.isclose((500_000, 40, -6.081))


def test_gdal_reads_it(job, path, ogrinfo):
    export_points(job, path, ExportOptions(exaggeration=1000))
    found = ogrinfo(path)
    assert "POINT Z (500000 0 -6.081)" in found
    assert "LINESTRING Z (500000 0 -6.081,500210 -120 -6.081)" in found


def test_gdal_reads_the_ids_unchanged(make, path, ogrinfo):
    ids = ["%%d", "5%%%c", r"a\Pb", "x^J^", r"\U+0041", "Peñón", "東京", r"{\P%%u^}", "50%"]
    export_points(make(ids), path)
    found = ogrinfo(path)
    for name in ids:
        assert f"Text (String) = {name}\n" in found


def test_a_line_break_in_an_id_does_not_break_the_file(make, path):
    export_points(make(["a\nb"]), path)
    assert on(path, "LABELS")[0].dxf.text == "a^Jb"


@pytest.mark.parametrize(("unit", "code"), [("m", 6), ("ft", 2), ("us-ft", 21)])
def test_units(make, path, unit, code):
    export_points(make(["A"], unit=unit, crs=None), path)
    assert ezdxf.readfile(path).header["$INSUNITS"] == code


def test_a_point_without_a_position_is_named(make, path):
    (note,) = export_points(make("AB", [(1, 2, 3), (np.nan, np.nan, 2)]), path)
    assert "not drawn: 1 point (B)" in note
    assert note in [line.dxf.text for line in on(path, "NOTES")]


def test_a_drawing_of_several_batches_is_sound(make, path):
    ids = [f"P{row}" for row in range(2000)] + ["東" * 600, "0\nENDSEC"]
    residuals = dict.fromkeys(range(2002), (0.1, 0.1, 0.1))
    export_points(make(ids, residuals=residuals, roles={2001: "rejected plan"}), path)
    drawing = ezdxf.readfile(path)
    audit = drawing.audit()
    assert not (audit.errors or audit.fixes)
    used = Counter(entity.dxf.layer for entity in drawing.modelspace())
    assert set(used) == {layer.dxf.name for layer in drawing.layers} - {"0", "Defpoints"}
    assert (used["POINTS_PASS"], used["LABELS"], used["RESIDUALS_PLAN"]) == (2001, 2002, 2002)
    (long,) = drawing.modelspace().query("MTEXT")
    assert ezdxf.decode_dxf_unicode(long.text) == ids[2000]
    lines = path.read_text("cp1252").splitlines()
    pairs = zip(lines[::2], lines[1::2], strict=True)
    seed, *handles = (int(value, 16) for code, value in pairs if int(code) in (5, 105))
    assert len(set(handles)) == len(handles)
    assert max(handles) < seed
