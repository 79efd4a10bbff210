"""The window asks before it replaces what it has not seen."""

import os

import pytest

from stripgui import load_project, open_sample, save_project
from tests.gui.operator import pressing, saying, typing

M, J = {("M", "height"): "rejected"}, {("J", "plan"): "rejected"}


@pytest.fixture
def path(tmp_path):
    save_project(open_sample("el-salvador"), tmp_path / "job.stripgui")
    return tmp_path / "job.stripgui"


def deciding(operator, path, *rejection):
    operator.drop(path)
    operator.window.session.decide("Reject", operator.project.reject(*rejection))
    operator.settle()
    return operator


def test_two_windows_on_one_project(open_window, path, tmp_path):
    second = deciding(open_window(), path, "J", "plan")
    save_project(load_project(path).reject("M", "height"), path)
    with second.answering(saying("has changed", "Cancel")):
        second.key("Ctrl+S")
    assert second.window.isWindowModified()
    with second.answering(saying("has changed", "Save as…"), typing(tmp_path / "mine")):
        second.key("Ctrl+S")
    assert (load_project(path).uses, load_project(tmp_path / "mine.stripgui").uses) == (M, J)


def test_overwriting_is_asked_about_once(open_window, path):
    operator = deciding(open_window(), path, "J", "plan")
    save_project(load_project(path).reject("M", "height"), path)
    with operator.answering(saying("has changed", "Overwrite")):
        operator.key("Ctrl+S")
    assert load_project(path).uses == J
    operator.key("Ctrl+Z", "Ctrl+S")
    assert load_project(path).uses == {}


@pytest.mark.parametrize("harmless", [lambda path: os.utime(path, (0, 0)), os.remove])
def test_a_file_that_lost_nothing_is_saved_without_a_question(open_window, path, harmless):
    operator = deciding(open_window(), path, "J", "plan")
    harmless(path)
    operator.key("Ctrl+S")
    assert load_project(path).uses == J


@pytest.mark.parametrize("changed", [False, True])
def test_recovered_work_knows_the_file_that_it_began_from(open_window, path, changed):
    first = deciding(open_window(), path, "J", "plan")
    first.window.recovery.leave()
    first.stand_back()
    if changed:
        save_project(load_project(path).reject("M", "height"), path)
    again = open_window()
    again.press("Recover it")
    with again.answering(*[saying("has changed", "Cancel")] * changed):
        again.key("Ctrl+S")
    assert load_project(path).uses == (M if changed else J)


@pytest.mark.parametrize(
    ("key", "name", "first"),
    [
        ("Ctrl+S", "notes.txt", []),
        ("Ctrl+E", "notes.csv", [pressing("Export…")]),
        ("Ctrl+Shift+E", "notes.png", [pressing("Plan")]),
        ("Ctrl+P", "notes.html", []),
    ],
)
def test_a_file_of_another_kind_is_asked_about(operator, tmp_path, monkeypatch, key, name, first):
    path = tmp_path / name
    path.write_text("notes")
    # As if the chooser's own question on the name had been answered with Yes.
    monkeypatch.setattr("stripgui.gui.file_menu.saving.choose_target", lambda *_: path)
    with operator.answering(*first, saying("does not look like", "Keep it")):
        operator.key(key)
    assert path.read_text() == "notes"
    with operator.answering(*first, saying("does not look like", "Overwrite")):
        operator.key(key)
    assert path.stat().st_size > 1000
    with operator.answering(*first):
        operator.key(key)
