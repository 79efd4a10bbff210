"""Find the set of blunders, also where they mask each other.

Deleting a candidate is a rank-one or rank-two downdate of the evidence, so many sets can be
tried without a refit. A beam search keeps the best few sets of each size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.evidence import NO_REDUNDANCY, Evidence, blunder_sizes, weakest
from stripgui.lsq.significance import tail
from stripgui.progress import step

MOST_BLUNDERS = 30
# A rival explanation is named unless the best one is this many times as likely.
DECISIVE_ODDS = 10.0
# The share of false alarms spent on sets whose members raise no alarm alone.
MASKED_SHARE = 0.1
_REFUTED = 1e-3
# An expected variance that may rise counts for as much as this many residuals.
_EXPECTATION_FREEDOM = 20.0


@dataclass(frozen=True)
class Blunder:
    """`statistic` is taken with the other blunders out; `rivals` would explain it as well."""

    index: int
    statistic: float
    rivals: tuple[int, ...]


class _Remainder(NamedTuple):
    """What is left of the evidence once each of B sets of k candidates is out: misfit (B, n, size),
    cofactor (B, n, size, size), and factors (B, k * size, n * size), whose outer products have
    been taken from K'MK."""

    misfit: Floats
    cofactor: Floats
    factors: Floats

    def without(self, sets: Indices, indices: Indices, rows: Floats) -> "_Remainder":
        """With one more index out of each of these `sets`. `rows` are theirs of K'MK."""
        count, size = self.misfit.shape[1:]
        shape, (misfit, cofactor, factors) = (len(sets), -1, count, size), (a[sets] for a in self)
        each = np.arange(len(sets))
        if factors.size:
            rows = rows - factors.reshape(shape)[each, :, indices].mT @ factors
        whiten = _inverse_root(cofactor[each, indices])
        factor, shift = whiten @ rows, whiten @ misfit[each, indices, :, None]
        blocks = factor.reshape(shape)
        for i, j in product(range(size), repeat=2):
            cofactor[..., i, j] -= np.vecdot(blocks[..., i].mT, blocks[..., j].mT)
        misfit -= (shift.mT @ factor).reshape(misfit.shape)
        return _Remainder(misfit, cofactor, np.concatenate([factors, factor], axis=1))


def _inverse_root(blocks: Floats) -> Floats:
    return blocks**-0.5 if blocks.shape[-1] == 1 else np.linalg.inv(np.linalg.cholesky(blocks))


@dataclass(frozen=True, eq=False)
class _Beam:
    """B sets of candidates that are `removed`, and the `square_sums` (B,) that they leave; the
    best set is the first. The last beam of a search never needs its `downdate`."""

    evidence: Evidence
    rows: Callable[[int], Floats]
    removed: list[list[int]]
    square_sums: Floats
    downdate: Callable[[], _Remainder]

    @classmethod
    def of(cls, evidence: Evidence) -> "_Beam":
        @lru_cache(maxsize=64)
        def rows(index: int) -> Floats:
            return evidence.cross(index).reshape(-1, evidence.size).T

        whole = _Remainder(
            evidence.misfit[None], evidence.cofactor[None], np.zeros((1, 0, evidence.misfit.size))
        )
        return cls(evidence, rows, [[]], np.array([evidence.square_sum]), lambda: whole)

    @property
    def square_sum(self) -> float:
        return float(self.square_sums[0])

    @property
    def members(self) -> list[int]:
        return self.removed[0]

    @cached_property
    def _remainder(self) -> _Remainder:
        return self.downdate()

    @cached_property
    def gains(self) -> Floats:
        """How far deleting each further candidate would lower the square sum; -1 if it cannot."""
        misfit, cofactor, _ = self._remainder
        testable = weakest(cofactor) > NO_REDUNDANCY * self.evidence.weight
        if self.members:
            testable[np.arange(len(testable))[:, None], self.removed] = False
        return np.where(testable, np.vecdot(misfit, blunder_sizes(misfit, cofactor, testable)), -1)

    def without(self, indices: list[int], parents: list[int] | None = None) -> "_Beam":
        """Add each of `indices` to the set of its parent, or else to the best set."""
        parents = parents or [0] * len(indices)
        sets, which = np.array(parents), np.array(indices)
        # Through `self`, the downdate would keep every earlier beam alive.
        remainder, rows = self._remainder, self.rows
        return _Beam(
            self.evidence,
            rows,
            [[*self.removed[one], index] for one, index in zip(parents, indices, strict=True)],
            np.maximum(self.square_sums[sets] - self.gains[sets, which], 0.0),
            lambda: remainder.without(sets, which, np.array([rows(index) for index in indices])),
        )

    def widened(self, width: int) -> "_Beam | None":
        """The best `width` sets that have one more member."""
        left = np.where(self.gains < 0, np.inf, self.square_sums[:, None] - self.gains).ravel()
        order = np.argsort(left, kind="stable") if width > 1 else left.argmin(0, keepdims=True)
        order = order[: 5 * width]
        wider: dict[frozenset[int], tuple[int, int]] = {}
        for place in order[left[order] < np.inf].tolist():
            parent, index = divmod(place, len(self.evidence.weight))
            wider.setdefault(frozenset((*self.removed[parent], index)), (index, parent))
            if len(wider) == width:
                break
        return self.without(*map(list, zip(*wider.values(), strict=True))) if wider else None


def find_blunders(evidence: Evidence) -> tuple[Blunder, ...]:
    """The largest set that is significant as a whole and in its weakest member."""
    count = int(evidence.testable.sum())
    start = accepted = beam = _Beam.of(evidence)
    look_ahead = 3 if count > 500 else min(max(3, count // 4), 8)
    for size in range(1, min(max(count // 3, 1), MOST_BLUNDERS) + 1):
        jump = size - len(accepted.members)
        quiet = not evidence.known and accepted.square_sum <= 4 * evidence.floor
        if quiet or jump > look_ahead or not evidence.can_test(size):
            break
        step("Testing for blunders")
        wider = beam.widened(1 if count > 500 or size > 4 else 10 if count <= 60 else 3)
        if wider is None:
            break
        alone, beam = _chance(beam, wider) * (count - size + 1), wider
        allowed = evidence.alarms * (1 if jump == 1 else MASKED_SHARE / (jump - 1) ** 2)
        sets = math.comb(count - size + jump, jump)
        if alone < evidence.alarms and _chance(accepted, beam) * sets < allowed:
            accepted = beam
        elif count > 60 and jump >= 3 and alone > 1:
            # Among so many, even a masked blunder stands out more than the worst good value.
            break
    if _refutes_variance(accepted):
        return find_blunders(replace(evidence, known=False))
    return _describe(start, _pruned(start, accepted, count))


def _pruned(start: _Beam, accepted: _Beam, count: int) -> _Beam:
    """A good value between two blunders may be taken before them. With them out, it is let off."""
    evidence, members = start.evidence, accepted.members
    while len(members) > 2:
        columns = np.array([start.rows(index) for index in members])
        joint = columns.reshape(len(members), evidence.size, -1, evidence.size)[:, :, members]
        inverse = np.linalg.pinv(joint.reshape(len(members) * evidence.size, -1), hermitian=True)
        sizes = (inverse @ evidence.misfit[members].ravel()).reshape(len(members), -1)
        own = np.einsum("iaib->iab", inverse.reshape(joint.shape))
        gains = np.vecdot(sizes, blunder_sizes(sizes, own, weakest(own) > 0))
        others = [index for place, index in enumerate(members) if place != gains.argmin()]
        fewer = reduce(lambda beam, index: beam.without([index]), others, start)
        if _chance(fewer, accepted) * (count - len(others)) < evidence.alarms:
            break
        accepted, members = fewer, others
    return accepted


def worst(evidence: Evidence, count: int, width: int = 1) -> list[int]:
    """So many candidates that together stand out most, by a beam of this `width`."""
    beam = _Beam.of(evidence)
    for removed in range(1, count + 1):
        if not evidence.can_test(removed) or (wider := beam.widened(width)) is None:
            break
        beam = wider
    return beam.members


def _refutes_variance(accepted: _Beam) -> bool:
    """When even what is left scatters beyond the slack, the fault is in the expected variance,
    and to go by it would blame good values."""
    evidence = accepted.evidence
    spare = evidence.redundancy - len(accepted.members) * evidence.size
    if not evidence.known or evidence.slack == 1 or spare < 2.5:
        return False
    variance = accepted.square_sum / spare
    return variance > evidence.slack and tail(variance, spare, None) < _REFUTED


def _chance(before: _Beam, after: _Beam) -> float:
    evidence, removed = after.evidence, len(after.members)
    size = evidence.size * (removed - len(before.members))
    variance = float(evidence.variance(after.square_sum, removed))
    gain = before.square_sum - after.square_sum
    freedom = evidence.freedom(removed)
    if freedom is None and variance > 1:
        # The slack is in use, so the variance is partly an estimate, and the tails are longer.
        freedom = evidence.redundancy + _EXPECTATION_FREEDOM
    return tail(gain / size / variance, size, freedom)


def _describe(start: _Beam, accepted: _Beam) -> tuple[Blunder, ...]:
    evidence, members = start.evidence, accepted.members
    if not members:
        return ()
    variance = float(evidence.variance(accepted.square_sum, len(members)))
    freedom = evidence.freedom(len(members))
    margin = variance * (
        2 * math.log(DECISIVE_ODDS)
        if freedom is None
        else freedom * (DECISIVE_ODDS ** (2 / freedom) - 1)
    )
    # In a long list among many values, the later, smaller blunders barely affect an earlier one.
    far_apart = len(members) > 8 and len(evidence.weight) > 100
    blunders = []
    before = start
    for place, index in enumerate(members):
        others = before = before.without([members[place - 1]]) if place else start
        for later in () if far_apart else members[place + 1 :]:
            if others.gains[0, later] >= 0:
                others = others.without([later])
        gain = max(float(others.gains[0, index]), 0.0)
        rivals = np.flatnonzero(others.gains[0] > max(gain - margin, 0.0)).tolist()
        statistic = math.sqrt(gain / evidence.size / variance)
        blunders.append(Blunder(index, statistic, tuple(r for r in rivals if r not in members)))
    return tuple(blunders)
