"""Every part of the window can be reached by keys, and no key has two meanings."""

import re
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QPushButton, QTextBrowser

from stripgui.gui.widgets import theme


def repeated(items):
    return [item for item, times in Counter(items).items() if times > 1]


def mnemonics(texts):
    return [key.lower() for text in texts for key in re.findall("&(.)", text.replace("&&", ""))]


def menus_of(menu):
    yield menu
    for action in menu.actions():
        if action.menu():
            yield from menus_of(action.menu())


def test_no_menu_repeats_a_mnemonic_and_no_view_a_shortcut(operator):
    for view in "123":
        operator.key(f"Ctrl+{view}")
        menus = list(menus_of(operator.window.menuBar()))
        for menu in menus:
            texts = [action.text() for action in menu.actions()]
            assert not repeated(mnemonics(texts)), texts
        keys = [key.toString() for m in menus for one in m.actions() for key in one.shortcuts()]
        assert not repeated(keys)


@pytest.mark.parametrize("key", ["Ctrl+J", "Ctrl+,"])
def test_typing_goes_into_the_first_field_of_a_dialog(operator, key):
    def fill(dialog):
        QTest.keyClicks(dialog.focusWidget(), "High pass")
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    with operator.answering(fill):
        operator.key(key)
    assert (operator.project.title, operator.project.uses) == ("High pass", {})


@pytest.mark.parametrize("key", ["Ctrl+J", "Ctrl+,", "Ctrl+E"])
def test_a_dialog_repeats_no_mnemonic_and_cuts_no_line(operator, key):
    def look(dialog):
        labels = [one for one in dialog.findChildren(QLabel) if one.isVisible()]
        named = [*labels, *dialog.findChildren(QAbstractButton)]
        assert not repeated(mnemonics(one.text() for one in named))
        assert all(one.height() >= one.heightForWidth(one.width()) for one in labels)
        dialog.reject()

    with operator.answering(look):
        operator.key(key)


@pytest.mark.parametrize("appearance", ["Light", "Dark"])
def test_the_button_that_has_the_focus_stands_out(operator, appearance):
    def pixels(widget):
        image = widget.grab().toImage()
        return np.array([image.pixelColor(x, image.height() // 2).getRgb() for x in range(6)])

    theme.apply(appearance)
    button = operator.work.findings.findChild(QPushButton)
    before = pixels(button)
    operator.key("F6")
    assert button.hasFocus()
    red, _, blue, _ = (pixels(button) - before).T
    assert (blue - red).max() > 60


def test_the_columns_of_the_control(operator):
    for key, title in [("F9", "Easting"), ("F8", "r H"), ("F7", "vH")]:
        operator.key(key)
        assert title in operator.titles()
        assert QApplication.focusWidget() is operator.table


def test_a_method_is_pinned_from_the_findings(operator, qtbot):
    operator.key("F6", "Space", "Ctrl+Shift+M")
    qtbot.waitUntil(lambda: bool(operator.rows()), timeout=30_000)
    operator.key("Down", "Down", "Right", "Space")
    assert "Reference: run 3, Schut on" in operator.work.reference.names


def test_every_key_that_the_help_names_is_a_command(operator):
    operator.key("F1")
    steps = operator.window.findChild(QTextBrowser).toPlainText().partition("Strips and blocks")[0]
    named = {*re.findall(r"Ctrl\+[A-Z]\b|\bF\d\b|\b[B-Z]\b", steps)}
    menus = menus_of(operator.window.menuBar())
    keys = {key.toString() for menu in menus for one in menu.actions() for key in one.shortcuts()}
    assert {"Ctrl+K", "Ctrl+R", "X"} <= named <= keys
