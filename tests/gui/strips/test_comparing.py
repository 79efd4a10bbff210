"""Pinning a run or a method, and reading the two side by side."""

import numpy as np
import pytest

import stripgui
from tests.gui.operator import saying, typing


def compared(operator):
    operator.qtbot.waitUntil(lambda: not operator.work.reference.worker.task)
    operator.tab("Compare")
    return {row.pop("Figure").removesuffix(" (m)"): list(row.values()) for row in operator.rows()}


def test_harris_beside_schut(operator):
    operator.press("Reject height")
    operator.tab("Methods")
    operator.qtbot.waitUntil(lambda: bool(operator.rows()))
    operator.click_cell("Schut", title="Pin", tick=True)
    assert operator.project.method == "harris"
    figures, page = compared(operator), operator.work.tables.page
    both = [
        stripgui.adjust(operator.project.with_settings(method=name)) for name in ("harris", "schut")
    ]
    triples = np.array([one.to_dict()["rms"]["control"] for one in both])
    expected = [*np.hypot(triples[:, 0], triples[:, 1]), *triples[:, 2]]
    assert list(map(float, figures["RMS control"])) == pytest.approx(expected, abs=5e-4)
    assert figures["Values in the fit"] == ["11", "11", "15", "15"]
    assert "Reference: run 3, Schut on 11 + 15" in page.names.text()
    apart = np.abs(both[0].coordinates - both[1].coordinates)[:, 2]
    assert (
        f"{np.nanmax(apart):.2f} m, at {both[0].ids[np.nanargmax(apart)]}" in page.movement.text()
    )

    plan = operator.work.plots.plan
    arrows = plan.grab().toImage()
    operator.key("M")
    assert plan.plot.moving
    assert plan.grab().toImage() != arrows
    operator.press("Unpin")
    assert (operator.work.tables.page.title, plan.plot.contrast) == ("Runs", None)
    assert operator.work.plots.profiles.plot.contrast is None


def test_two_choices_of_control_by_keyboard(operator):
    operator.key("Ctrl+K")
    assert compared(operator) == {}
    assert "This is the reference" in operator.work.tables.page.movement.text()
    operator.click_point("K")
    operator.key("C")
    figures = compared(operator)
    assert figures["Values in the fit"] == ["10", "11", "15", "16"]
    assert figures["RMS check"][1::2] == ["–", "–"]
    assert figures["RMS, same points"][1::2] == figures["RMS control"][1::2]
    operator.key("Ctrl+Z")
    assert compared(operator) == {}


def test_a_tick_pins_a_run_without_going_back_and_the_file_keeps_it(open_window, tmp_path):
    operator, path = open_window("el-salvador"), tmp_path / "job.stripgui"
    operator.press("Reject height")
    operator.tab("Runs")
    operator.click_cell("1", title="Pin", tick=True)
    assert operator.project.use("M", "height") == "rejected"
    runs, figures = operator.rows(), compared(operator)
    assert figures["Values in the fit"] == ["11", "11", "15", "16"]
    with operator.answering(typing(path)):
        operator.key("Ctrl+S")
    operator.stand_back()

    later = open_window()
    later.drop(path)
    later.qtbot.waitUntil(lambda: bool(later.work and later.work.result))
    assert compared(later) == figures
    later.tab("Runs")
    assert later.rows() == runs
    assert not later.window.session.unsaved
    later.click_cell("1")
    assert later.project.use("M", "height") == "control"
    later.window.opener.load_sample("simulated-block")
    later.settle()
    assert (len(later.work.runs), later.work.reference.place) == (1, None)


def test_a_pin_is_unsaved_work(operator, tmp_path):
    with operator.answering(typing(tmp_path / "job.stripgui")):
        operator.key("Ctrl+S")
    for key, unsaved in [("Ctrl+K", True), ("Ctrl+S", False), ("Ctrl+Shift+K", True)]:
        operator.key(key)
        assert operator.window.isWindowModified() == unsaved
    with operator.answering(saying("unsaved work", "Discard"), typing(tmp_path / "job.stripgui")):
        operator.key("Ctrl+N", "Ctrl+O")
    assert (operator.window.session.reference, operator.window.isWindowModified()) == (0, False)
