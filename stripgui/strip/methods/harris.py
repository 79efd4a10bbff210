"""Harris's polynomials: seven constants shared by the plan, and five or seven for the heights.

A reading becomes flight-axis x (along), y (across) and z by the constants 'per' and 'offset'.
x and y keep the strip's own unit. c5 and c6 are zero except in Harris cubic.

    cx = a0 + a1 x + a2 x² + a3 x³ − (b1 + 2 b2 x) y
    cy = b0 + b1 x + b2 x² + (a1 + 2 a2 x + 3 a3 x²) y
    E + iN = origin + (scale × cos + i scale × sin) (x + cx + i (y + cy))
    H = z + c0 + c1 x + c2 x² + c3 x y + c4 y + c5 x³ + c6 x² y

Source: W. D. Harris, Coast and Geodetic Survey, Technical Bulletins 1 and 10, as given by
Narváez (1965).
"""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Floats
from stripgui.strip.fitting.fit import Coefficient, Fit, Method
from stripgui.strip.fitting.least_squares import LeastSquaresFit, Transformation
from stripgui.strip.geometry.flight_axis import Frame, planar
from stripgui.strip.inputs.observations import PLAN, Observations

# No bending makes the farthest pair's scale or azimuth differ by this much from all the control's.
# One of the two is then grossly wrong, and would turn the whole system with it.
_PAIR_AT_FAULT = 0.05
# The farthest pair is sought among so many points at each end.
_AT_EACH_END = 200
NO_LEAN = (
    "Harris's polynomials do not lean the verticals, so they cannot carry control at the cameras "
    "down to the ground."
)
# Name, degree and meaning. A leading part of either list is a polynomial of its own.
PLAN_TERMS = (
    ("a0", 0, "shift along"),
    ("b0", 0, "shift across"),
    ("a1", 1, "scale"),
    ("b1", 1, "azimuth"),
    ("a2", 2, "change of scale"),
    ("b2", 2, "change of azimuth"),
    ("a3", 3, "change of scale, second order"),
)
HEIGHT_TERMS = (
    ("c0", 0, "height shift"),
    ("c1", 1, "tip (x)"),
    ("c4", 1, "tilt (y)"),
    ("c2", 2, "bending (x²)"),
    ("c3", 2, "twist (xy)"),
    ("c5", 3, "bending (x³)"),
    ("c6", 3, "twist (x²y)"),
)
# What each plan term adds to cx + i cy, in the monomials 1, x, y, x², xy, x³ and x²y.
_PLAN_EFFECTS = np.array(
    [
        [1, 0, 0, 0, 0, 0, 0],
        [1j, 0, 0, 0, 0, 0, 0],
        [0, 1, 1j, 0, 0, 0, 0],
        [0, 1j, -1, 0, 0, 0, 0],
        [0, 0, 0, 1, 2j, 0, 0],
        [0, 0, 0, 1j, -2, 0, 0],
        [0, 0, 0, 0, 0, 1, 3j],
    ]
)


class Polynomial(Transformation):
    """The first `plan` and `height` terms, in coordinates divided by the frame's reach."""

    linear = True

    def __init__(self, frame: Frame, plan: int, height: int) -> None:
        super().__init__(frame)
        self.plan, self.height = plan, height
        self.vertical = np.arange(plan + height) >= plan
        turned = frame.rotation * _PLAN_EFFECTS[:plan].T
        self._table = np.zeros((3, 7, plan + height))
        self._table[0, :, :plan], self._table[1, :, :plan] = turned.real, turned.imag
        self._table[2, :, plan:] = np.eye(7, height)

    def monomials(self, axis: Floats) -> Floats:
        """1, x, y, x², xy, x³ and x²y: the height terms, in their order."""
        terms = np.empty((7, len(axis)))
        terms[0] = 1.0
        np.divide(axis.T[:2], self.frame.reach, out=terms[1:3])
        np.multiply(terms[1:3], terms[1], out=terms[3:5])
        np.multiply(terms[3:5], terms[1], out=terms[5:])
        return terms

    def expansion(self, parameters: Floats) -> Floats:
        return self._table

    def apply(self, parameters: Floats, axis: Floats) -> Floats:
        frame, polynomials = self.frame, self._table @ parameters
        turn = frame.rotation * frame.reach
        polynomials[:2, 1:3] += [[turn.real, -turn.imag], [turn.imag, turn.real]]
        ground: Floats = polynomials @ self.monomials(axis)
        ground[0] += frame.origin.real
        ground[1] += frame.origin.imag
        ground[2] += axis[:, 2]
        return ground.T

    def jacobian(self, parameters: Floats, axis: Floats) -> Floats:
        return self.monomials(axis).T @ self._table

    def coefficients(self, parameters: Floats, sigmas: Floats) -> list[Coefficient]:
        terms = PLAN_TERMS[: self.plan] + HEIGHT_TERMS[: self.height]
        reach = self.frame.reach
        found = [
            Coefficient(name, value / reach**degree, meaning, sigma / reach**degree)
            for (name, degree, meaning), value, sigma in zip(terms, parameters, sigmas, strict=True)
        ]
        return sorted(found, key=lambda coefficient: coefficient.name)


def _on_farthest_pair(observations: Observations, frame: Frame) -> Frame:
    """Harris places the strip on the two plan control points that lie farthest apart."""
    used = observations.used[:, PLAN]
    strip = planar(frame.to_axis(observations.xyz[used]))
    ground = planar(observations.surveyed[observations.point[used]])
    order = np.argsort(strip.real, kind="stable")
    ends = order
    if len(order) > 2 * _AT_EACH_END:
        ends = np.concatenate([order[:_AT_EACH_END], order[-_AT_EACH_END:]])
    distances = np.abs(strip[ends, None] - strip[ends])
    first, second = ends[list(divmod(int(distances.argmax()), len(ends)))]
    rotation = (ground[second] - ground[first]) / (strip[second] - strip[first])
    if abs(rotation / frame.rotation - 1) > _PAIR_AT_FAULT:
        return frame
    return frame.placed(complex(ground[first] - rotation * strip[first]), complex(rotation))


def _method(
    name: str, title: str, summary: str, height_terms: int, stiffer: Method | None = None
) -> Method:
    def fit(observations: Observations, frames: Sequence[Frame]) -> Fit:
        if not observations.is_block:
            frames = [_on_farthest_pair(observations, frames[0])]
        return LeastSquaresFit(
            observations, [Polynomial(frame, 7, height_terms) for frame in frames]
        )

    return Method(
        name=name,
        title=title,
        summary=summary,
        about=__doc__,
        needs=(4, height_terms),
        fit=fit,
        in_blocks=True,
        stiffer=stiffer,
    )


HARRIS = _method("harris", "Harris", "Harris's polynomials, for strips of up to eight models", 5)
HARRIS_CUBIC = _method(
    "harris-cubic", "Harris cubic", "Harris's with cubic heights, for longer strips", 7, HARRIS
)
