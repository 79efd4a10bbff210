"""How surprising a misfit is.

The two distributions are computed here, because importing SciPy's takes longer than a whole strip.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

# The share of clean data sets that may raise any alarm.
FALSE_ALARMS = 0.05
# The normal quantile that gives a test 80% power.
POWER_QUANTILE = 0.8416
PROBABLE_ERROR = 0.6745
_TINY = 1e-300


def tail(mean_square: float, size: float, freedom: float | None) -> float:
    """The chance of a larger F(size, freedom); with `freedom` None the variance is known."""
    total = float(mean_square) * float(size)
    if math.isnan(total) or not size > 0 or not (freedom is None or freedom > 0):
        return math.nan
    if total <= 0 or total == math.inf:
        return float(total <= 0)
    if freedom is None:
        return _upper_gamma(float(size) / 2, total / 2)
    return _beta(float(freedom) / 2, float(size) / 2, total / float(freedom))


@lru_cache(maxsize=1024)
def critical(chance: float, size: float, freedom: float | None) -> float:
    """The root mean square whose `tail` is `chance`: Baarda's w or Student's t for `size` 1."""
    if not 0 < chance < 1 or math.isnan(tail(1.0, size, freedom)):
        return math.nan

    def excess(logarithm: float) -> float:
        return math.log(max(tail(math.exp(logarithm), size, freedom), _TINY) / chance)

    # Bracket the logarithm of the mean square, and close in by the Illinois rule.
    near, at_near = 0.0, excess(0.0)
    far = math.copysign(1 / math.sqrt(size), at_near)
    while (at_far := excess(far)) * at_near > 0:
        if abs(far) > 350:
            return math.inf if far > 0 else 0.0
        near, at_near, far = far, at_far, 2 * far
    while abs(at_far) > 1e-13 and abs(far - near) > 1e-13 * max(abs(far), 1.0):
        between = far - at_far * (far - near) / (at_far - at_near)
        at_between = excess(between)
        near, at_near = (far, at_far) if at_between * at_far < 0 else (near, at_near / 2)
        far, at_far = between, at_between
    return math.exp(far / 2)


def _continued_fraction(first: float, term: Callable[[int], tuple[float, float]]) -> float:
    """first + a1 / (b1 + a2 / (b2 + ...)), with `term(n)` = (an, bn), by Lentz's method."""
    value = upper = first
    lower = 0.0
    for n in count(1):
        a, b = term(n)
        upper, lower = b + a / upper or _TINY, 1 / (b + a * lower or _TINY)
        value *= upper * lower
        if not abs(upper * lower - 1) > 1e-15:
            break
    return value


def _upper_gamma(a: float, x: float) -> float:
    """The regularised incomplete gamma function Q(a, x)."""
    front = math.exp(a * math.log(x) - x - math.lgamma(a))
    if x > a + 1:
        return front / _continued_fraction(x + 1 - a, lambda n: (n * (a - n), x + 2 * n + 1 - a))
    total = term = 1 / a
    while term > 1e-17 * total:
        a += 1
        term *= x / a
        total += term
    return 1 - front * total


def _beta(a: float, b: float, odds: float) -> float:
    """The regularised incomplete beta function I(a, b) at x = 1 / (1 + odds)."""
    if not 1e-300 < odds < 1e300:
        return float(odds < 1)
    mirrored = odds < (b + 1) / (a + 1)
    if mirrored:
        a, b, odds = b, a, 1 / odds
    x = 1 / (1 + odds)

    def term(n: int) -> tuple[float, float]:
        m = n // 2
        above = -(a + m) * (a + b + m) if n % 2 else m * (b - m)
        return above * x / ((a + n - 1) * (a + n)), 1.0

    logarithm = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    logarithm -= a * math.log1p(odds) + b * math.log1p(1 / odds)
    value = math.exp(logarithm) / a / _continued_fraction(1.0, term)
    return 1 - value if mirrored else value


@dataclass(frozen=True)
class GlobalTest:
    """`ratio` is the standard deviation found over the one expected; 95% fall within the bounds."""

    ratio: float
    lower: float
    upper: float
    redundancy: float

    @property
    def passed(self) -> bool:
        """Whether the scatter is as expected."""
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
