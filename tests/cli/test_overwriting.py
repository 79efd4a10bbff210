"""An output replaces an earlier one of its kind, anything else with consent, and never an input."""

import json
import shutil
import zipfile

import ezdxf
import openpyxl
import pytest
from matplotlib.figure import Figure

import stripgui
from tests.places import FIXTURES, ROOT

ADJUST = "adjust", "--sample", "el-salvador", "--crs", "EPSG:5460"
NETWORK = "network", "--sample", "levelling"
EQUATIONS = "equations", "--sample", "triangulation-1962"
WRITERS = [
    *((*ADJUST, "-o", f"points.{end}") for end in ("csv", "txt", "xlsx", "dxf", "geojson")),
    *((*ADJUST, "--report", f"report.{end}") for end in ("html", "pdf")),
    *((*ADJUST, "--plot", f"plot.{end}") for end in ("png", "svg", "pdf")),
    (*ADJUST, "--save", "job.stripgui"),
    (*NETWORK, "-o", "points.csv"),
    (*NETWORK, "--report", "report.html"),
    (*EQUATIONS, "-o", "tables.csv"),
    (*EQUATIONS, "--report", "report.pdf"),
]
each_writer = pytest.mark.parametrize("words", WRITERS, ids=lambda words: f"{words[0]} {words[-1]}")
STRIP, CONTROL = (ROOT / "sample_strips" / f"el_salvador_{n}.csv" for n in ("strip", "control"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_kept(cli, path, *words, why="does not look like"):
    before = path.read_bytes()
    outcome = cli(*words, path)
    assert outcome.status == 1
    assert why in outcome.err
    assert path.read_bytes() == before
    return outcome.err


@each_writer
def test_another_file_needs_consent_and_our_own_does_not(cli, tmp_path, words):
    path = tmp_path / words[-1]
    path.write_text("Notes on the flight\n")
    assert "Overwrite it: --overwrite" in assert_kept(cli, path, *words[:-1])
    assert cli(*words, "--overwrite").status == 0
    assert b"Notes on the flight" not in path.read_bytes()
    assert cli(*words).status == 0


@each_writer
def test_what_the_first_release_wrote_is_replaced(cli, tmp_path, words):
    with zipfile.ZipFile(FIXTURES / "outputs_1.zip") as archive:
        archive.extractall(tmp_path)
    shutil.copy(FIXTURES / "format_1.stripgui", "job.stripgui")
    before = (tmp_path / words[-1]).stat().st_ino
    assert cli(*words).status == 0
    assert (tmp_path / words[-1]).stat().st_ino != before


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("a.pdf", (*ADJUST, "--report"), (*ADJUST, "--plot")),
        ("a.pdf", (*ADJUST, "--plot"), (*ADJUST, "--report")),
        ("a.json", (*ADJUST, "--save"), (*ADJUST, "-o")),
        ("a.json", (*ADJUST, "-o"), (*ADJUST, "--save")),
        ("a.csv", (*ADJUST, "-o"), (*EQUATIONS, "-o")),
        ("a.csv", (*EQUATIONS, "-o"), (*NETWORK, "-o")),
    ],
)
def test_an_output_of_another_kind_is_kept(cli, tmp_path, name, first, second):
    assert cli(*first, name).status == 0
    assert_kept(cli, tmp_path / name, *second)


@pytest.mark.parametrize(
    "contents",
    [
        STRIP.read_bytes(),
        CONTROL.read_bytes(),
        b"id,easting,northing,height\nA,1.000,2.000,3.000\n",
        b"id,easting,northing,height,sigma_easting,role\nA,1.000,2.000,3.000,0.010,check\n",
        b"id,easting,northing,height,extrapolated,remark\nA,1.000,2.000,3.000,false,moved\n",
        b"id\n",
        b"\n\n",
        b"\xef\xbb\xbf",
        bytes(range(256)),
        b'"' + b"x" * 200_000,
    ],
    ids=range(10),
)
def test_a_table_that_is_no_export_stops_the_whole_run(cli, save, tmp_path, contents):
    path = save(contents)
    assert_kept(cli, path, *ADJUST, "--save", "job.stripgui", "-o")
    assert list(tmp_path.iterdir()) == [path]


def test_an_export_of_few_columns_is_replaced_as_its_options_change(cli):
    for options in (
        "--export-columns id,easting,northing,height",
        "--export-columns id,easting,northing,height --decimals 1",
        "--export-columns id,height --decimals 1 --decimal-comma",
        "--export-columns height --decimals 1",
        "--export-columns id --decimals 1",
        "",
    ):
        assert cli(*ADJUST, *options.split(), "-o", "a.csv").status == 0, options
    for sample in ("el-salvador", "simulated-block", "el-salvador"):
        words = "adjust", "--sample", sample, "--export-columns", "id,easting,northing"
        assert cli(*words, "-o", "a.csv").status == 0


def test_other_programs_files_of_the_same_format_are_kept(cli, save, tmp_path):
    assert_kept(cli, save([["id", "easting"], ["A", 1.0]]), *ADJUST, "-o")
    ezdxf.new().saveas("site.dxf")
    assert_kept(cli, tmp_path / "site.dxf", *ADJUST, "-o")
    assert_kept(cli, save('{"type": "FeatureCollection", "features": []}', "a.json"), *ADJUST, "-o")
    assert_kept(cli, save("<!DOCTYPE html><h1>stripgui</h1>", "a.html"), *ADJUST, "--report")
    figure = Figure()
    figure.add_subplot().plot([1, 2])
    for name in ("chart.png", "chart.svg", "chart.pdf"):
        figure.savefig(name)
        assert_kept(cli, tmp_path / name, *ADJUST, "--plot")


def test_a_workbook_that_has_been_worked_on_is_kept(cli, tmp_path):
    for edit in (
        lambda book: book.create_sheet("Volumes"),
        lambda book: setattr(book.properties, "lastModifiedBy", "Surveyor"),
    ):
        assert cli(*ADJUST, "-o", "a.xlsx", "--overwrite").status == 0
        edit(book := openpyxl.load_workbook("a.xlsx"))
        book.save("a.xlsx")
        assert_kept(cli, tmp_path / "a.xlsx", *ADJUST, "-o")


def test_projects_are_told_by_their_contents(cli, save):
    old = json.loads((FIXTURES / "format_1.stripgui").read_bytes())
    assert_kept(cli, save(json.dumps(old | {"version": 99}), "new.stripgui"), *ADJUST, "--save")
    assert_kept(cli, save('{"format": "other", "version": 1}', "a.json"), *ADJUST, "--save")
    for contents in (b"", json.dumps(old, sort_keys=True).encode("utf-16")):
        assert cli(*ADJUST, "--save", save(contents, "job.txt")).status == 0


def test_python_gives_consent_by_a_keyword(save):
    project = stripgui.open_sample("el-salvador")
    adjustment = stripgui.adjust(project)
    for name, write in {
        "a.csv": adjustment.export,
        "a.html": adjustment.write_report,
        "a.txt": lambda path, **consent: stripgui.save_project(project, path, **consent),
    }.items():
        path = save("notes", name)
        with pytest.raises(stripgui.StripguiError, match="does not look like"):
            write(path)
        assert path.read_text() == "notes"
        write(path, overwrite=True)
        write(path)
        assert path.stat().st_size > 1000


@pytest.mark.parametrize(
    ("version", "carry"), [(1, shutil.move), (2, shutil.move), (2, shutil.copytree)]
)
@pytest.mark.parametrize(
    ("project", "data"), [(".", "."), (".", "data"), ("work", "data"), ("work", ".")]
)
def test_inputs_stay_protected_when_the_job_is_moved(cli, tmp_path, version, carry, project, data):
    for folder in (project, data):
        (tmp_path / "first" / folder).mkdir(parents=True, exist_ok=True)
    strip, control = (shutil.copy(file, f"first/{data}") for file in (STRIP, CONTROL))
    path = tmp_path / "first" / project / "job.stripgui"
    assert cli("adjust", strip, "--control", control, "--save", path).status == 0
    if version == 1:
        saved = json.loads(path.read_bytes())
        del saved["relative_sources"]
        path.write_text(json.dumps(saved | {"version": 1}))
    for old, new in (("first", "second"), ("second", "third")):
        carry(old, new)
        path = tmp_path / new / project / "job.stripgui"
        for folder in {"first", new} if carry is shutil.copytree else {new}:
            for file, option in ((STRIP, "-o"), (CONTROL, "--save")):
                target = tmp_path / folder / data / file.name
                assert_kept(cli, target, "adjust", path, "--overwrite", option, why="is an input")
        assert cli("adjust", path, "--save", path, "-o", f"{new}/points.csv").status == 0


def test_inputs_stay_protected_when_only_the_project_is_moved(cli, tmp_path):
    strip = tmp_path / shutil.copy(STRIP, "strip.csv")
    stripgui.save_project(stripgui.read_project(strip, CONTROL), "job.stripgui")
    (tmp_path / "away").mkdir()
    adjustment = stripgui.adjust(stripgui.load_project(shutil.move("job.stripgui", "away")))
    with pytest.raises(stripgui.StripguiError, match="is an input"):
        adjustment.export(strip, overwrite=True)
    assert adjustment.export("away/strip.csv") == ()
