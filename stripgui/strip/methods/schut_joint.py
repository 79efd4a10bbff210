"""Schut's transformations, solved together and to convergence."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Flags
from stripgui.strip.fitting.fit import Method
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.inputs.observations import COMPONENT_OF, Observations
from stripgui.strip.methods.conformal import TERMS
from stripgui.strip.methods.harris import HARRIS
from stripgui.strip.methods.similarity import conformal_models

# The control determines the bending across when it fixes the sag between the strip's edges and
# its axis about as well as one reading. A single point on the axis just does.
_SAG_AMPLIFICATION = 1.5


def fit_jointly(seen: Observations, frames: Sequence[Frame]) -> LeastSquaresFit:
    models = conformal_models(seen, frames, len(TERMS))
    free = np.ones((len(frames), len(TERMS)), dtype=bool)
    free[:, -1] = False
    tied = LeastSquaresFit(seen, models, free)
    free[:, -1] = _bending_across_is_determined(tied)
    return LeastSquaresFit(seen, models, free) if free[:, -1].any() else tied


def _bending_across_is_determined(tied: LeastSquaresFit) -> Flags:
    seen, equations = tied.observations, tied.layout
    determined = np.zeros(len(tied.frames), dtype=bool)
    if equations.redundancy[1] < 1.5:
        return determined
    effect = tied.linearised()[:, :, -1].T * seen.used[:, COMPONENT_OF]
    for strip, (frame, rows) in enumerate(zip(tied.frames, seen.by_strip, strict=True)):
        own = np.zeros_like(effect)
        own[rows] = effect[rows]
        # What the other parameters cannot mimic of this one is all that determines it.
        strength = float(np.linalg.norm(equations.solve(own)[1]))
        half_width = np.ptp(frame.to_axis(seen.xyz[rows])[:, 1]) / 2 * abs(frame.rotation)
        sag = half_width**2 / frame.length
        determined[strip] = sag < _SAG_AMPLIFICATION * strength
    return determined


SCHUT_JOINT = Method(
    "schut-joint", "Schut's transformations, solved together", (3, 5), fit_jointly, stiffer=HARRIS
)
