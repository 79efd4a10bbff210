"""Our tails and quantiles, against SciPy's."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import special, stats

from stripgui.lsq.significance import critical, global_test, tail

SIZES = (0.5, 1, 2, 3.7, 16, 60, 2500, 100_000)
FREEDOMS = (None, 0.76, 1, 2.4, 9, 300, 50_000)


def peer_tail(squares, size, freedom):
    """F's tail by the incomplete beta function: SciPy 1.15's own loses digits at these sizes."""
    if freedom is None:
        return stats.chi2(size, scale=1 / size).sf(squares)
    odds = size * np.asarray(squares) / freedom
    return np.where(
        odds < 1,
        special.betaincc(size / 2, freedom / 2, odds / (1 + odds)),
        special.betainc(freedom / 2, size / 2, 1 / (1 + odds)),
    )


@pytest.mark.parametrize("freedom", FREEDOMS)
def test_tails_agree_with_scipy(freedom):
    squares = np.array([*np.geomspace(1e-6, 1e6, 25), 0.97, 1.001, 1.02])
    for size in SIZES:
        ours = [tail(square, size, freedom) for square in squares]
        assert ours == pytest.approx(peer_tail(squares, size, freedom), rel=1e-8, abs=1e-250)


def test_scipy_finds_the_chance_at_our_critical_values():
    for size, freedom in product(SIZES, FREEDOMS):
        chances = [1e-12, 1e-6, 1e-3, 0.025, 0.5, 0.975]
        squares = [critical(chance, size, freedom) ** 2 for chance in chances]
        assert peer_tail(squares, size, freedom) == pytest.approx(chances, rel=1e-8, abs=0)


def test_critical_values_are_those_of_the_tables():
    assert critical(0.001, 1, None) == pytest.approx(3.291, abs=5e-4)
    assert critical(0.05, 1, 10) == pytest.approx(2.228, abs=5e-4)


@pytest.mark.parametrize("freedom", [None, 4])
def test_the_ends_of_the_range(freedom):
    assert [tail(x, 2, freedom) for x in (-1, 0, 1e-320, 1e305, math.inf)] == [1, 1, 1, 0, 0]
    assert math.isnan(tail(math.nan, 2, freedom))
    assert math.isnan(critical(0.05, 0, freedom))


def test_the_global_test_has_chi_squared_bounds():
    test = global_test(40.0, 10)
    assert (test.ratio, test.passed) == (2.0, False)
    assert [10 * test.lower**2, 10 * test.upper**2] == pytest.approx([3.247, 20.483], abs=5e-4)
    assert global_test(0.0, 0) is None
