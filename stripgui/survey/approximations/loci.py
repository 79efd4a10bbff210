"""Fix one point from placed ones: intersection, arc section, resection and their mixtures.

Every observation puts the point on a line or a circle. The crossings of those loci are the
candidates, and the observations as a whole choose among them.
"""

import cmath
import math
from dataclasses import dataclass, field
from itertools import combinations

from stripgui.survey.approximations.sightings import (
    AGREEMENT,
    CONFIRMED,
    DOUBTFUL,
    RIVAL_MISFIT,
    UNCHECKED,
)

# (a, b, c) stands for a |z|^2 + b . z + c = 0, which is a straight line if a is zero.
Locus = tuple[float, complex, float]
# A blunder counts for no more than this against a candidate.
MOST_MISFIT = 0.2
# Loci that cross at a smaller sine fix the point poorly.
GLANCING = 0.15
# Loci are scaled to unit size, so a coefficient below this is rounding.
_NEGLIGIBLE = 1e-9
# In sizes of the figure: a nearer crossing is a placed point, and a farther one is of parallels.
_NEAREST, _FARTHEST = 1e-6, 1e4
# Crossings within this share of the shortest line are one position, scattered by errors.
_SAME_PLACE = 0.05
# A misfit of 20 seconds of arc may be noise alone, even where the best crossing has none.
_NOISE = 1e-4


def _dot(first: complex, second: complex) -> float:
    return first.real * second.real + first.imag * second.imag


def _crossings(first: Locus, second: Locus) -> list[complex]:
    if abs(first[0]) < abs(second[0]):
        first, second = second, first
    (a, b, c), (other_a, normal, offset) = first, second
    if a:
        # Take the squares out of the second, which leaves the common chord.
        normal, offset = normal - b * other_a / a, offset - c * other_a / a
    if abs(normal) < _NEGLIGIBLE:
        return []
    foot, along = -offset / normal.conjugate(), 1j * normal / abs(normal)
    linear, constant = _dot(b, along), a * abs(foot) ** 2 + _dot(b, foot) + c
    if abs(a) < _NEGLIGIBLE:
        return [foot - along * constant / linear] if abs(linear) > _NEGLIGIBLE else []
    root = math.sqrt(max(linear * linear - 4 * a * constant, 0.0))
    return [foot + along * (sign * root - linear) / (2 * a) for sign in (1, -1)]


def _sine(first: Locus, second: Locus, z: complex) -> float:
    one, other = (2 * a * z + b for a, b, _ in (first, second))
    return abs((one * other.conjugate()).imag) / max(abs(one * other), 1e-300)


@dataclass(frozen=True)
class Fix:
    """`rival` is a second position that fits as well."""

    position: complex
    grade: int
    misfit: float = 0.0
    rival: complex | None = None


@dataclass
class Ties:
    """What joins a point to placed ones, each given with the placed point's position.

    `rays` are unit vectors towards the point. So are those of a `fan`, but for an unknown turn.
    """

    rays: list[tuple[complex, complex]] = field(default_factory=list)
    lengths: list[tuple[complex, float]] = field(default_factory=list)
    fans: list[list[tuple[complex, complex]]] = field(default_factory=list)

    def misfit(self, z: complex) -> float:
        errors = [abs(cmath.phase((z - start) / unit)) for start, unit in self.rays]
        errors += [abs(abs(z - start) / length - 1) for start, length in self.lengths]
        for fan in self.fans:
            turns = [(z - start) / unit for start, unit in fan]
            errors += [abs(cmath.phase(turn * turns[0].conjugate())) for turn in turns[1:]]
        return sum(min(error, MOST_MISFIT) for error in errors)

    def _loci(self, origin: complex, size: float) -> list[Locus]:
        loci: list[Locus] = []
        for start, unit in self.rays[:4]:
            loci.append((0.0, 1j * unit, -_dot(1j * unit, (start - origin) / size)))
        for start, length in self.lengths[:4]:
            centre = (start - origin) / size
            loci.append((1.0, -2 * centre, abs(centre) ** 2 - (length / size) ** 2))
        for fan in self.fans[:3]:
            for (first, one), (second, other) in list(combinations(fan[:4], 2))[:4]:
                # The circle on which the two placed points subtend the observed angle.
                p, q, turn = (first - origin) / size, (second - origin) / size, one / other
                b = -1j * (p * turn.conjugate() - q * turn)
                loci.append((turn.imag, b, (q * p.conjugate() * turn).imag))
        return loci

    def fix(self) -> Fix | None:
        starts = [start for start, _ in self.rays] + [start for start, _ in self.lengths]
        starts += [start for fan in self.fans for start, _ in fan]
        if len(starts) < 2:
            return None
        origin = starts[0]
        size = max([abs(start - origin) for start in starts] + [d for _, d in self.lengths])
        if not size:
            return None
        loci = self._loci(origin, size)
        found = []
        for first, second in combinations(loci, 2):
            for crossing in _crossings(first, second):
                z = origin + size * crossing
                reach = min(abs(z - start) for start in starts)
                if _NEAREST * size < reach < _FARTHEST * size:
                    found.append((self.misfit(z), _sine(first, second, crossing), z, reach))
        if not found:
            return None
        misfit, _, best, reach = min(found, key=lambda candidate: candidate[0])
        near = [candidate for candidate in found if abs(candidate[2] - best) < _SAME_PLACE * reach]
        rivals = [
            z
            for other, _, z, _ in found
            if abs(z - best) >= _SAME_PLACE * reach
            and other < min(RIVAL_MISFIT * misfit + _NOISE, AGREEMENT)
        ]
        if misfit > AGREEMENT * len(loci) or max(sine for _, sine, _, _ in near) < GLANCING:
            grade = DOUBTFUL
        else:
            grade = CONFIRMED if len(loci) > 2 else UNCHECKED
        # The mean of the crossings, by their strength, keeps errors from growing along a chain.
        weights = [sine * sine + 1e-12 for _, sine, _, _ in near]
        mean = sum(w * c[2] for w, c in zip(weights, near, strict=True)) / sum(weights)
        return Fix(position=mean, grade=grade, misfit=misfit, rival=rivals[0] if rivals else None)
