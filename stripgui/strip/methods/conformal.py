"""Schut's transformations of a strip, with all their parameters open to one solution."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.strip.fitting.fit import Coefficient
from stripgui.strip.fitting.least_squares import Transformation
from stripgui.strip.geometry.flight_axis import Frame

# Name, meaning, and the power of length that the parameter is divided by. The first seven are a
# spatial similarity.
TERMS = (
    ("E0", "easting of the centre", 0),
    ("N0", "northing of the centre", 0),
    ("H0", "height of the centre", 0),
    ("scale", "ground units to one strip unit", 0),
    ("azimuth", "of the flight axis, anticlockwise from east, radians", 0),
    ("tip", "radians", 0),
    ("tilt", "radians", 0),
    ("k2 real", "change of scale", 1),
    ("k2 imaginary", "change of azimuth", 1),
    ("b", "bending along", 1),
    ("c", "twist", 1),
    ("d - b", "bending across, beyond that along", 1),
)
SIMILARITY_TERMS = 7
# A complex step gives derivatives to full precision, with no difference to cancel.
_STEP = 1e-30


def _cubic(xyz: Floats) -> Floats:
    """The 20 monomials of up to the third degree, (20, n), of coordinates (3, n)."""
    terms = np.empty((20, xyz.shape[1]))
    terms[0], terms[1:4] = 1.0, xyz
    row = 4
    for factor, start, stop in (
        (1, 1, 4),
        (2, 2, 4),
        (3, 3, 4),
        (1, 4, 10),
        (2, 7, 10),
        (3, 9, 10),
    ):
        np.multiply(terms[start:stop], terms[factor], out=terms[row : row + stop - start])
        row += stop - start
    return terms


@cache
def _nodes() -> tuple[Floats, Floats]:
    """Places about a strip, in its half lengths, and what fits a cubic to values there."""
    nodes = np.array(list(product((-1.0, -0.4, 0.4, 1.0), repeat=3))) * [1.0, 0.1, 0.02]
    return nodes, np.linalg.pinv(_cubic(nodes.T).T)


def bend(x: Any, y: Any, z: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any]:
    """Bending along the strip, then twist, then bending across."""
    x, z = x - 2 * b * x * z, z + b * (x * x - z * z)
    sine = c * x
    cosine = np.sqrt(np.where((sine * sine).real < 1, 1 - sine * sine, 1e-12))
    y, z = cosine * y - sine * z, sine * y + cosine * z
    return x, y - 2 * d * y * z, z + d * (y * y - z * z)


class Conformal(Transformation):
    """The first `terms` of TERMS, about `centre` in axis coordinates."""

    def __init__(self, frame: Frame, centre: Floats, terms: int) -> None:
        super().__init__(frame)
        self.centre = centre
        self.vertical = np.isin(np.arange(terms), (2, 5, 6, 9, 10, 11))
        self._at = frame.place(centre)
        upward = frame.reach if frame.model_heights else frame.length / 2
        self._units = np.array([frame.reach, frame.reach, upward])

    def _moved(self, parameters: Any, axis: Floats) -> tuple[Any, Any, Any]:
        """Relative to the placed centre. Real arithmetic only, so that a complex step works."""
        east, north, up, scale, azimuth, tip, tilt, *bending = parameters
        x, y, z = (axis - self.centre).T
        size = abs(self.frame.rotation) * (1 + scale)
        x, y, z = size * x, size * y, size * z if self.frame.model_heights else z
        y, z = np.cos(tilt) * y - np.sin(tilt) * z, np.sin(tilt) * y + np.cos(tilt) * z
        x, z = np.cos(tip) * x - np.sin(tip) * z, np.sin(tip) * x + np.cos(tip) * z
        if bending:
            real, imaginary, b, c, beyond = (value / self.frame.length for value in bending)
            x, y, z = bend(x, y, z, b, c, b + beyond)
            stretch, swing = real * x - imaginary * y, real * y + imaginary * x
            x, y = x + stretch * x - swing * y, y + stretch * y + swing * x
            z = z * np.sqrt((1 + 2 * stretch) ** 2 + 4 * swing**2)
        angle = np.angle(self.frame.rotation) + azimuth
        cosine, sine = np.cos(angle), np.sin(angle)
        return east + cosine * x - sine * y, north + sine * x + cosine * y, up + z

    def apply(self, parameters: Floats, axis: Floats) -> Floats:
        ground: Floats = np.array(self._moved(parameters, axis)).T + self._at
        return ground

    def jacobian(self, parameters: Floats, axis: Floats) -> Floats:
        stepped = parameters[:, None] + 1j * _STEP * np.eye(len(parameters))
        moved = self._moved(stepped[:, :, None], axis)
        return np.array([part.imag / _STEP for part in moved]).transpose(0, 2, 1)

    def monomials(self, axis: Floats) -> Floats:
        return _cubic(((axis - self.centre) / self._units).T)

    def expansion(self, parameters: Floats) -> Floats:
        """What a cubic misses is of the order of the bending squared."""
        nodes, fitting = _nodes()
        return fitting @ self.jacobian(parameters, self.centre + nodes * self._units)

    def coefficients(self, parameters: Floats, sigmas: Floats) -> list[Coefficient]:
        frame = self.frame
        scale = abs(frame.rotation) * float(np.linalg.norm(frame.matrix[0]))
        starts = [*self._at, scale, np.angle(frame.rotation), *[0.0] * 7]
        found = []
        for (name, meaning, power), start, value, sigma in zip(
            TERMS, starts, parameters, sigmas, strict=False
        ):
            unit = scale if name == "scale" else frame.length**-power
            found.append(Coefficient(name, float(start + value * unit), meaning, sigma * unit))
        return found
