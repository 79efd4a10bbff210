"""Whatever the operator does, the table equals a fresh adjustment of the saved project."""

import csv
import random
from functools import partial

import pytest

import stripgui
from benchmarks import simulate
from stripgui.gui.strips.workspace import StripWorkspace
from stripgui.strip.methods.registry import METHOD_NAMES
from tests.gui.operator import pressing, typing


def adjusted(path):
    """Its points by id, and why there are none."""
    try:
        points = stripgui.adjust(stripgui.load_project(path)).to_dict()["points"]
    except stripgui.StripguiError as error:
        return {}, str(error)
    return {point["id"]: point for point in points}, None


def assert_table_is_fresh(operator, path, known):
    stripgui.save_project(operator.project, path)
    # Most actions leave the file as it was, or as it has been.
    if (saved := path.read_bytes()) not in known:
        known[saved] = adjusted(path)
    fresh, fault = known[saved]
    assert operator.notice() == fault
    titles, rows = operator.titles(), operator.rows()
    if "vE" in titles:
        for row in rows:
            wanted = fresh[row["Point"]]["residual"] if row["Point"] in fresh else [None] * 3
            assert [row[title] for title in ("vE", "vN", "vH")] == list(map(written, wanted))
    elif operator.work.tables.page.title == "Points":
        names = "Easting", "Northing", "Height"
        assert {row["Point"]: [row[name] for name in names] for row in rows} == {
            id: [written(point[name.lower()]) for name in names] for id, point in fresh.items()
        }


def written(value):
    return "" if value is None else f"{value:z.3f}"


@pytest.mark.parametrize(
    ("seed", "block", "as_large"), [(1965, False, False), (7, False, True), (4, True, False)]
)
def test_random_actions(open_window, tmp_path, monkeypatch, seed, block, as_large):
    monkeypatch.setattr(StripWorkspace, "is_large", lambda work, project: as_large)
    operator, chance = open_window("el-salvador"), random.Random(seed)
    if block:
        operator.window.session.start(simulate.block(seed, 2, 4, ties=6, passes=4).project)
    job = tmp_path / "job.stripgui"
    with operator.answering(typing(job)):
        operator.key("Ctrl+S")

    def select():
        operator.tab("Control")
        operator.click_cell(chance.choice(operator.project.control.ids))

    def decide(key):
        if operator.work.result and chance.random() < 0.5:
            operator.click_point(chance.choice(operator.work.result.observed.ids))
        else:
            select()
        operator.key(key)

    def edit(error):
        select()
        operator.key("F2")
        value = float(operator.table.currentIndex().data()) + error
        operator.type(f"{value:.2f}")
        operator.key("Return")
        operator.press("Residuals")

    def reopen():
        operator.key("Ctrl+S")
        with operator.answering(typing(job)):
            operator.key("Ctrl+O")

    def export():
        if operator.work.result:
            operator.export(path := tmp_path / f"{chance.random()}.csv")
            with path.open(newline="") as stream:
                exported = {row["id"]: row["easting"] for row in csv.DictReader(stream)}
            operator.tab("Points")
            assert exported == {row["Point"]: row["Easting"] for row in operator.rows()}

    def go_back():
        operator.tab("Runs")
        if runs := operator.rows():
            operator.click_cell(chance.choice(runs)["Run"])
        operator.tab("Points")

    def sort(tab, titles):
        operator.tab(tab)
        if titles := [title for title in titles if title in operator.titles()]:
            operator.sort_by(chance.choice(titles))

    def undo_and_redo():
        # Dealt by itself, Redo would seldom have anything to do.
        edit(0.3)
        step = operator.step
        operator.key("Ctrl+Z")
        assert_table_is_fresh(operator, tmp_path / "check.stripgui", known)
        operator.key("Ctrl+Shift+Z")
        assert operator.step == step

    def compare(key):
        operator.key(key)
        reference = operator.work.reference
        operator.qtbot.waitUntil(lambda: not reference.worker.task)
        if contrast := reference.contrast:
            assert contrast.present.basis is operator.work.result.basis

    def explain():
        operator.key("Ctrl+R")
        operator.type(text := f"{chance.random()}")
        operator.key("Return")
        assert text in operator.project.reasons.values()

    def keys(*sequences):
        return [partial(operator.key, sequence) for sequence in sequences]

    # Dealt from a shuffled pack, a short run has every action, key and method.
    pack = [
        *(partial(decide, key) for key in ("Del", "P", "H", "C", "U", "U", "P", "H")),
        *(partial(compare, key) for key in ("Ctrl+K", "Ctrl+K", "Ctrl+Shift+K")),
        *(partial(edit, error) for error in (0.1, -2, 1000)),
        *(explain, reopen, export, go_back, undo_and_redo),
        partial(sort, "Control", ("vE", "vN", "vH")),
        partial(sort, "Points", ("Point", "Easting", "Height")),
        *keys(*["Ctrl+Z"] * 5, "Ctrl+Shift+Z"),
        *keys(*(f"Alt+{number}" for number, _ in enumerate(METHOD_NAMES, 1))),
        *keys("F5", "Ctrl+S", "N", "E", "R", "Esc", "Ctrl+Shift+M"),
        *(partial(operator.tab, title) for title in ("Control", "Points", "Readings")),
    ]
    known = {}
    for action in chance.sample(pack, len(pack)):
        action()
        assert_table_is_fresh(operator, tmp_path / "check.stripgui", known)
    with operator.answering(*[pressing("Discard")] * operator.window.session.unsaved):
        assert operator.window.close()
