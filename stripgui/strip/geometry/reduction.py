"""A smooth displacement of a strip's points, such as from Cartesian coordinates to a map grid."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats

_DEGREES = range(2, 8)


def powers(x: Floats, y: Floats, degree: int, spare: int = 0) -> Floats:
    """The monomials 1, x, y, x², xy, y² and so on, (k, n); then so many `spare` rows, unset."""
    terms = np.empty((_count(degree) + spare, len(x)))
    terms[0] = 1.0
    for done in range(degree):
        start, end = _count(done - 1), _count(done)
        np.multiply(terms[start:end], x, out=terms[end : end + done + 1])
        np.multiply(terms[end - 1], y, out=terms[end + done + 1])
    return terms


def _count(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def _terms(axis: Floats, centre: Floats, units: Floats, degree: int) -> Floats:
    """The monomials of x and y up to that degree, and z times those of two degrees less."""
    scaled = axis - centre
    scaled *= 1 / units
    (x, y, z), lifted = scaled.T, _count(max(degree - 2, 1))
    terms = powers(x, y, degree, lifted)
    np.multiply(terms[:lifted], z, out=terms[-lifted:])
    return terms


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
