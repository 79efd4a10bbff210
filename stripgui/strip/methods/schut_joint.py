"""Schut's transformations, solved together and to convergence.

From the centre of the control, the strip is scaled and levelled, bent along (b), twisted (c) and
bent across (d). Then, with u = X + iY, it is mapped conformally.

    (X, Y, Z) = R(tip) R(tilt) scale (x, y, z)
    X, Z ← X − 2 b X Z, Z + b (X² − Z²)
    Y, Z ← q Y − s Z, s Y + q Z, with s = c X and q = √(1 − s²)
    Y, Z ← Y − 2 d Y Z, Z + d (Y² − Z²)
    E + iN = E0 + i N0 + exp(i azimuth) (u + k2 u²)
    H = H0 + |1 + 2 k2 u| Z

Source: the transformations are G. H. Schut's (National Research Council of Canada, 6523), as given
by Narváez (1965). The joint solution is this program's.
"""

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
SAG_AMPLIFICATION = 1.5


def fit_jointly(observations: Observations, frames: Sequence[Frame]) -> LeastSquaresFit:
    """With d tied to b in each strip whose control does not determine it."""
    models = conformal_models(observations, frames, len(TERMS))
    free = np.ones((len(frames), len(TERMS)), dtype=bool)
    free[:, -1] = False
    tied = LeastSquaresFit(observations, models, free)
    free[:, -1] = _bending_across_is_determined(tied)
    return LeastSquaresFit(observations, models, free) if free[:, -1].any() else tied


def _bending_across_is_determined(tied: LeastSquaresFit) -> Flags:
    observations, equations = tied.observations, tied.layout
    determined = np.zeros(len(tied.frames), dtype=bool)
    if equations.redundancy[1] < 1.5:
        return determined
    effect = tied.linearised()[:, :, -1].T * observations.used[:, COMPONENT_OF]
    # What the other parameters cannot mimic of this one is all that determines it.
    strengths = equations.strengths(effect)
    for strip, (frame, rows) in enumerate(zip(tied.frames, observations.by_strip, strict=True)):
        half_width = np.ptp(frame.to_axis(observations.xyz[rows])[:, 1]) / 2 * abs(frame.rotation)
        sag = half_width**2 / frame.length
        determined[strip] = sag < SAG_AMPLIFICATION * strengths[strip]
    return determined


SCHUT_JOINT = Method(
    name="schut-joint",
    title="Schut joint",
    summary="Schut's transformations, solved together",
    about=__doc__,
    needs=(3, 5),
    fit=fit_jointly,
    in_blocks=True,
    stiffer=HARRIS,
)
