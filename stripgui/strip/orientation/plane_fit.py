"""A rough, linear fit that gross blunders cannot wreck, to judge how the strips are to be read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stripgui.arrays import Floats
from stripgui.lsq.snooping import find_blunders
from stripgui.strip.fitting.fit import Tests, Undetermined
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame, planar, typical_length
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.observations import PLAN, Observations, Value
from stripgui.strip.methods.harris import Polynomial

# No strip bends by many times this share of its length, so an error that large is a blunder.
GROSS = 0.002
# Between readings that fit to this share of the length, luck decides and not evidence.
_FINEST = 2e-4


def gross_errors(tests: Tests, length: float) -> dict[Value, bool]:
    """Each gross error, and whether it is certain that no other value is the wrong one."""
    evidence = replace(tests.evidence, floor=(GROSS * length) ** 2)
    return {tests.values[found.index]: not found.rivals for found in find_blunders(evidence)}


def improbability(square_sum: float, freedom: float, length: float, finest: float) -> float:
    """Minus the log likelihood, against values strewn over the whole strip. Lower is better."""
    if freedom < 0.5:
        return 0.0
    return freedom * math.log(min(max(math.sqrt(square_sum / freedom) / length, finest), 1.0))


@dataclass(frozen=True, eq=False)
class PlaneFit:
    """The strips placed by plane similarities. `misfit` is a share of their length."""

    frames: list[Frame]
    gross: dict[Value, bool]
    misfit: float
    freedom: float
    score: float

    @property
    def clean(self) -> bool:
        """Whether every position fits as well as bending allows."""
        return self.misfit < GROSS / 4 and not self.gross

    def beats(self, other: "PlaneFit") -> bool:
        """Decisively: by long odds, and by half the misfit or by two gross errors as well. Among
        many ties, a mirror image fits as closely once the control of one edge is out."""
        margin = 0.0 if len(other.gross) > len(self.gross) + 1 else self.freedom * math.log(2)
        return other.score - self.score > max(4.0, margin)


def fit_plane(
    observations: Observations,
    shapes: Sequence[Shape],
    levels: Sequence[Floats],
    robust: bool = True,
) -> PlaneFit:
    """Once the matrices `levels` have levelled each strip. If `robust`, without gross errors."""
    models = [Polynomial(frame, 4, 0) for frame in map(Frame.of, shapes, levels)]
    gross: dict[Value, bool] = {}
    fit = LeastSquaresFit(observations.only(PLAN), models)
    for last in (not robust, False, False, True):
        frames = [
            model.frame.placed(complex(shift), complex(1 + turn / model.frame.reach) or 1)
            for model, shift, turn in zip(
                models, planar(fit.parameters), planar(fit.parameters[:, 2:]), strict=True
            )
        ]
        length = typical_length(frames)
        square_sum = float((fit.residuals**2).sum())
        if last or square_sum < (2 * GROSS * length) ** 2:
            break
        if not (found := gross_errors(fit.tests(PLAN), length)):
            break
        try:
            fit = LeastSquaresFit(fit.observations.without(found), models)
        except Undetermined:
            break
        gross |= found
    freedom = float(fit.equations.redundancy[PLAN])
    misfit = math.sqrt(square_sum / max(freedom, 1)) / length
    return PlaneFit(
        frames=frames,
        gross=gross,
        misfit=misfit,
        freedom=freedom,
        score=improbability(square_sum, freedom, length, _FINEST),
    )
