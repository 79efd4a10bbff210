"""A COLMAP model in the window, and File > Apply to."""

import shutil

import laspy
import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox

import stripgui
from stripgui.bundled import bundled
from tests.gui.operator import press, saying, typing


def test_a_dropped_model_is_adjusted_and_applied(open_window, tmp_path):
    pytest.importorskip("pycolmap")
    model = shutil.copytree(bundled("sample_strips", "simulated_corridor"), tmp_path / "model")
    operator = open_window()
    operator.drop(*model.glob("*.txt"))
    assert any("G7 in IMG_0013.jpg" in text for text in operator.work.result.warnings)
    with operator.answering(typing(model / "dense.laz"), typing(tmp_path / "ground")):
        operator.key("Ctrl+Shift+L")
    expected = stripgui.adjust(operator.project).transform(laspy.read(model / "dense.laz").xyz)
    assert np.abs(laspy.read(tmp_path / "ground.laz").xyz - expected).max() < 0.001
    assert "4,000 points carried" in operator.window.message.text()
    answers = typing(model / "points3D.txt"), typing(tmp_path / "out"), saying("reprojection error")
    with operator.answering(*answers):
        operator.key("Ctrl+Shift+L")
    assert (tmp_path / "out" / "images.txt").exists()


def test_a_model_is_opened_by_its_folder(open_window):
    pytest.importorskip("pycolmap")
    operator = open_window()
    with operator.answering(typing(bundled("sample_strips", "simulated_corridor"))):
        operator.key("Ctrl+Shift+T")
    assert len(operator.project.strips[0].cameras.names) == 36


def test_a_block_asks_for_the_strip(open_window, tmp_path):
    operator = open_window("simulated-block")
    xyz = operator.project.strips[1].xyz[10:20]
    np.savetxt(source := tmp_path / "in.xyz", xyz)

    def choose(dialog):
        dialog.findChild(QComboBox).setCurrentText("B")
        press(dialog, "OK")

    with operator.answering(typing(source), choose, typing(out := tmp_path / "out.xyz")):
        operator.key("Ctrl+Shift+L")
    expected = stripgui.adjust(operator.project).transform(xyz, "B")
    assert np.abs(np.loadtxt(out) - expected).max() < 1e-4
    with operator.answering(typing(out), choose, typing(tmp_path / "no.xyz"), saying("is not in")):
        operator.key("Ctrl+Shift+L")


def test_merged_control_is_found_in_the_model(open_window, tmp_path):
    pytest.importorskip("pycolmap")
    model = bundled("sample_strips", "simulated_corridor")
    system, *rows = (model / "gcp_list.txt").read_text().splitlines(keepends=True)
    for name, late in (("first.txt", False), ("late.txt", True)):
        own = (row for row in rows if row.endswith(("G5\n", "G6\n")) == late)
        (tmp_path / name).write_text("".join([system, *own]))
    operator = open_window()
    operator.drop(model, tmp_path / "first.txt")
    assert len(operator.work.result.observed.ids) == 14
    with operator.answering(typing(tmp_path / "late.txt")):
        operator.key("Ctrl+Shift+G")
    assert len(operator.work.result.observed.ids) == 16
