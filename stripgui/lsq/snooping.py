"""Find the set of blunders, also where they mask each other.

Deleting a candidate is a rank-one or rank-two downdate of the evidence, so many sets can be
tried without a refit. A beam search keeps the best few sets of each size.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.evidence import NO_REDUNDANCY, Evidence, blunder_sizes, weakest
from stripgui.lsq.significance import tail
from stripgui.progress import step

MOST_BLUNDERS = 30
# A rival explanation is named unless the best one is this many times as likely.
DECISIVE_ODDS = 10.0
# The share of false alarms spent on sets whose members raise no alarm alone.
MASKED_SHARE = 0.1
_REFUTED = 1e-3


@dataclass(frozen=True)
class Blunder:
    """`statistic` is taken with the other blunders out; `rivals` would explain it as well."""

    index: int
    statistic: float
    rivals: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class _Deletion:
    evidence: Evidence
    misfit: Floats
    cofactor: Floats
    square_sum: float
    removed: tuple[int, ...] = ()
    factors: tuple[Floats, ...] = ()

    @cached_property
    def gains(self) -> Floats:
        """How far deleting each further candidate would lower the square sum; -1 if it cannot."""
        testable = weakest(self.cofactor) > NO_REDUNDANCY * self.evidence.weight
        testable[list(self.removed)] = False
        gains = (self.misfit * blunder_sizes(self.misfit, self.cofactor, testable)).sum(axis=1)
        return np.where(testable, gains, -1.0)

    def without(self, index: int) -> "_Deletion":
        size = self.evidence.size
        column = self.evidence.cross(index).reshape(-1, size)
        for earlier in self.factors:
            column = column - earlier @ earlier[index * size : (index + 1) * size].T
        whiten = np.linalg.inv(np.linalg.cholesky(self.cofactor[index]))
        factor, shift = column @ whiten.T, whiten @ self.misfit[index]
        blocks = factor.reshape(-1, size, size)
        return _Deletion(
            self.evidence,
            self.misfit - (factor @ shift).reshape(-1, size),
            self.cofactor - np.einsum("nik,njk->nij", blocks, blocks),
            max(self.square_sum - float(shift @ shift), 0.0),
            (*self.removed, index),
            (*self.factors, factor),
        )


def find_blunders(evidence: Evidence) -> tuple[Blunder, ...]:
    """The largest set that is significant as a whole and in its weakest member."""
    count = int(evidence.testable.sum())
    start = _Deletion(evidence, evidence.misfit, evidence.cofactor, evidence.square_sum)
    accepted, beam = start, [start]
    look_ahead = 3 if count > 500 else min(max(3, count // 4), 8)
    for size in range(1, min(max(count // 3, 1), MOST_BLUNDERS) + 1):
        jump = size - len(accepted.removed)
        quiet = not evidence.known and accepted.square_sum <= 4 * evidence.floor
        if quiet or jump > look_ahead or not evidence.can_test(size):
            break
        step("Testing for blunders")
        previous = beam[0]
        beam = _widen(beam, 1 if count > 500 or size > 4 else 10 if count <= 60 else 3)
        if not beam:
            break
        best = beam[0]
        alone = _chance(previous, best) * (count - size + 1)
        together = _chance(accepted, best) * math.comb(count - size + jump, jump)
        allowed = evidence.alarms * (1 if jump == 1 else MASKED_SHARE / (jump - 1) ** 2)
        if alone < evidence.alarms and together < allowed:
            accepted = best
    if _refutes_variance(accepted):
        return find_blunders(replace(evidence, known=False))
    return _describe(start, accepted)


def _refutes_variance(accepted: _Deletion) -> bool:
    """When even what is left scatters beyond the slack, the fault is in the expected variance,
    and to go by it would blame good values."""
    evidence = accepted.evidence
    spare = evidence.redundancy - len(accepted.removed) * evidence.size
    if not evidence.known or evidence.slack == 1 or spare < 2.5:
        return False
    variance = accepted.square_sum / spare
    return variance > evidence.slack and tail(variance, spare, None) < _REFUTED


def _widen(beam: list[_Deletion], width: int) -> list[_Deletion]:
    """The best `width` sets that have one more member, best first."""
    gains = np.array([deletion.gains for deletion in beam])
    left = np.array([[deletion.square_sum] for deletion in beam]) - gains
    wider: dict[frozenset[int], _Deletion] = {}
    order = np.argsort(np.where(gains < 0, np.inf, left), axis=None, kind="stable")
    for place in order[: 5 * width]:
        parent, index = divmod(int(place), gains.shape[1])
        if gains[parent, index] < 0 or len(wider) == width:
            break
        members = frozenset((*beam[parent].removed, index))
        if members not in wider:
            wider[members] = beam[parent].without(index)
    return list(wider.values())


def _chance(before: _Deletion, after: _Deletion) -> float:
    evidence, removed = after.evidence, len(after.removed)
    size = evidence.size * (removed - len(before.removed))
    variance = float(evidence.variance(after.square_sum, removed))
    gain = before.square_sum - after.square_sum
    return tail(gain / size / variance, size, evidence.freedom(removed))


def _describe(start: _Deletion, accepted: _Deletion) -> tuple[Blunder, ...]:
    evidence, members = start.evidence, accepted.removed
    if not members:
        return ()
    variance = float(evidence.variance(accepted.square_sum, len(members)))
    freedom = evidence.freedom(len(members))
    margin = variance * (
        2 * math.log(DECISIVE_ODDS)
        if freedom is None
        else freedom * (DECISIVE_ODDS ** (2 / freedom) - 1)
    )
    blunders = []
    before = start
    for place, index in enumerate(members):
        others = before
        # In a long list the later, smaller blunders barely affect an earlier one.
        for later in members[place + 1 :] if len(members) <= 8 else ():
            if others.gains[later] >= 0:
                others = others.without(later)
        gain = max(float(others.gains[index]), 0.0)
        rivals = np.flatnonzero(others.gains > max(gain - margin, 0.0)).tolist()
        statistic = math.sqrt(gain / evidence.size / variance)
        blunders.append(Blunder(index, statistic, tuple(r for r in rivals if r not in members)))
        before = before.without(index)
    return tuple(blunders)
