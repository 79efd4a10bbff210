"""Whatever goes wrong, the operator gets a message and what was on disk is untouched."""

import errno
import io
from pathlib import Path

import numpy as np
import pytest

from stripgui.errors import OutputError
from stripgui.files.export import FORMATS, check_export, delimited, export_points
from stripgui.progress import Cancelled, watched
from stripgui.report.document import Document, Paragraph
from stripgui.report.write import check_report, write_report


@pytest.fixture(params=[*FORMATS, "bulk.csv", ".html", ".pdf"])
def target(request, tmp_path, job, monkeypatch):
    """An existing file, and a call that would replace it."""
    if request.param == "bulk.csv":
        monkeypatch.setattr(delimited, "BULK_FROM", 0)
    path = tmp_path / f"old{request.param}"
    path.write_text("old")
    if path.suffix in FORMATS:
        yield path, lambda inputs=(): export_points(job, path, inputs=inputs, overwrite=True)
    else:
        document = Document("Title", "", [Paragraph("Text")])
        yield path, lambda inputs=(): write_report(document, path, inputs, overwrite=True)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_an_input_is_never_overwritten(target):
    path, write = target
    with pytest.raises(OutputError, match="is an input"):
        write(iter([path]))


def test_a_full_disk(target, monkeypatch):
    class Full(io.FileIO):
        def write(self, data):
            if self.tell() + len(data) > 200:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    real = Path.open
    monkeypatch.setattr(
        Path,
        "open",
        lambda path, mode="r", *more, **named: (
            Full(path, mode) if mode == "x+b" else real(path, mode, *more, **named)
        ),
    )
    with pytest.raises(OutputError, match="No space left"):
        target[1]()


def test_cancelling(target):
    def stop(doing, fraction):
        raise Cancelled

    with watched(stop), pytest.raises(Cancelled):
        target[1]()


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.shp", r"a\.shp.*\.csv.*\.dxf"), ("a", "no extension"), ("gone/a.csv", "does not exist")],
)
def test_bad_names_are_refused_early(tmp_path, name, message):
    with pytest.raises(OutputError, match=message):
        check_export(tmp_path / name, None, ())


def test_bad_report_names_are_refused_early(tmp_path):
    check_report(tmp_path / "A.PDF", ())
    with pytest.raises(OutputError, match=r"a\.docx.*\.html.*\.pdf"):
        check_report(tmp_path / "a.docx", ())
    (tmp_path / "folder.pdf").mkdir()
    with pytest.raises(OutputError, match="not a plain file"):
        check_report(tmp_path / "folder.pdf", ())


@pytest.mark.parametrize("name", ["a.geojson", "a.dxf"])
def test_heights_alone_make_no_map(make, tmp_path, name):
    with pytest.raises(OutputError, match=r"no point has an easting.*\.csv"):
        export_points(make(["BM1"], [(np.nan, np.nan, 5)]), tmp_path / name)


@pytest.mark.parametrize("extension", FORMATS)
def test_an_id_that_is_not_unicode(make, tmp_path, extension):
    with pytest.raises(OutputError, match="not valid Unicode"):
        export_points(make(["a\udcff"]), tmp_path / f"a{extension}")
