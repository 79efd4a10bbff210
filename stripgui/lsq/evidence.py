"""What a fit says about each value that might be wrong.

A candidate is one value (size 1) or a position (size 2). With K the columns that a blunder in
the candidates would add to the design, W the weight matrix, v the residuals and M = W Qvv W,
every statistic follows from K'Wv and K'MK. That holds for correlated observations too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.lsq.significance import FALSE_ALARMS, POWER_QUANTILE, critical

# Below this redundancy number a value only agrees with itself.
NO_REDUNDANCY = 1e-7
# Below this one it is practically unchecked: nine tenths of an error go into the result.
WEAK_REDUNDANCY = 0.1


def weakest(cofactor: Floats) -> Floats:
    """The smaller eigenvalue of each (size, size) block."""
    if cofactor.shape[-1] == 1:
        return cofactor[..., 0, 0]
    a, b, d = cofactor[..., 0, 0], cofactor[..., 0, 1], cofactor[..., 1, 1]
    smaller: Floats = (a + d) / 2 - np.sqrt((a - d) ** 2 / 4 + b * b)
    return smaller


def blunder_sizes(misfit: Floats, cofactor: Floats, testable: Flags) -> Floats:
    """Solve each block against its misfit, (n, size); NaN where not `testable`."""
    if misfit.shape[-1] == 1:
        determinant, adjugate = cofactor[..., 0, 0], misfit
    else:
        a, b, d = cofactor[..., 0, 0], cofactor[..., 0, 1], cofactor[..., 1, 1]
        first, second = misfit[..., 0], misfit[..., 1]
        determinant, adjugate = a * d - b * b, np.empty_like(misfit)
        adjugate[..., 0], adjugate[..., 1] = d * first - b * second, a * second - b * first
    sizes: Floats = adjugate / np.where(testable, determinant, np.nan)[..., None]
    return sizes


@dataclass(frozen=True, eq=False)
class Evidence:
    """The candidates of one variance group.

    misfit: K'Wv, (n, size).
    cofactor: the diagonal blocks of K'MK, (n, size, size).
    weight: the weight of each candidate, (n,).
    cross: a candidate's block column of K'MK, (n, size, size).
    known: whether the weights are true inverse variances, and not merely in proportion.
    floor: the least variance of unit weight to believe, so that exact data raise no alarm.
    alarms: this group's share of the false alarms.
    slack: how far a known variance may rise to meet the misfit that is left. Above 1 it also
        lets the search go by the data alone, where even that is not enough.
    estimated_with: the degrees of freedom of `known` weights that are estimates after all.
    """

    misfit: Floats
    cofactor: Floats
    weight: Floats
    cross: Callable[[int], Floats]
    square_sum: float
    redundancy: float
    known: bool = False
    floor: float = 0.0
    alarms: float = FALSE_ALARMS
    slack: float = 1.0
    estimated_with: float | None = None

    @property
    def size(self) -> int:
        """How many coordinates a candidate has."""
        return int(self.misfit.shape[1])

    @cached_property
    def testable(self) -> Flags:
        """Which candidates anything else checks, (n,)."""
        return weakest(self.cofactor) > NO_REDUNDANCY * self.weight

    @cached_property
    def redundancy_numbers(self) -> Floats:
        """The share of each value's error that shows in its own residual, (n, size)."""
        shares: Floats = np.einsum("nii->ni", self.cofactor) / self.weight[:, None]
        return np.clip(shares, 0.0, 1.0)

    @property
    def finest_redundancy(self) -> float:
        """What the residuals are worth, in degrees of freedom, for the variance of the most
        precise values. A rougher value's own error drowns it (Satterthwaite)."""
        return float(self.redundancy_numbers.sum(axis=1) @ (self.weight / self.weight.max()) ** 2)

    @cached_property
    def leave_one_out(self) -> Floats:
        """The residual that each candidate would have if it were left out, (n, size)."""
        return blunder_sizes(self.misfit, self.cofactor, self.testable)

    def freedom(self, removed: int = 1) -> float | None:
        """The degrees of freedom of the variance once candidates are out; None if it is known."""
        return self.estimated_with if self.known else self.redundancy - removed * self.size

    def can_test(self, removed: int = 1) -> bool:
        """Whether a variance is left to test by, once so many candidates are out."""
        spare = self.redundancy - removed * self.size
        return spare > (-0.25 if self.freedom() is None else 0.75) and bool(self.testable.any())

    def variance(self, square_sum: Floats | float, removed: int) -> Floats:
        """The variance of unit weight that a test divides by."""
        spare = self.redundancy - removed * self.size
        variance: Floats
        if self.known:
            variance = np.clip(np.divide(square_sum, max(spare, 1.0)), 1.0, self.slack)
        else:
            variance = np.maximum(np.divide(square_sum, spare), max(self.floor, 1e-300))
        return variance

    @cached_property
    def _gains(self) -> Floats:
        """How far the square sum would fall without each candidate."""
        gains: Floats = np.abs((self.misfit * self.leave_one_out).sum(axis=1))
        return gains

    @cached_property
    def statistics(self) -> Floats:
        """Baarda's w or the externally studentised residual, unsigned; a root F for a pair."""
        if not self.can_test():
            return np.full(len(self.weight), np.nan)
        variances = self.variance(self.square_sum - self._gains, 1)
        roots: Floats = np.sqrt(self._gains / self.size / variances)
        return roots

    @cached_property
    def critical_value(self) -> float:
        """Of the `statistics`, so that all the candidates together raise `alarms`."""
        if not self.can_test():
            return np.nan
        return critical(self.alarms / self.testable.sum(), self.size, self.freedom())

    @cached_property
    def detectable(self) -> Floats:
        """The smallest error found four times in five, in each candidate's weakest direction."""
        if not self.can_test():
            return np.full(len(self.weight), np.nan)
        shift = self.critical_value * np.sqrt(self.size) + POWER_QUANTILE
        strength = np.where(self.testable, weakest(self.cofactor), np.nan)
        variances = self.variance(self.square_sum, 0)
        # A blunder that is found must not count in the scatter that it is found against.
        found = self.statistics > self.critical_value
        variances = np.where(found, self.variance(self.square_sum - self._gains, 1), variances)
        sizes: Floats = shift * np.sqrt(variances / strength)
        return sizes
