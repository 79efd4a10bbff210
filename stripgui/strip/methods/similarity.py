"""Seven parameters and no bending.

x, y and z are a reading in the flight-axis system, from the centre of the control. With ground
heights, z is not scaled.

    (X, Y, Z) = R(tip) R(tilt) scale (x, y, z)
    E + iN = E0 + i N0 + exp(i azimuth) (X + iY)
    H = H0 + Z

Source: Helmert's spatial similarity, which is the absolute orientation of one model.
"""

from collections.abc import Sequence

from stripgui.strip.fitting.fit import Method
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations
from stripgui.strip.methods.conformal import SIMILARITY_TERMS, Conformal


def conformal_models(
    observations: Observations, frames: Sequence[Frame], terms: int
) -> list[Conformal]:
    """One for each strip, centred on the readings that bear on it."""
    in_use = observations.used[:, PLAN] | observations.used[:, HEIGHT]
    return [
        Conformal(frame, frame.to_axis(observations.xyz[rows][in_use[rows]].mean(axis=0)), terms)
        for frame, rows in zip(frames, observations.by_strip, strict=True)
    ]


def fit_similarity(observations: Observations, frames: Sequence[Frame]) -> LeastSquaresFit:
    """Seven parameters for each strip."""
    return LeastSquaresFit(observations, conformal_models(observations, frames, SIMILARITY_TERMS))


SIMILARITY = Method(
    name="similarity",
    title="Similarity",
    summary="No bending: for one model, or sparse control",
    about=__doc__,
    needs=(2, 3),
    fit=fit_similarity,
    in_blocks=True,
)
