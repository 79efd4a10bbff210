"""The letters of a plot's labels."""

from matplotlib.font_manager import findfont
from matplotlib.ft2font import FT2Font

from stripgui.plots import labels


def test_a_letter_that_the_font_lacks_is_taken_from_one_that_has_it(monkeypatch):
    # Both come with matplotlib.
    ours, other = (FT2Font(findfont(name)).get_charmap() for name in ("DejaVu Sans", "STIXGeneral"))
    monkeypatch.setattr(labels, "_FAMILIES", ("DejaVu Sans", "No such font", "STIXGeneral"))
    found = map(labels._font_with, ("A", chr(min(other.keys() - ours.keys())), "\U0010fffd"))
    assert [font.family_name for font in found] == ["DejaVu Sans", "STIXGeneral", "DejaVu Sans"]
