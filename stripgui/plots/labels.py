"""Many short texts, drawn fast and never read as mathematics.

A matplotlib Text costs over a millisecond a draw; cached outlines cost almost nothing.
"""

import cmath
import re
import threading
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.plots.style import TEXT_SIZE

LONGEST_LABEL = 24
_MOST_LABELS = 120
# In points: how far beyond its middle line a label minds other ink, and the grid that it is on.
_REACH, _CELL = 1.5 + 4.5j, 2.0
# A mark further than this beyond a label's width is never taken for its own. With more pairs of a
# label and a mark than these, the crowd must be zoomed into anyway.
_NEIGHBOUR, _MOST_PAIRS = 30.0, 20_000
# A label by the wrong mark misleads, which is worse than lying on this much ink.
ASTRAY = 20.0
# Hebrew and Arabic letters, with the spaces between them; their digits run from the left.
_LETTERS = "\u05d0-\u05f2\u0620-\u065f\u066e-\u06d3"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?: [{_LETTERS}]+)*")
# The first is matplotlib's. Windows, macOS and Linux have East Asian scripts in these.
_FAMILIES = (
    "DejaVu Sans",
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("Arial Unicode MS", "Hiragino Sans", "Apple SD Gothic Neo"),
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
)
_POINTS = 100
_SCALE = TEXT_SIZE / _POINTS
# A report is drawn in another thread than the window's plots.
_FONT_IN_USE = threading.Lock()


@cache
def _font(family: str) -> FT2Font | None:
    """One of our own: matplotlib shares its fonts, and sets their size as it goes."""
    try:
        font = FT2Font(findfont(FontProperties(family=[family]), fallback_to_default=False))
        font.set_size(_POINTS, 72)
    except (ValueError, OSError, RuntimeError):
        return None
    return font


def _font_with(character: str) -> FT2Font:
    """Where no font has it, the first draws a box, which says as much."""
    fonts = filter(None, map(_font, _FAMILIES))
    font = next((one for one in fonts if one.get_char_index(ord(character))), _font(_FAMILIES[0]))
    assert font
    return font


@lru_cache(maxsize=2048)
def _glyph(character: str) -> tuple[Floats, Floats, float]:
    """Vertices, codes and advance, in points."""
    with _FONT_IN_USE:
        font = _font_with(character)
        index = font.get_char_index(ord(character))
        advance = font.load_glyph(index, LoadFlags.NO_HINTING).linearHoriAdvance / 65536
        vertices, codes = font.get_path()
    outline = np.array(vertices, dtype=float).reshape(-1, 2) * _SCALE
    return outline, np.array(codes), advance * _SCALE


@lru_cache(maxsize=8192)
def text_width(text: str) -> float:
    """In points."""
    return sum(_glyph(character)[2] for character in text)


@lru_cache(maxsize=8192)
def outline(text: str, align: float = 0.0) -> Path:
    """Text centred in height on its anchor. `align` is 0 for left, 0.5 for centre, 1 for right."""
    pen = -align * text_width(text)
    vertices, codes = [np.zeros((1, 2))], [np.array([Path.MOVETO], dtype=float)]
    for character in _RIGHT_TO_LEFT.sub(lambda run: run[0][::-1], text):
        glyph, steps, advance = _glyph(character)
        vertices.append(glyph + np.array([pen, -0.36 * TEXT_SIZE]))
        codes.append(steps)
        pen += advance
    return Path(np.concatenate(vertices), np.concatenate(codes).astype(Path.code_type))


def shortened(text: str) -> str:
    """As a label: printable, and not too long."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def around(places: Complexes, widths: Sequence[float], gaps: Floats) -> Complexes:
    """Where each label may begin, (n, 8): at the corners of its place, beside, above and below.

    `gaps` (n,) widen the usual distance, for a place that has a ring round it.
    """
    offsets = np.array([6 + 7j, -6 + 7j, 6 - 8j, -6 - 8j, 7, -7, 10j, -11j])
    shares = np.array([0, 1, 0, 1, 0, 1, 0.5, 0.5])
    return np.asarray(places[:, None] + gaps[:, None] * offsets - np.outer(widths, shares))


def marked(places: Complexes) -> Complexes:
    """The ink of a mark at each place, which is as wide as a letter."""
    return np.ravel(places[:, None] + np.array([-2 - 2j, 2 - 2j, 2j]))


def covered(anchors: Complexes, widths: Sequence[float], ink: Complexes) -> Indices:
    """How many of the places in `ink` lie under a label at each of its `anchors`."""
    if not anchors.size:
        return np.zeros(anchors.shape, int)
    low = complex(anchors.real.min(), anchors.imag.min()) - _REACH
    first = (anchors - _REACH - low) / _CELL
    last = (anchors + np.array(widths)[:, None] + _REACH - low) / _CELL + (1 + 1j)
    shape = int(last.real.max()) + 1, int(last.imag.max()) + 1
    cells = (ink - low) / _CELL + (1 + 1j)
    cells = cells[
        (cells.real >= 1) & (cells.imag >= 1) & (cells.real < shape[0]) & (cells.imag < shape[1])
    ]
    # Sums from the corner give the count in any box by four look-ups.
    counts = np.bincount(
        cells.real.astype(int) * shape[1] + cells.imag.astype(int), minlength=shape[0] * shape[1]
    )
    sums = counts.reshape(shape).cumsum(axis=0).cumsum(axis=1)
    (left, foot), (right, top) = (
        (end.real.astype(int), end.imag.astype(int)) for end in (first, last)
    )
    return np.asarray(sums[right, top] - sums[left, top] - sums[right, foot] + sums[left, foot])


def astray(anchors: Complexes, widths: Sequence[float], own: Complexes, marks: Complexes) -> Flags:
    """Where a label would stand nearer to one of the `marks` than to its `own` place, (n, 8)."""
    found = np.zeros(anchors.shape, bool)
    if 0 < len(own) * len(marks) <= _MOST_PAIRS:
        halves = np.array(widths)[:, None] / 2
        rows, others = np.nonzero(abs(own[:, None] - marks) < 2 * halves + _NEIGHBOUR)
        offsets = anchors[rows] + halves[rows] - np.array([own[rows], marks[others]])[..., None]
        ours, theirs = np.hypot(np.maximum(abs(offsets.real) - halves[rows], 0), offsets.imag)
        pairs, choices = np.nonzero(theirs < ours - 0.5)
        found[rows[pairs], choices] = True
    return found


def clearest(anchors: Complexes, costs: Floats | Indices) -> Complexes:
    """Each label's anchors, cheapest first. Those of infinite cost become NaN."""
    order = np.argsort(costs, axis=1, kind="stable")
    return np.take_along_axis(np.where(np.isfinite(costs), anchors, np.nan), order, axis=1)


def uncrowded(anchors: Complexes, widths: Sequence[float]) -> list[tuple[int, complex]]:
    """The labels that have room, and where each begins; earlier ones win. Sizes are in points.

    `anchors` has a row for each label: where it may begin, in the order of preference, or NaN.
    """
    # For each band across the sheet, a bit for each point of its width that is written on.
    taken: defaultdict[int, int] = defaultdict(int)
    kept: list[tuple[int, complex]] = []
    for index, (choices, width) in enumerate(zip(anchors.tolist(), widths, strict=True)):
        for anchor in filter(cmath.isfinite, choices):
            band = int(anchor.imag / (0.45 * TEXT_SIZE))
            span = ((1 << int(width + 4)) - 1) << max(int(anchor.real), 0)
            if not span & (taken[band - 1] | taken[band] | taken[band + 1]):
                for one in (band - 1, band, band + 1):
                    taken[one] |= span
                kept.append((index, anchor))
                break
        if len(kept) == _MOST_LABELS:
            break
    return kept
