"""Harris's polynomials: seven constants shared by the plan, and five or seven for the heights."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.strip.fit import Coefficient, Fit, Method
from stripgui.strip.frame import Frame, planar, spatial
from stripgui.strip.least_squares import LeastSquaresFit, Transformation
from stripgui.strip.observations import PLAN, Observations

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


class Polynomial(Transformation):
    """The first `plan` and `height` terms, in coordinates divided by the frame's reach."""

    linear = True

    def __init__(self, frame: Frame, plan: int, height: int) -> None:
        super().__init__(frame)
        self.plan, self.height = plan, height
        self.vertical = np.arange(plan + height) >= plan

    def _terms(self, axis: Floats) -> tuple[Complexes, Floats]:
        """Each term's effect on the ground, (terms, n); the plan's are cx + i cy, turned."""
        x, y = axis[:, 0] / self.frame.reach, axis[:, 1] / self.frame.reach
        one, xx, xy = np.ones_like(x), x * x, x * y
        turn = self.frame.rotation
        plan = np.empty((len(PLAN_TERMS), len(x)), dtype=complex)
        plan[0], plan[2], plan[4] = turn, turn * (x + 1j * y), turn * (xx + 2j * xy)
        plan[1:6:2] = 1j * plan[0:5:2]
        plan[6] = turn * xx * (x + 3j * y)
        height = np.array([one, x, y, xx, xy, xx * x, xx * y][: self.height])
        return plan[: self.plan], height.reshape(self.height, len(x))

    def apply(self, parameters: Floats, axis: Floats) -> Floats:
        plan, height = self._terms(axis)
        correction = spatial(parameters[: self.plan] @ plan, parameters[self.plan :] @ height)
        return self.frame.place(axis) + correction

    def jacobian(self, parameters: Floats, axis: Floats) -> Floats:
        plan, height = self._terms(axis)
        jacobian = np.zeros((3, len(parameters), len(axis)))
        jacobian[0, : self.plan], jacobian[1, : self.plan] = plan.real, plan.imag
        jacobian[2, self.plan :] = height
        return jacobian.transpose(0, 2, 1)

    def coefficients(self, parameters: Floats, sigmas: Floats) -> list[Coefficient]:
        terms = PLAN_TERMS[: self.plan] + HEIGHT_TERMS[: self.height]
        reach = self.frame.reach
        found = [
            Coefficient(name, value / reach**degree, meaning, sigma / reach**degree)
            for (name, degree, meaning), value, sigma in zip(terms, parameters, sigmas, strict=True)
        ]
        return sorted(found, key=lambda coefficient: coefficient.name)


def _on_farthest_pair(seen: Observations, frame: Frame) -> Frame:
    """Harris places the strip on the two plan control points that lie farthest apart."""
    used = seen.used[:, PLAN]
    strip = planar(frame.to_axis(seen.xyz[used]))
    ground = planar(seen.surveyed[seen.point[used]])
    order = np.argsort(strip.real, kind="stable")
    ends = np.concatenate([order[:200], order[-200:]]) if len(order) > 400 else order
    distances = np.abs(strip[ends, None] - strip[ends])
    first, second = ends[list(divmod(int(distances.argmax()), len(ends)))]
    rotation = (ground[second] - ground[first]) / (strip[second] - strip[first])
    if abs(rotation / frame.rotation - 1) > 0.05:
        # One of the pair is grossly wrong, and would turn the whole system with it.
        return frame
    return frame.placed(complex(ground[first] - rotation * strip[first]), complex(rotation))


def _method(name: str, summary: str, height_terms: int, stiffer: Method | None = None) -> Method:
    def fit(seen: Observations, frames: Sequence[Frame]) -> Fit:
        if not seen.is_block:
            frames = [_on_farthest_pair(seen, frames[0])]
        return LeastSquaresFit(seen, [Polynomial(frame, 7, height_terms) for frame in frames])

    return Method(name, summary, (4, height_terms), fit, stiffer=stiffer)


HARRIS = _method("harris", "Harris's polynomials, for strips of up to eight models", 5)
HARRIS_CUBIC = _method("harris-cubic", "Harris's with cubic heights, for longer strips", 7, HARRIS)
