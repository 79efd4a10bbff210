"""Seven parameters and no bending."""

from collections.abc import Sequence

from stripgui.strip.conformal import SIMILARITY_TERMS, Conformal
from stripgui.strip.fit import Method
from stripgui.strip.frame import Frame
from stripgui.strip.least_squares import LeastSquaresFit
from stripgui.strip.observations import HEIGHT, PLAN, Observations


def conformal_models(seen: Observations, frames: Sequence[Frame], terms: int) -> list[Conformal]:
    """One for each strip, centred on the readings that bear on it."""
    in_use = seen.used[:, PLAN] | seen.used[:, HEIGHT]
    return [
        Conformal(frame, frame.to_axis(seen.xyz[rows][in_use[rows]].mean(axis=0)), terms)
        for frame, rows in zip(frames, seen.by_strip, strict=True)
    ]


def fit_similarity(seen: Observations, frames: Sequence[Frame]) -> LeastSquaresFit:
    return LeastSquaresFit(seen, conformal_models(seen, frames, SIMILARITY_TERMS))


SIMILARITY = Method(
    "similarity", "No bending: for one model, or sparse control", (2, 3), fit_similarity
)
