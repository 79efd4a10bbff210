"""How often a test that knows the true variances names one blunder exactly.

`python -m benchmarks.ceiling`. It is the yardstick for the figure of `benchmarks.verdicts`, on the
linear form of the same chain over flat ground, and shares no code with the program.
"""

import numpy as np
from scipy.stats import chi2

from benchmarks.simulate import BASE, BIAS, DRIFT, NOISE, WIDTH

MODELS, POINTS, BLUNDER = 30, 22, 20 * NOISE


def _components(rng):
    """Of the positions, as complex numbers, and of the heights: the covariance and the trend."""
    x = np.repeat(np.linspace(0, MODELS * BASE, POINTS // 2), 2) + rng.uniform(-40, 40, POINTS)
    y = np.tile([-1, 1], POINTS // 2) * rng.uniform(0.42, 0.5, POINTS) * WIDTH
    pivots = BASE * np.arange(1, MODELS)
    levers = (x[:, None] - pivots + 1j * y[:, None]) * (x[:, None] >= pivots)

    def chained(arms):
        return arms @ (DRIFT**2 * np.eye(len(pivots)) + BIAS**2) @ arms.conj().T

    noise = NOISE**2 * np.eye(POINTS)
    return (
        (chained(levers) + noise, np.column_stack([x**0, x + 1j * y])),
        (chained(levers.real) + chained(levers.imag) + noise, np.column_stack([x**0, x, y])),
    )


def named_exactly(seed, alarms, odds, count=1000):
    """The share of `count` jobs of one layout, where rivals are named up to these `odds`."""
    rng, each = np.random.default_rng(seed), np.arange(count)
    row, column = rng.integers(POINTS, size=count), rng.integers(3, size=count)
    right = np.ones(count, dtype=bool)
    for size, (covariance, trend) in zip((2, 1), _components(rng), strict=True):
        weights = np.linalg.inv(covariance)
        pulled = weights @ trend
        tests = weights - pulled @ np.linalg.solve(trend.conj().T @ pulled, pulled.conj().T)
        own, limit = tests.diagonal().real, chi2.isf(alarms / (2 * POINTS), size)
        errors = rng.normal(size=(count, POINTS, size)) @ np.array([1, 1j])[:size]
        errors = errors @ np.linalg.cholesky(covariance).T
        spoiled = (column == 2) == (size == 1)
        errors[each, row] += BLUNDER * spoiled * np.where(column == 1, 1j, 1)
        misfits = errors @ tests.T
        gains = abs(misfits) ** 2 / own
        best, found = gains.argmax(axis=1), gains.max(axis=1) > limit
        rivalled = np.sort(gains)[:, -2] > gains.max(axis=1) - 2 * np.log(odds)
        shared = tests[:, best].T / own[best, None]
        left = own - abs(shared) ** 2 * own[best, None]
        left[each, best] = np.inf
        more = (abs(misfits - shared * misfits[each, best, None]) ** 2 / left > limit).any(axis=1)
        right &= np.where(spoiled, found & (best == row) & ~rivalled & ~more, ~found)
    return right.mean()


if __name__ == "__main__":
    for odds in (10, 1):
        for alarms in (0.05, 0.025):
            share = np.mean([named_exactly(seed, alarms, odds) for seed in range(20)])
            print(f"Rivals up to {odds} to 1, false alarms in {alarms:.1%}: {share:.1%}")
