"""The variances of drift and noise, by restricted maximum likelihood under a loose prior.

The unknowns are the logarithms of the variances, one for each `Source`. A cost is minus twice a log
likelihood. Its curvature is the average information of Gilmour, Thompson and Cullis (1995).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.blocks import inverse_of_lower
from stripgui.progress import step
from stripgui.strip.fitting.hand_overs import FIXED, Source

COUNT = len(Source)
_MOST_STEPS = 40
# A step that would lower the cost by less than this moves no variance by a tenth of its error.
_SETTLED = 0.005
# With more degrees of freedom than this, the variances are known better than they need to be.
_WELL_KNOWN = 300
# A source that lowers the cost by this much is worth a second search.
_PROMISING = 3.0


class Likelihood(Protocol):
    """At one set of variances. `factor` is the square sum over its degrees of freedom."""

    cost: float
    factor: float

    @property
    def slopes(self) -> tuple[Floats, Floats]:
        """The cost's gradient and curvature."""


@dataclass(frozen=True, eq=False)
class Variances:
    """`logarithms` (sources,) of the variances, their `covariance`, and the likelihood's `cost`."""

    logarithms: Floats
    covariance: Floats
    cost: float

    @property
    def sigmas(self) -> Floats:
        """Each source's standard deviation, in ground units."""
        return np.exp(self.logarithms / 2)

    def freedom(self, shares: Floats) -> Floats:
        """Satterthwaite's degrees of freedom of sums (n, sources) with these shares of each."""
        doubt = np.einsum("ni,ij,nj->n", shares, self.covariance, shares)
        return np.asarray(2 / np.maximum(doubt, 1e-9))


@cache
def prior(route: bool) -> tuple[Floats, Floats]:
    """The likeliest logarithms, and their weight matrix.

    It speaks of ratios only, so no unit is favoured. It is there to stop a variance from falling
    to nothing where a dozen points cannot see it, and yields to any evidence.
    """
    noise = {Source.PLAN_NOISE: 0.5, Source.HEIGHT_NOISE: 0.5}
    in_plan, tilts = {Source.SCALE: 0.5, Source.YAW: 0.5}, {Source.TWIST: 0.5, Source.TIP: 0.5}
    drift = dict.fromkeys(in_plan | tilts, 0.25)
    # A plotter hands scale and angles over about equally well. Odometry need not.
    alike = 2.1 if route else 0.6
    # One standard deviation, against others; the likeliest log ratio; and its spread.
    beliefs: list[tuple[Mapping[Source, float], Mapping[Source, float], float, float]] = [
        ({Source.HEIGHT_NOISE: 1}, {Source.PLAN_NOISE: 1}, 0.2, 0.7),
        (drift, noise, 0.5, 1.5),
        ({Source.SCALE: 1}, {Source.YAW: 1}, 0.0, alike),
        ({Source.TWIST: 1}, {Source.TIP: 1}, 0.0, alike),
        (tilts, in_plan, 0.0, 1.8 if route else 0.7),
        ({Source.PLAN_SHIFT: 1}, drift, 0.0, 1.5),
        ({Source.HEIGHT_SHIFT: 1}, drift, 0.0, 1.5),
        ({Source.CONSTANT: 1}, noise, 1.0, 2.0),
        ({Source.RELIEF: 1}, noise, 2.0, 1.0),
        ({Source.ACROSS: 1}, noise, -1.5, 1.5),
        ({Source.WARP: 1}, noise, -2.0, 2.0),
        ({Source.DOME: 1}, noise, 0.0, 2.0),
        ({Source.SWELL: 1}, noise, 0.0, 1.5),
    ]
    rows, means = np.zeros((len(beliefs), COUNT)), np.zeros(len(beliefs))
    for index, (one, others, mean, spread) in enumerate(beliefs):
        rows[index, list(one)] += list(one.values())
        rows[index, list(others)] -= list(others.values())
        rows[index], means[index] = rows[index] / (2 * spread), mean / spread
    return np.linalg.lstsq(rows, means)[0], rows.T @ rows


def estimate(
    likelihood: Callable[[Floats], Likelihood],
    route: bool,
    start: Floats,
    least: Floats,
    most: Floats,
) -> Variances:
    """By Newton's method from `start`, with each logarithm kept between its `least` and `most`."""
    centre, weights = prior(route)
    # Were the data silent, nothing else would fix the common level.
    stiffness = 2 * weights + 1e-3 * np.eye(COUNT)

    def penalty(logarithms: Floats) -> float:
        return float((logarithms - centre) @ weights @ (logarithms - centre))

    values = start.clip(least, most)
    here = likelihood(values)
    if not 0.5 < here.factor < 2:
        values = (values + np.log(max(here.factor, 1e-30))).clip(least, most)
        values[2:] = np.maximum(values[2:], start[2:] + (values - start)[:2].min())
        here = likelihood(values)
    for _ in range(_MOST_STEPS):
        step("Estimating the drift")
        gradient, curvature = here.slopes
        gradient = gradient + 2 * weights @ (values - centre)
        curvature = curvature + stiffness
        free = ~(((values <= least) & (gradient > 0)) | ((values >= most) & (gradient < 0)))
        change = np.zeros(COUNT)
        change[free] = -np.linalg.solve(curvature[free][:, free], gradient[free])
        if -change @ gradient < 2 * _SETTLED * max(1.0, np.trace(curvature) / _WELL_KNOWN):
            break
        # The first try is exact for one variance alone, however far off it is.
        damped = change / max(np.abs(change).max(), 1.0)
        for move in (-np.log1p(-change.clip(-20, 0.95)), damped, damped / 4, damped / 16):
            trial = (values + move).clip(least, most)
            there = likelihood(trial)
            if there.cost + penalty(trial) < here.cost + penalty(values):
                values, here = trial, there
                break
        else:
            break
    # One that rests on a bound is as good as given.
    unknown = (least < values) & (values < most)
    covariance = np.zeros((COUNT, COUNT))
    covariance[np.ix_(unknown, unknown)] = 2 * np.linalg.inv(curvature[np.ix_(unknown, unknown)])
    return Variances(values, covariance, here.cost)


def overlooked(likelihood: Callable[[Floats], Likelihood], found: Variances) -> Floats | None:
    """A better start, if a source that most strips lack was left too small to show a slope."""
    values = found.logarithms
    # Bending across hides in the noise. A warp undoes a part of the largest bending.
    for source, size in (
        (Source.ACROSS, values[Source.HEIGHT_NOISE] + 1),
        (Source.WARP, values.max()),
    ):
        trial = np.where(np.arange(COUNT) == source, size, values)
        if size > values[source] and likelihood(trial).cost < found.cost - _PROMISING:
            return trial
    return None


class Kernels:
    """The likelihood by way of the observations' own covariance, which is quicker where they are
    fewer than the parameters.

    design (n, p), whose columns have these `sources`; `misclosures` (n,); `readings` (2, n), the
    share of each component's noise in each; and `survey` (n,), the variance that is known.
    """

    def __init__(
        self,
        design: Floats,
        sources: Indices,
        misclosures: Floats,
        readings: Floats,
        survey: Floats,
    ) -> None:
        fixed = design[:, sources == FIXED]
        contrasts = np.linalg.qr(fixed, mode="complete")[0][:, fixed.shape[1] :].T
        self.contrasts, reduced = contrasts, contrasts @ design
        parts = [contrasts * np.sqrt(share) for share in readings]
        parts += [reduced[:, sources == source] for source in range(2, COUNT)]
        self.kernels = np.array([part @ part.T for part in parts])
        self.known, self.observed = (contrasts * survey) @ contrasts.T, contrasts @ misclosures


class DenseLikelihood:
    """Of `Kernels`, at these logarithms of the variances."""

    def __init__(self, kernels: Kernels, logarithms: Floats) -> None:
        self._kernels, self._variances = kernels.kernels, np.exp(logarithms)
        self._contrasts = kernels.contrasts
        count = len(kernels.observed)
        total = (self._variances @ self._kernels.reshape(COUNT, -1)).reshape(count, count)
        total += kernels.known
        # Rounding must not make it indefinite where one source is vastly the largest.
        total.flat[:: count + 1] *= 1 + 1e-13
        lower = np.linalg.cholesky(total)
        self._root = inverse_of_lower(lower)
        self.whitened = self._root @ kernels.observed
        self.square_sum = float(self.whitened @ self.whitened)
        self.cost = self.square_sum + 2 * float(np.log(lower.diagonal()).sum())
        self.factor = self.square_sum / max(count, 1)

    @cached_property
    def slopes(self) -> tuple[Floats, Floats]:
        root, variances = self._root, self._variances
        parts = variances[:, None] * (self._kernels @ (self.whitened @ root)) @ root.T
        traces = variances * (self._kernels.reshape(COUNT, -1) @ (root.T @ root).ravel())
        return traces - parts @ self.whitened, parts @ parts.T

    @cached_property
    def responses(self) -> Floats:
        """What a unit error in each observation adds to `whitened`, (n, contrasts)."""
        return np.asarray(self._root @ self._contrasts).T

    def parts(self, responses: Floats) -> Floats:
        """What each source adds to the square length of these (k, contrasts): (k, sources)."""
        weighted = responses @ self._root
        return np.asarray(np.vecdot(weighted @ self._kernels, weighted).T * self._variances)
