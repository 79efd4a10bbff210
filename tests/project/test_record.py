"""Reasons, runs and the job's details: they follow their decisions, and survive the file."""

import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import stripgui
from stripgui.files.project_file import point_rows
from stripgui.project import edits
from stripgui.project.adjusting import adjust
from stripgui.project.runs import find_run, with_run
from stripgui.project.subjects import Subject

WHY = "The mark was <b>moved</b>"
HEIGHT = Subject("value", "M", "height")


@pytest.fixture
def project():
    return stripgui.open_sample("el-salvador").reject("M", "height", reason=WHY)


def again(project, folder):
    stripgui.save_project(project, folder / "a.stripgui")
    return stripgui.load_project(folder / "a.stripgui")


def test_a_reason_lasts_as_long_as_its_decision(project):
    assert project.reasons == project.reject("M", "height").reasons == {HEIGHT: WHY}
    assert not project.restore("M").reject("M", "height").reasons
    assert not edits.set_control(project, project.control).reasons
    assert not project.reject("M", "height", reason=" ").reasons
    renamed = edits.rename_control(project, ("M", "M2"))
    assert renamed.reasons == {HEIGHT._replace(name="M2"): WHY}


def test_a_ties_reason_is_for_the_readings_named():
    block = stripgui.open_sample("simulated-block").reject("T2-7", "plan", "B", reason=WHY)
    assert [one.words for one in block.reasons] == ["T2-7's position in strip B"]
    assert len(block.reject("T2-7", reason="All").reasons) == 2 * len(block.strips_with("T2-7"))


def test_details_are_checked(project):
    assert project.with_details(date=datetime.datetime(1965, 3, 31, 9)).date == "1965-03-31"
    for wrong in ({"date": "31/3/1965"}, {"date": "19650331"}, {"client": 7}):
        with pytest.raises(stripgui.StripguiError):
            project.with_details(**wrong)
    with pytest.raises(TypeError):
        project.with_details(method="schut")


@pytest.mark.parametrize("chunk", [3, 20_000])
def test_the_file_keeps_every_run_with_its_own_data(project, tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(point_rows, "_CHUNK", chunk)
    project = project.with_details(operator="Ñ", client="C", date="1965-03-31")
    steps = [
        lambda p: p,
        lambda p: edits.correct(p, "J", "y", 344.5, p.strips[0].name),
        lambda p: edits.correct(p.restore("M"), "K", "height", 11.0),
        lambda p: edits.separate(p, ("D", p.strips[0].name)),
        lambda p: p.with_settings(method="schut").reject("K", reason="K"),
    ]
    results = []
    for number, change in enumerate(steps):
        results.append(adjust(project := change(project)))
        project = with_run(project, f"Step {number}", results[-1])
    loaded = again(replace(project, reference=1), tmp_path)
    assert (loaded.operator, loaded.client, loaded.date) == ("Ñ", "C", "1965-03-31")
    assert (loaded.reasons, loaded.reference) == (project.reasons, 1)
    assert [find_run(loaded.runs, run.restored(loaded)) for run in loaded.runs] == [*range(5)]
    assert find_run(loaded.runs, loaded) == 4
    assert loaded.runs[1].restored(loaded).reasons == {HEIGHT: WHY}
    for run, result in zip(loaded.runs, results, strict=True):
        points = adjust(run.restored(loaded)).points
        assert tuple(points.ids) == tuple(result.points.ids)
        np.testing.assert_array_equal(points.coordinates, result.points.coordinates)
        np.testing.assert_array_equal(run.rms["check"], result.rms["check"])
    # Once as a reading and once as control, however many runs there are.
    assert (tmp_path / "a.stripgui").read_text("utf-8").count('["H", ') == 2


def test_a_run_outlives_its_strip(project, tmp_path):
    project = with_run(project, "", adjust(project))
    loaded = again(replace(project, strips=(), control=None, uses={}), tmp_path)
    back = adjust(loaded.runs[0].restored(loaded))
    np.testing.assert_array_equal(back.points.coordinates, adjust(project).points.coordinates)


@pytest.mark.parametrize(
    "damage",
    [
        {"differs": []},
        {"differs": {"strips": [{"like": 4}]}},
        {"differs": {"control": {"points": [{"rows": [0, 99]}]}}},
        {"differs": {"uses": [["nobody", "plan", "check"]]}},
        {"differs": {"colour": 1}},
        {"rms": []},
    ],
)
def test_a_damaged_run_is_refused(project, tmp_path, damage):
    again(with_run(project, "", adjust(project)), tmp_path)
    data = json.loads((path := tmp_path / "a.stripgui").read_bytes())
    data["runs"][0] |= damage
    path.write_text(json.dumps(data))
    with pytest.raises(stripgui.StripguiError, match="damaged"):
        stripgui.load_project(path)


def test_the_command_line_records(cli, tmp_path):
    path, sample = tmp_path / "a.stripgui", ("adjust", "--sample", "el-salvador")
    first, second = ("--reject", "M:height", "--reason", WHY), ("--reject", "J", "--reason", "B")
    assert cli(*sample, *first, *second, "--client", "C", "--save", path).status == 0
    assert cli("adjust", path, "--method", "schut", "--save", tmp_path / "b.stripgui").status == 0
    loaded = stripgui.load_project(tmp_path / "b.stripgui")
    reasons = {subject.words: text for subject, text in loaded.reasons.items()}
    assert reasons == {"M's height": WHY, "J's position": "B", "J's height": "B"}
    assert (loaded.client, [run.method for run in loaded.runs]) == ("C", ["harris", "schut"])
    for wrong in (("--reason", "A"), (*first, "--reason", "B"), ("--date", "today")):
        assert cli(*sample, *wrong).status == 1
