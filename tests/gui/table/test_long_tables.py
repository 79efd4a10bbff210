"""Sorting and finding among many rows."""

import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from stripgui.gui.table import sorter
from stripgui.gui.table.sorting import sorted_rows
from stripgui.ids import joined
from stripgui.points import Strip
from stripgui.project.model import Project
from stripgui.project.search import find_point
from stripgui.report.columns import Column
from tests.gui.operator import press


@pytest.mark.parametrize("descending", [False, True])
def test_equal_numbers_keep_their_order_and_blanks_go_last(descending):
    values = np.random.default_rng(0).choice([-2.5, -0.0, 0.0, 1.0, 7.0, np.nan], 3000)
    sign = -1 if descending else 1
    expected = sorted(range(3000), key=lambda row: np.nan_to_num(sign * values[row], nan=99))
    assert sorted_rows(Column("x", values, 3), descending).tolist() == expected
    assert sorted_rows(Column("x", values[:0], 3), descending).tolist() == []


@pytest.mark.parametrize(
    ("prefix", "store"), [("point ", tuple), ("é", lambda ids: joined([ids])), ("P" * 40, tuple)]
)
def test_a_huge_table_sorts_numbered_ids_as_numbers(prefix, store):
    numbers = np.random.default_rng(3).permutation(101_000)
    ids = store([f"{prefix}{number}" for number in numbers])
    assert (numbers[sorted_rows(Column("Point", ids))] == np.arange(len(ids))).all()


@pytest.mark.parametrize(
    ("text", "found"),
    [("M1", "M1"), ("m1", "M1"), ("m", "AM12"), ("STRASSE", "Straße"), ("2M", None), ("x", None)],
)
def test_find_prefers_the_whole_id(text, found):
    ids = ("AM12", "M10", *map(str, range(20_000)), "M1", "Straße")
    project = Project((Strip("strip", ids, np.zeros((len(ids), 3))),))
    assert find_point(project, text) == found


@pytest.fixture
def held(operator, monkeypatch):
    """The Readings tab, whose sorting waits for `held()`."""
    release = threading.Event()

    def slowly(*arguments):
        release.wait(60)
        return sorted_rows(*arguments)

    def let_go():
        release.set()
        operator.qtbot.waitUntil(lambda: not operator.table.sorter.worker.task)

    monkeypatch.setattr(sorter, "_MANY", 0)
    monkeypatch.setattr(sorter, "sorted_rows", slowly)
    operator.tab("Readings")
    yield let_go
    release.set()


def column(operator, title):
    return [float(row[title] or "inf") for row in operator.rows()]


def test_the_last_sort_asked_for_is_the_one_shown(operator, held):
    before = operator.rows()
    operator.sort_by("x")
    operator.sort_by("y")
    assert operator.table.sorter.isVisible()
    assert operator.rows() == before
    held()
    assert not operator.table.sorter.isVisible()
    assert column(operator, "y") == sorted(column(operator, "y"))


def test_a_cancelled_sort_leaves_the_rows_and_no_arrow(operator, held):
    before = operator.rows()
    operator.sort_by("y")
    press(operator.table, "Cancel")
    held()
    assert operator.rows() == before
    assert not operator.table.horizontalHeader().isSortIndicatorShown()


def test_a_late_sort_or_result_does_not_disturb_a_correction(operator, held):
    operator.sort_by("y")
    operator.click_cell("K", title="y", twice=True)
    operator.type("12")
    held()
    operator.work.rerun()
    operator.settle()
    operator.type("34.5")
    assert QApplication.focusWidget().text() == "1234.5"
    operator.key("Return")
    held()
    assert [(change.id, change.column) for change in operator.project.changes] == [("K", "y")]
    assert operator.row("K")["y"] == "1234.500"
    assert not operator.table.horizontalHeader().isSortIndicatorShown()


def test_a_sort_shows_its_first_rows(open_window):
    operator = open_window("simulated-block")
    operator.tab("Points")
    operator.click_cell(operator.rows()[-1]["Point"])
    operator.sort_by("Height")
    assert operator.table.rowAt(0) == 0
