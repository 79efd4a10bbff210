"""Gama's XML where gama-local itself goes astray, against closed forms and a general solver."""

import math

import numpy as np
import pytest
from scipy.optimize import least_squares

from stripgui.files.survey.read import read_network
from stripgui.survey.adjust import adjust_network
from tests.places import FIXTURES
from tests.survey.books import said


def solved(name):
    return adjust_network(read_network(FIXTURES / "surveys" / f"{name}.gkf"))


def minimised(network, start):
    """The free points' positions, by SciPy's solver from the misfits alone."""
    sigmas = np.array([each.sigma for each in network.observations])
    covariance = np.diag(sigmas**2)
    for a, b, rho in network.correlations:
        covariance[a - 1, b - 1] = covariance[b - 1, a - 1] = rho * sigmas[a - 1] * sigmas[b - 1]
    fixed = {s.id: complex(s.northing, s.easting) for s in network.stations if s.plan == "fixed"}

    def misfit(each, at, zeros):
        here, line = at[each.points[0]], at[each.points[-1]] - at[each.points[0]]
        if each.kind == "direction":
            zero = zeros["ABC".index(each.points[0])]
            return np.angle(line * np.exp(-1j * (each.value + zero)))
        return {"easting": here.imag, "northing": here.real, "distance": abs(line)}[
            each.kind
        ] - each.value

    def misfits(x):
        at = fixed | {p: complex(x[4 + 2 * i], x[3 + 2 * i]) for i, p in enumerate(start)}
        values = [misfit(each, at, x[:3]) for each in network.observations]
        return np.linalg.solve(np.linalg.cholesky(covariance), values)

    x = np.array([0.3, 0.3, 0.3, *np.ravel(list(start.values()))])
    return least_squares(misfits, x, "3-point", xtol=1e-14, ftol=1e-14).x[3:].reshape(-1, 2)


ROUGH = {"C": (1250, 1500), "D": (1700, 1420), "E": (1400, 600)}


@pytest.mark.parametrize("name", ["gama_cov_en", "gama_cov_ne"])
def test_correlated_control_is_the_same_in_either_order_of_axes(name):
    expected = minimised(solved("gama_cov_ne").network, ROUGH)
    assert solved(name).points.coordinates[2:, :2] == pytest.approx(expected, abs=1e-5)


def test_a_fixed_point_that_is_also_observed_stays_fixed():
    result = solved("gama_fixed_observed")
    assert tuple(result.points.coordinates[0, :2]) == (1000, 1000)
    assert result.observations.residual[-2:] == pytest.approx([-0.01, -0.01])
    expected = minimised(result.network, ROUGH)
    assert result.points.coordinates[2:, :2] == pytest.approx(expected, abs=1e-5)


def test_parameters_count_wherever_they_stand():
    # The loop closes by 4 mm, which is shared as the variances are: 4, 9 and 2.
    result = solved("gama_parameters_last")
    heights = [10, 11.001 - 0.004 * 4 / 15, 13.004 - 0.004 * 13 / 15]
    assert result.points.coordinates[:, 2] == pytest.approx(heights, abs=1e-9)
    assert result.sigma0 == pytest.approx(2 * 4 / math.sqrt(15))


def test_a_trilateration_starts_without_approximations():
    result = solved("trilateration")
    at = dict(zip(result.points.ids, result.points.coordinates[:, :2], strict=True))
    for each in result.network.observations:
        assert math.dist(*(at[point] for point in each.points)) == pytest.approx(
            each.value, abs=0.006
        )
    assert result.degrees_of_freedom == 4
    assert "mirror" not in said(result)
