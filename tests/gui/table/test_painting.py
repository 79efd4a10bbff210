"""The table paints its plain cells itself, and they must look as Qt's own."""

import numpy as np
import pytest
from PySide6.QtGui import QImage

from stripgui.gui.table.model import Listing
from stripgui.gui.table.painting import CellPainter
from stripgui.gui.table.view import Table
from stripgui.gui.widgets import theme
from stripgui.report.columns import Column

IDS = ["A", "", "a&b <i>", "two\nlines", "long " * 30, "תל אביב", "Žďár", *map(str, range(33))]


def pixels(table):
    image = table.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), -1, 4).astype(int)


@pytest.mark.parametrize("appearance", ["Dark", "Light"])
@pytest.mark.parametrize(("width", "scrolled"), [(900, 0), (330, 0), (330, 17)])
def test_cells_look_as_qt_paints_them(qtbot, monkeypatch, appearance, width, scrolled):
    theme.apply(appearance)
    values = np.random.default_rng(1).normal(0, 900, len(IDS))
    values[::7] = np.nan
    tones = {0: "suspect", 5: "rejected", 6: "check", 20: "suspect"}
    listing = Listing(
        IDS,
        [
            Column("Point", IDS),
            Column("Plan", ["control", "", "rejected", ""] * 10),
            Column("vE", values, 3),
            Column("Role", IDS[::-1]),
        ],
        ticks={"Plan": [True, None, False, True] * 10},
        tones=dict.fromkeys(("Point", "Plan", "vE"), tones),
        grows=True,
    )
    table = Table()
    qtbot.addWidget(table)
    table.resize(width, 1000 if width > 500 else 400)
    table.show()
    table.show_listing(listing)
    table.select({"2", "3", "16"})
    table.verticalScrollBar().setValue(scrolled)
    table.horizontalScrollBar().setValue(scrolled)
    ours = pixels(table)
    monkeypatch.setattr(CellPainter, "paint", lambda _, region: region)
    # A tick box is blended twice, which rounds.
    assert np.abs(ours - pixels(table)).max() <= 2
