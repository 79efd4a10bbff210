"""Whatever the operator does, the table equals a fresh adjustment of the saved project."""

import csv
import random

import pytest

import stripgui
from stripgui.gui.strips.workspace import StripWorkspace
from stripgui.strip.methods.registry import METHOD_NAMES
from tests.gui.operator import pressing, typing


def assert_table_is_fresh(operator, path):
    stripgui.save_project(operator.project, path)
    try:
        fresh = {
            p["id"]: p for p in stripgui.adjust(stripgui.load_project(path)).to_dict()["points"]
        }
    except stripgui.StripguiError as error:
        fresh = {}
        assert operator.notice() == str(error)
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
    ("sample", "seed", "count", "as_large"),
    [
        ("el-salvador", 1965, 250, False),
        ("el-salvador", 7, 80, True),
        ("simulated-block", 4, 70, False),
    ],
)
def test_random_actions(open_window, tmp_path, monkeypatch, sample, seed, count, as_large):
    monkeypatch.setattr(StripWorkspace, "is_large", lambda work, project: as_large)
    operator, chance = open_window(sample), random.Random(seed)
    job = tmp_path / "job.stripgui"
    with operator.answering(typing(job)):
        operator.key("Ctrl+S")

    def select():
        operator.tab("Control")
        operator.click_cell(chance.choice(operator.project.control.ids))

    def decide():
        if operator.work.result and chance.random() < 0.5:
            operator.click_point(chance.choice(operator.work.result.observed.ids))
        else:
            select()
        operator.key(chance.choice(["Del", "P", "H", "C", "U", "U"]))

    def edit():
        select()
        operator.key("F2")
        value = float(operator.table.currentIndex().data()) + chance.choice([0.1, -2, 1000])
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

    def sort():
        if operator.titles():
            operator.sort_by(chance.choice(operator.titles()))

    def compare():
        operator.key(chance.choice(["Ctrl+K", "Ctrl+K", "Ctrl+Shift+K"]))
        reference = operator.work.reference
        operator.qtbot.waitUntil(lambda: not reference.worker.task)
        if contrast := reference.contrast:
            assert contrast.present.basis is operator.work.result.basis

    def explain():
        operator.key("Ctrl+R")
        operator.type(text := f"{chance.random()}")
        operator.key("Return")
        assert text in operator.project.reasons.values()

    actions = {
        compare: 2,
        explain: 1,
        decide: 9,
        edit: 1.5,
        reopen: 0.5,
        export: 0.5,
        go_back: 1,
        sort: 1,
        lambda: operator.key("Ctrl+Z"): 5,
        lambda: operator.key("Ctrl+Shift+Z"): 2,
        lambda: operator.key(f"Alt+{chance.randint(1, len(METHOD_NAMES))}"): 2,
        lambda: operator.key(
            chance.choice(["F5", "Ctrl+S", "N", "E", "R", "Esc", "Ctrl+Shift+M"])
        ): 3,
        lambda: operator.tab(chance.choice(["Control", "Points", "Readings"])): 2,
    }
    for action in chance.choices(list(actions), list(actions.values()), k=count):
        action()
        assert_table_is_fresh(operator, tmp_path / "check.stripgui")
    with operator.answering(*[pressing("Discard")] * operator.window.session.unsaved):
        assert operator.window.close()
