"""`stripgui apply` and `Adjustment.transform` agree with the adjusted pass points."""

import json
from dataclasses import replace

import numpy as np
import pytest

import stripgui
from stripgui.project.edits import scale_strips


@pytest.mark.parametrize("method", ["harris", "schut", "schut-joint", "similarity", "collocation"])
def test_the_strip_file_goes_where_its_points_did(cli, tmp_path, method):
    project = stripgui.open_sample("simulated-long").with_settings(method=method)
    stripgui.save_project(project, job := tmp_path / "job.stripgui")
    done, strip = stripgui.adjust(project), project.strips[0]
    rows = [strip.ids.index(name) for name in done.ids]
    np.savetxt(source := tmp_path / "in.xyz", strip.xyz[rows])
    said = cli("apply", job, source, "-o", tmp_path / "out.xyz", "--json").json
    assert said["points"] == len(rows)
    assert np.abs(np.loadtxt(tmp_path / "out.xyz") - done.coordinates).max() < 1e-4
    assert np.abs(done.transform(strip.xyz[rows]) - done.coordinates).max() < 1e-6


def test_a_block_needs_the_strips_name(cli, tmp_path):
    project = stripgui.open_sample("simulated-block")
    stripgui.save_project(project, job := tmp_path / "job.stripgui")
    done, strip = stripgui.adjust(project), project.strips[2]
    own = [name for name in strip.ids if name in done.ids and len(project.strips_with(name)) == 1]
    np.savetxt(source := tmp_path / "in.xyz", strip.xyz[[strip.ids.index(name) for name in own]])
    words = "apply", job, source, "-o", tmp_path / "out.xyz"
    assert "A, B, C or D.\n  Name the strip: --strip NAME" in cli(*words).err
    assert "No strip E" in cli(*words, "--strip", "E").err
    assert "The adjustment has a suspect" in cli(*words, "--strip", "C").out
    expected = done.coordinates[[done.ids.index(name) for name in own]]
    assert np.abs(np.loadtxt(tmp_path / "out.xyz") - expected).max() < 1e-4


@pytest.mark.parametrize("version", [1, 2])
def test_edits_of_the_readings_are_kept_as_a_transformation(tmp_path, version):
    project = stripgui.open_sample("el-salvador")
    expected = stripgui.adjust(project)
    strip = replace(project.strips[0], xyz=project.strips[0].xyz * [1, -1, 0.3048])
    edited = scale_strips(scale_strips(replace(project, strips=(strip,)), 1, -1), 2, 1 / 0.3048)
    stripgui.save_project(edited, path := tmp_path / "job.stripgui")
    if version == 1:
        data = json.loads(path.read_text("utf-8")) | {"version": 1}
        del data["strips"][0]["factors"]
        path.write_text(json.dumps(data))
    done = stripgui.adjust(stripgui.load_project(path))
    found = done.transform(strip.xyz[[strip.ids.index(name) for name in expected.ids]])
    assert np.abs(found - expected.coordinates).max() < 1e-6


def test_transform_takes_only_points():
    done = stripgui.adjust(stripgui.open_sample("el-salvador"))
    assert done.transform(np.empty((0, 3))).shape == (0, 3)
    x, y, _ = done.project.strips[0].xyz[5]
    assert np.isnan(done.transform([[x, y, np.nan]])).tolist() == [[False, False, True]]
    for bad in ([1, 2, 3], [[1, 2]], [["a", 2, 3]]):
        with pytest.raises(stripgui.StripguiError, match="Give the points"):
            done.transform(bad)


def test_neither_the_project_nor_its_inputs_are_overwritten(cli, tmp_path, save):
    sample = stripgui.open_sample("el-salvador")
    control = save("kept", "control.csv")
    project = replace(sample, control=replace(sample.control, source=str(control)))
    stripgui.save_project(project, job := tmp_path / "job.txt")
    for target in (job, control):
        outcome = cli("apply", job, save("1 2 3\n", "in.xyz"), "-o", target, "--overwrite")
        assert "is an input of this job" in outcome.err
    assert control.read_text() == "kept"
