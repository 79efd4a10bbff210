"""Repeated observations that agree too well to be independent.

Each would add a degree of freedom and no misfit. The variance found would then be too small, and
good observations would stand out against it.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import bdtrc, erf

from stripgui.arrays import Flags, Floats, Indices
from stripgui.lsq.significance import FALSE_ALARMS, tail
from stripgui.survey.solving.design import ANGLE, AZIMUTH, DIRECTION, DISTANCE, RISE, Table
from stripgui.survey.solving.iteration import Fit
from stripgui.survey.solving.precision import LEAST_VARIANCE
from stripgui.survey.units import ARC_SECOND, CENTESIMAL_SECOND

# Agreement that independent measurements would reach more rarely than this is not put down to luck.
_BY_CHANCE = 0.01
# Two values are close within this many standard deviations of their difference.
_CLOSE = 1.0
# A fine instrument repeats itself exactly too, but also often misses by one in the last digit.
# Copies outnumber such misses by more than this.
_EQUAL_TO_NEARLY = 3
# The steps in which lengths and angles are booked.
_LENGTH_STEPS = 10.0 ** np.arange(-6, 0)
_ANGLE_STEPS = np.concatenate(
    [
        ARC_SECOND * np.array([0.001, 0.01, 0.036, 0.1, 0.36, 1, 3.6, 5, 6, 10, 20, 60]),
        CENTESIMAL_SECOND * np.array([0.01, 0.1, 1, 5, 10, 100]),
    ]
)
# Values within this many radians or units are the same but for rounding.
_SAME = 1e-11


@dataclass(frozen=True)
class Repeats:
    """Each maps the network's row of a repeat to the row of the observation that it repeats.

    copies: equal to the last digit, more often than chance allows.
    echoes: no copies, but much closer than their standard deviations and the other residuals.
    doubtful: equal, as most repeats of their kind are, but too few to rule chance out.
    """

    copies: dict[int, int] = field(default_factory=dict)
    echoes: dict[int, int] = field(default_factory=dict)
    doubtful: dict[int, int] = field(default_factory=dict)

    @property
    def originals(self) -> dict[int, int]:
        """The copies and the echoes, each with the observation that is tested in its stead."""
        return {row: self.echoes.get(of, of) for row, of in self.copies.items()} | self.echoes


def find_repeats(table: Table, fit: Fit) -> Repeats:
    """`fit` is that of the whole `table`. A stated correlation is taken at its word."""
    network, found = table.network, Repeats()
    free = ~table.props
    if correlated := {number for pair in network.correlations for number in pair[:2]}:
        free &= [network.observations[row].number not in correlated for row in table.rows.tolist()]
    close_sum = 0.0
    for kind in (DIRECTION, ANGLE, AZIMUTH, DISTANCE, RISE):
        if len(own := table.take(free & (table.kind == kind))) < 2:
            continue
        order, gaps, others = _neighbours(own)
        if not (paired := others > 0).any():
            continue
        spread = np.hypot(own.sigma[order[1:]], own.sigma[order[:-1]])
        step = _step(own)
        equal, close = paired & (gaps < _SAME), paired & (gaps < _CLOSE * spread)
        nearly = paired & ~equal & (gaps < 1.5 * step)
        if equal.sum() > _EQUAL_TO_NEARLY * nearly.sum():
            if _beyond_chance(equal, step / 2 / spread, others):
                found.copies.update(_originals(own, order, equal))
            elif 2 * equal.sum() > paired.sum():
                found.doubtful.update(_originals(own, order, equal))
        widest = ((gaps + step / 2) / spread)[close].max(initial=0.0)
        if _beyond_chance(close, np.full(len(gaps), widest), others):
            near = _originals(own, order, close)
            found.echoes.update({row: near[row] for row in near.keys() - found.copies.keys()})
            close_sum += float(np.sum((gaps / spread)[close] ** 2))
    spare = fit.redundancy - len(found.copies) - len(found.echoes)
    if spare > 0:
        variance = (fit.square_sum - close_sum) / spare
        # Where everything else fits as closely, the repeats are nothing out of the way.
        if variance < LEAST_VARIANCE:
            return Repeats()
        count = len(found.echoes)
        if close_sum and tail(variance * count / close_sum, spare, count) > FALSE_ALARMS:
            found.echoes.clear()
    for row in found.echoes:
        found.doubtful.pop(row, None)
    return found


def _neighbours(table: Table) -> tuple[Indices, Floats, Indices]:
    """Observations of one kind in order of line and value; and between each and the next, the
    gap, and how many others their line has, which is 0 where the line changes."""
    kind, value = table.kind[0], table.value
    start = table.back if kind == ANGLE else table.at
    turned = (start > table.to) & (kind != DIRECTION)
    if kind != DISTANCE:
        value = np.where(turned, value + np.pi if kind == AZIMUTH else -value, value)
    if kind <= AZIMUTH:
        value = (value + _SAME) % (2 * np.pi)
    place = table.at if kind == ANGLE else table.sets
    lines = np.array([place, np.minimum(start, table.to), np.maximum(start, table.to)])
    order = np.lexsort([value, *lines])
    same = ~np.diff(lines[:, order]).any(axis=0)
    line = np.append(0, np.cumsum(~same))
    return order, np.diff(value[order]), np.where(same, np.bincount(line)[line[1:]] - 1, 0)


def _step(table: Table) -> float:
    """The last digit booked. Round values do not make it coarser than their precision."""
    steps = _ANGLE_STEPS if table.angular[0] else _LENGTH_STEPS
    counts = table.value[:100, None] / steps
    whole = (np.abs(counts - counts.round()) < 1e-4).all(axis=0)
    return float(steps[whole & (steps <= 2 * table.sigma.max())].max(initial=steps.min()))


def _beyond_chance(agree: Flags, within: Floats, others: Indices) -> bool:
    """Whether so many pairs would hardly `agree`, each `within` so many standard deviations."""
    if not agree.any():
        return False
    chances = (1 - (1 - erf(within / np.sqrt(2))) ** others)[others > 0]
    return bool(bdtrc(agree.sum() - 1, len(chances), chances.mean()) < _BY_CHANCE)


def _originals(table: Table, order: Indices, joined: Flags) -> dict[int, int]:
    """In each run that is `joined`, the most precise, or else the first, stands for the rest."""
    run = np.append(0, np.cumsum(~joined))
    rows = table.rows[order]
    ranked = rows[np.lexsort([rows, table.sigma[order], run])]
    originals = ranked[np.searchsorted(run, run)]
    pairs = zip(ranked.tolist(), originals.tolist(), strict=True)
    return {row: original for row, original in sorted(pairs) if row != original}
