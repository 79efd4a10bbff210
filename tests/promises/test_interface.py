"""A script written against a release keeps working. `interface_1.json` is what the release that
wrote project format 1 offered: add to it, and never take from it."""

import inspect
import json

import numpy as np
import pytest

import stripgui
from tests.places import FIXTURES, ROOT
from tests.promises.shapes import options, shape

RELEASED = json.loads((FIXTURES / "interface_1.json").read_text("utf-8"))
STRIP, CONTROL = (ROOT / "sample_strips" / f"el_salvador_{n}.csv" for n in ("strip", "control"))


@pytest.mark.parametrize("command", RELEASED["options"])
def test_every_released_option_is_still_there(cli, command):
    assert set(RELEASED["options"][command]) <= options(cli(*command.split(), "--help").out)


@pytest.mark.parametrize("command", RELEASED["json"])
def test_every_released_json_key_keeps_its_type(cli, command, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert set(RELEASED["json"][command]) - shape(cli(*command.split(), "--json").json) == set()


@pytest.mark.parametrize("method", RELEASED["coefficients"])
def test_every_released_coefficient_keeps_its_name(cli, method):
    found = cli("adjust", "--sample", "el-salvador", "--method", method, "--json").json
    assert set(RELEASED["coefficients"][method]) <= set(found["coefficients"]["el_salvador_strip"])


def test_the_released_options_of_adjust_work_together(cli, tmp_path):
    outputs = {"-o": "a.csv", "--report": "a.html", "--plot": "a.svg", "--save": "a.stripgui"}
    found = cli(
        *("adjust", STRIP, "--control", CONTROL, "--method", "schut-joint", "--heights", "ground"),
        *("--use", "A,B,C,D,E,F,G,H,J,K,M,N,O", "--reject", "M:height,B", "--auto-reject"),
        *("--axis", "O1,O2", "--sigma", "0.25,0.2", "--crs", "EPSG:5460", "--decimals", 2),
        *("--strip-columns", "id,x,y,z,kind", "--control-columns", "id,easting,northing,height"),
        *("--export-columns", "id,height", "--decimal-comma", "--json"),
        *(word for option, name in outputs.items() for word in (option, tmp_path / name)),
    ).json
    uses = {point["id"]: tuple(point["use"].values()) for point in found["points"]}
    assert (found["method"], found["heights"]) == ("schut-joint", "ground")
    assert (uses["M"], uses["L"]) == (("control", "rejected"), ("check", "check"))
    assert (tmp_path / "a.csv").read_text("utf-8-sig").startswith("id;height")
    assert all((tmp_path / name).stat().st_size for name in outputs.values())


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("read_project", "strips control crs strip_columns control_columns"),
        ("open_sample", "name"),
        ("load_project", "path"),
        ("save_project", "project path"),
        ("adjust", "project auto_reject"),
        ("Project.reject", "self point component strip"),
        ("Project.restore", "self point component strip"),
        ("Project.make_check", "self point component"),
        ("Project.use_only", "self points"),
        ("Adjustment.to_dict", "self"),
        ("Adjustment.export", "self path columns decimals"),
        ("Adjustment.write_report", "self path"),
    ],
)
def test_released_parameters_keep_their_names_and_order(name, parameters):
    owner, _, member = name.rpartition(".")
    function = getattr(getattr(stripgui, owner) if owner else stripgui, member)
    now, released = inspect.signature(function).parameters, parameters.split()
    assert list(now)[: len(released)] == released
    assert all(now[added].default is not inspect.Parameter.empty for added in now.keys() - released)


def test_a_script_with_every_released_name(tmp_path):
    project = stripgui.read_project(
        [STRIP],
        control=CONTROL,
        crs="EPSG:5460",
        strip_columns=["id", "x", "y", "z", "kind"],
        control_columns=["id", "easting", "northing", "height"],
    )
    project = project.with_settings(method="harris", heights="ground", axis=("O1", "O2"))
    project = project.reject("J").restore("J").make_check("P", "height").restore("P", "height")
    stripgui.save_project(project, tmp_path / "job.stripgui")
    adjustment = stripgui.adjust(stripgui.load_project(tmp_path / "job.stripgui"), auto_reject=True)
    assert isinstance(adjustment, stripgui.Adjustment)
    assert isinstance(adjustment.project, stripgui.Project)
    m = adjustment.ids.index("M")
    # The thesis has M at 4.70 m, and that height is 1.38 m too low.
    assert adjustment.coordinates[m, 2] == pytest.approx(6.08, abs=0.005)
    assert adjustment.sigmas.shape == (16, 3)
    assert not (adjustment.coordinates.flags.writeable or adjustment.sigmas.flags.writeable)
    assert adjustment.to_dict()["suspects"][0]["rejected"] is True
    assert adjustment.export(tmp_path / "a.csv", columns=["id", "height"], decimals=1) == ()
    assert "M,6.1" in (tmp_path / "a.csv").read_text("utf-8-sig")
    adjustment.write_report(tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size
    given = stripgui.open_sample("el-salvador").use_only("KMHJCA").with_settings(sigma=(0.2, 0.2))
    assert np.isfinite(stripgui.adjust(given).sigmas).all()
    with pytest.raises(stripgui.StripguiError):
        stripgui.open_sample("no such sample")
