"""How surprising a misfit is."""

import math
from dataclasses import dataclass

# The share of clean data sets that may raise any alarm.
FALSE_ALARMS = 0.05
# The normal quantile that gives a test 80% power.
POWER_QUANTILE = 0.8416
PROBABLE_ERROR = 0.6745


def tail(mean_square: float, size: float, freedom: float | None) -> float:
    """The chance of a larger F(size, freedom); with `freedom` None the variance is known."""
    from scipy import special

    if freedom is None:
        return float(special.chdtrc(size, max(mean_square, 0.0) * size))
    return float(special.fdtrc(size, freedom, max(mean_square, 0.0)))


def critical(chance: float, size: float, freedom: float | None) -> float:
    """The root mean square whose `tail` is `chance`: Baarda's w or Student's t for `size` 1."""
    from scipy import special

    if freedom is None:
        return math.sqrt(special.chdtri(size, chance) / size)
    return math.sqrt(1 / special.fdtri(freedom, size, chance))


@dataclass(frozen=True)
class GlobalTest:
    """`ratio` is the standard deviation found over the one expected; 95% fall within the bounds."""

    ratio: float
    lower: float
    upper: float
    redundancy: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.ratio <= self.upper


def global_test(square_sum: float, redundancy: float) -> GlobalTest | None:
    """The chi-squared test of residuals that were divided by their expected standard deviations."""
    if redundancy < 0.5:
        return None
    return GlobalTest(
        math.sqrt(square_sum / redundancy),
        critical(1 - FALSE_ALARMS / 2, redundancy, None),
        critical(FALSE_ALARMS / 2, redundancy, None),
        redundancy,
    )
