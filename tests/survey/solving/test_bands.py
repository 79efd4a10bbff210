"""Banded covariances, against the textbook's dense formulas."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulate_survey import Book, grid
from stripgui.errors import AdjustmentError, InputError
from stripgui.survey.adjust import adjust_network
from stripgui.survey.solving import weights
from stripgui.survey.solving.design import Table
from tests.survey.books import read


def banded(network, band, first=1, last=None):
    last = last or len(network.observations)
    pairs = [
        (a, a + lag, rho)
        for a in range(first, last)
        for lag, rho in enumerate(band, 1)
        if a + lag <= last
    ]
    return replace(network, correlations=network.correlations + tuple(pairs))


def levelling(count=150, points=60, blunder=0.0):
    rng = np.random.default_rng(count)
    truth = {f"P{i}": tuple(rng.uniform(0, 3000, 3)) for i in range(points)}
    book = Book(truth, 1).add(f"benchmark P0 {truth['P0'][2]}").new(list(truth)[1:])
    for row in range(count):
        a = row % points
        book.rise(f"P{a}", f"P{(a + 1 + row // points) % points}", blunder * (row == 70))
    return replace(read(book), apriori=True)


# With a half, the least eigenvalue of the band falls as the square of its length.
@pytest.mark.parametrize("band", [(0.3,), (0.5,), (-0.5,), (0.6, 0.3, 0.1), (0, 0, 0.4)])
def test_levelling_against_the_dense_formulas(band):
    network = banded(levelling(), band)
    table = Table.of(network)
    assert len(weights.Weights(table).banded) == 150
    design = np.eye(60)[table.to] - np.eye(60)[table.at]
    observed = table.value - design[:, 0] * network.stations[0].height
    design = design[:, 1:]
    lags = np.abs(np.subtract.outer(range(150), range(150)))
    covariance = np.array([1, *band, *[0] * 150])[lags] * np.outer(table.sigma, table.sigma)
    weight = np.linalg.inv(covariance)
    cofactors = np.linalg.inv(design.T @ weight @ design)
    heights = cofactors @ design.T @ weight @ observed
    residuals, shown = design @ heights - observed, covariance - design @ cofactors @ design.T
    tests = np.abs(weight @ residuals) / np.sqrt((weight @ shown @ weight).diagonal())

    result = adjust_network(network)
    assert result.points.coordinates[1:, 2] == pytest.approx(heights, abs=1e-6)
    assert result.points.sigmas[1:, 2] == pytest.approx(np.sqrt(cofactors.diagonal()), rel=1e-7)
    assert result.sigma0**2 * 91 == pytest.approx(residuals @ weight @ residuals, rel=1e-7)
    assert result.observations.redundancy == pytest.approx((shown @ weight).diagonal(), abs=1e-7)
    assert result.observations.statistic == pytest.approx(tests, abs=1e-3)
    rise = cofactors[4, 4] + cofactors[29, 29] - 2 * cofactors[4, 29]
    assert result.rise("P5", "P30")[1] == pytest.approx(np.sqrt(rise), rel=1e-7)


@pytest.mark.parametrize("role", ["fixed", "datum"])
def test_a_band_in_plan_gives_what_its_full_inverse_gives(role, monkeypatch):
    """Two bands, a small group, lone observations and a rejection, in a fixed or a free network."""
    network = read(grid(32).text.replace("fixed", role))
    network = banded(
        banded(banded(network, (0.4, 0.2), 1, 120), (-0.45,), 130, 200), (0.7,), 210, 211
    )
    rejected = {network.keys[50]}
    kept = adjust_network(network, rejected)
    monkeypatch.setattr(weights, "_SMALL_GROUP", 1000)
    full = adjust_network(network, rejected)
    assert kept.points.coordinates == pytest.approx(full.points.coordinates, abs=1e-7, nan_ok=True)
    assert kept.ellipses == pytest.approx(full.ellipses, rel=1e-6)
    for figure in ("residual", "sigma_adjusted", "redundancy", "statistic", "detectable"):
        ours, theirs = (getattr(each.observations, figure) for each in (kept, full))
        assert ours == pytest.approx(theirs, rel=1e-5, abs=1e-9, nan_ok=True)


def test_a_blunder_in_a_band_is_found_and_measured():
    (suspect,) = adjust_network(banded(levelling(blunder=0.08), (0.2,))).suspects
    assert suspect.key.startswith("71:")
    assert suspect.error == pytest.approx(0.08, abs=0.012)


def test_a_long_band_that_is_nearly_singular():
    result = adjust_network(banded(levelling(3000, 1000), (-0.5,)))
    assert result.observations.redundancy.sum() == pytest.approx(2001, abs=1e-4)


def test_the_impossible_band_is_the_one_named():
    network = banded(banded(levelling(), (0.3,), 1, 60), (0.6,), 71, 150)
    with pytest.raises(InputError, match=r"matrix of 71: .*not positive definite"):
        adjust_network(network)


def test_a_band_hides_no_undetermined_point():
    book = grid(12)
    network = banded(read(book.add("new Q", "distance P1 Q 50")), (0.3,))
    with pytest.raises(AdjustmentError, match="Q has one distance and nothing else"):
        adjust_network(network)
