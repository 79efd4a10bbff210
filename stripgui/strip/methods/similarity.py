"""Seven parameters and no bending."""

from collections.abc import Sequence

from stripgui.strip.fitting.fit import Method
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations
from stripgui.strip.methods.conformal import SIMILARITY_TERMS, Conformal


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
