"""The quick forms of collocation against the textbook's, and against a simulated truth."""

import numpy as np
import pytest

from benchmarks import simulate
from stripgui.strip.fitting.variance_components import Likelihood
from stripgui.strip.inputs.observations import HEIGHT, PLAN
from stripgui.strip.methods.drift import Field, Stations
from tests.strip.support import run


def summed_kernel(stations, xy):
    """Each station turns, scales or tips all that lies beyond it, and tilts it too."""
    x, y = xy.T[:, :, None]
    beyond = x > stations.places
    levers = (
        [x + 1j * y - stations.places] if stations.component == PLAN else [x - stations.places, y]
    )
    spacing = stations.places[1] - stations.places[0]
    return spacing * sum((lever * beyond) @ (lever * beyond).conj().T for lever in levers)


@pytest.mark.parametrize("component", [PLAN, HEIGHT])
def test_a_field_is_the_solution_of_the_bordered_equations(component):
    rng = np.random.default_rng(component)
    observations = run(simulate.strip(0, 30, 3).project).basis.fit.observations
    count = len(observations.point)
    xy = rng.uniform([-1, -0.1], [1, 0.1], (count + 50, 2))
    stations = Stations(component, observations, xy[:count])
    kernel, terms = summed_kernel(stations, xy), stations.terms(xy)
    size = terms.shape[1]
    draws = rng.normal(size=(2, count)) + 1j * rng.normal(size=(2, count))
    draws = draws if component == PLAN else draws.real
    total = 30 * kernel[:count, :count] + 1e-9 * np.eye(count)
    misfit = np.linalg.cholesky(total) @ draws[0] + 0.05 * draws[1]
    survey = rng.uniform(0, 0.05, count) ** 2
    found = Likelihood(terms[:count], stations.kernel, survey, 0.05**2).estimate(misfit)
    assert found.signal > 1
    field = Field(stations, found, misfit)

    signal = found.signal * kernel
    total = signal[:count, :count] + np.diag(found.diagonal)
    bordered = np.block([[total, terms[:count]], [terms[:count].conj().T, np.zeros((size, size))]])
    inverse, rows = np.linalg.inv(bordered), np.hstack([signal[count:, :count], terms[count:]])
    explained = rows @ np.linalg.solve(bordered, rows.conj().T)
    covariance = found.factor * (signal[count:, count:] - explained).real
    close = {"rtol": 1e-6, "atol": 1e-9}
    new = xy[count:]
    np.testing.assert_allclose(field.predict(new), rows @ inverse[:, :count] @ misfit, **close)
    np.testing.assert_allclose(field.covariance(new), covariance, **close)
    np.testing.assert_allclose(field.variance(new), covariance.diagonal(), **close)
    np.testing.assert_allclose(field.variance(new[:2]), covariance.diagonal()[:2], **close)
    evidence, weights = field.tests(True, 0.0).evidence, inverse[:count, :count]
    np.testing.assert_allclose(evidence.cofactor[:, 0, 0], weights.diagonal().real, **close)
    np.testing.assert_allclose(evidence.cross(3)[:, :, 0] @ [1, 1j][: field.size], weights[:, 3])
    assert evidence.square_sum == pytest.approx((misfit.conj() @ weights @ misfit).real)


@pytest.mark.parametrize("sigmas", [(0.01, 0.02), (0.0, 0.05, 0.2), (0.01, 3.0)])
def test_the_reading_error_is_found_among_much_control_of_mixed_precision(sigmas):
    found = []
    for seed in range(4):
        project = simulate.surveyed(simulate.strip(seed, 8, 0.125, 5), seed, sigmas).project
        found.append(run(project, "collocation").noise)
    expected = np.hypot(simulate.NOISE, min(sigmas))
    assert np.mean(found, axis=0) == pytest.approx([expected] * 2, rel=0.15)
