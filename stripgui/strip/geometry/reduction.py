"""A smooth displacement of a strip's points, such as from Cartesian coordinates to a map grid."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats

_DEGREES = range(2, 8)


def _terms(axis: Floats, centre: Floats, units: Floats, degree: int) -> Floats:
    """The monomials of x and y up to that degree, and z times those of two degrees less."""
    x, y, z = ((axis - centre) / units).T
    rows = [np.ones((1, len(x)))]
    for _ in range(degree):
        rows.append(np.vstack([rows[-1] * x, rows[-1][-1] * y]))
    return np.vstack([*rows, np.vstack(rows[: max(degree - 1, 2)]) * z])


@dataclass(frozen=True, eq=False)
class Reduction:
    """A polynomial in axis coordinates, which is far quicker than the projection it stands for."""

    centre: Floats
    units: Floats
    degree: int
    coefficients: Floats

    @classmethod
    def through(cls, axis: Floats, shifts: Floats, tolerance: float) -> "Reduction":
        """The simplest that gives points (n, 3) their `shifts` (n, 3) within the `tolerance`."""
        centre, units = axis.mean(axis=0), np.ptp(axis, axis=0) / 2
        for degree in _DEGREES:
            terms = _terms(axis, centre, units, degree).T
            coefficients = np.linalg.lstsq(terms, shifts)[0]
            if np.abs(terms @ coefficients - shifts).max() < tolerance:
                break
        return cls(centre, units, degree, coefficients.T)

    def __call__(self, axis: Floats) -> Floats:
        """The shifts (n, 3) of points (n, 3), or of one point."""
        terms = _terms(np.atleast_2d(axis), self.centre, self.units, self.degree)
        return np.asarray((self.coefficients @ terms).T.reshape(axis.shape))
