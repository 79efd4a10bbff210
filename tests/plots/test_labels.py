"""The texts of a plot."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from matplotlib.ft2font import FT2Font

from stripgui.plots import labels
from stripgui.plots.map import Map
from stripgui.plots.profiles import _ticks
from stripgui.plots.style import LIGHT


def test_a_letter_that_the_font_lacks_is_taken_from_one_that_has_it(monkeypatch):
    # Both come with matplotlib.
    ours, other = (FT2Font(findfont(name)).get_charmap() for name in ("DejaVu Sans", "STIXGeneral"))
    monkeypatch.setattr(labels, "_FAMILIES", ("DejaVu Sans", "No such font", "STIXGeneral"))
    found = map(labels._font_with, ("A", chr(min(other.keys() - ours.keys())), "\U0010fffd"))
    assert [font.family_name for font in found] == ["DejaVu Sans", "STIXGeneral", "DejaVu Sans"]


def test_a_label_keeps_off_the_ink():
    anchors = labels.around(np.array([100 + 100j]), [20.0], np.ones(1))
    costs = labels.covered(anchors, [20.0], np.array([115 + 107j, 116 + 108j, 85 + 107j]))
    assert costs[0, :4].tolist() == [2, 1, 0, 0]
    assert labels.clearest(anchors, costs)[0, 0] == 106 + 92j


@pytest.mark.parametrize("way", np.exp(2j * np.pi * np.arange(8) / 8))
def test_of_two_close_points_each_has_its_own_name_nearer(way):
    plot = Map(Figure(), LIGHT)
    places, written = 200 + 200j + np.array([0, 6 * way]), {}
    plot.sheet.text = lambda text, place, _colour: written.update({text: place})
    plot.label(["N", "O"], places, ["black"] * 2)
    middles = [written[name] + labels.text_width(name) / 2 for name in "NO"]
    assert [abs(places - middle).argmin() for middle in middles] == [0, 1]


def test_a_profile_always_has_a_scale():
    rng = np.random.default_rng(0)
    for below, above, most in zip(
        *10 ** rng.uniform(-3, 3, (2, 500)), rng.uniform(0, 6, 500), strict=True
    ):
        ticks = _ticks(-below, above, most)
        assert len(ticks) >= 2
        assert -below <= ticks[0] < ticks[-1] <= above


@pytest.mark.parametrize("on_paper", [False, True])
def test_on_paper_a_line_parts_for_a_name(on_paper):
    figure = Figure(figsize=(4, 4), dpi=144)
    plot = Map(figure, LIGHT)
    plot.on_paper = on_paper
    plot.sheet.clear()
    plot.sheet.lines([100j, 288 + 100j], "red", 288, zorder=5)
    plot.label(["C12"], np.array([144 + 144j]), ["black"])
    (canvas := FigureCanvasAgg(figure)).draw()
    green = np.asarray(canvas.buffer_rgba())[200:350, 200:400, 1]
    assert (green > 128).any() == on_paper
