"""Approximate coordinates by trial, for points that can only be fixed all together."""

import numpy as np

from stripgui.arrays import Complexes, Flags, Floats
from stripgui.progress import step
from stripgui.survey.approximations.sightings import AGREEMENT, RIVAL_MISFIT
from stripgui.survey.solving.design import (
    ANGLE,
    AZIMUTH,
    DIRECTION,
    DISTANCE,
    Table,
    plane,
    wrapped,
)

_MOST_POINTS, _MOST_OBSERVATIONS = 20, 200
_TRIALS, _ITERATIONS = 400, 80
# A figure must be reached this often, so that a second one would hardly have been missed.
_REPEATS = 8
# A figure fits within the first misfit; a difference below the second may be noise alone.
_FITS, _NOISE = AGREEMENT / 5, AGREEMENT / 50
# A figure whose shortest line is this share of its longest has collapsed.
_COLLAPSED = 1e-3
# Trials that end within this share of the shortest line have reached one figure.
_SAME_FIGURE = 0.2


class _Figure:
    """The observations that bear on the missing points, with directions turned into angles."""

    def __init__(self, table: Table, missing: Flags) -> None:
        table = table.take(table.sighted)
        kind, back, value = table.kind.copy(), table.back.copy(), table.value.copy()
        zeros: dict[int, int] = {}
        directions = np.flatnonzero(kind == DIRECTION).tolist()
        for row in sorted(directions, key=lambda row: bool(missing[table.to[row]])):
            zero = zeros.setdefault(table.sets[row], row)
            kind[row], back[row] = ANGLE, table.to[zero]
            value[row] -= table.value[zero]
        kept = missing[table.at] | missing[table.to] | missing[back]
        kept &= (kind != ANGLE) | (back != table.to)
        self.kind = kind[kept]
        self.value = np.where(kind == DISTANCE, value, table.sense * value)[kept]
        ends = np.concatenate([table.at[kept], table.to[kept], back[kept]])
        self.points, ends = np.unique(ends, return_inverse=True)
        self.at, self.to, self.back = ends.reshape(3, -1)
        self.free = missing[self.points]

    def lines(self, places: Complexes) -> tuple[Complexes, Complexes]:
        return places[:, self.to] - places[:, self.at], places[:, self.back] - places[:, self.at]

    def misfit(self, places: Complexes) -> Floats:
        """In radians and in shares of a length, (trials, observations)."""
        fore, back = self.lines(places)
        turn = np.angle(np.where(self.kind == AZIMUTH, fore, fore * back.conj()))
        length = np.abs(fore) / np.where(self.kind == DISTANCE, self.value, 1.0)
        return np.where(self.kind == DISTANCE, length - 1, wrapped(turn - self.value))

    def derivatives(self, places: Complexes) -> Floats:
        """By the missing points' northings and eastings, (trials, observations, 2 points)."""
        fore, back = self.lines(places)
        along = fore / np.abs(fore) / np.where(self.kind == DISTANCE, self.value, 1.0)
        by_fore = np.where(self.kind == DISTANCE, along, 1j / fore.conj())
        by_back = np.where(self.kind == ANGLE, -1j / back.conj(), 0)
        slopes = np.zeros((*fore.shape, len(self.points)), complex)
        rows = np.arange(len(self.kind))
        for ends, slope in (
            (self.to, by_fore),
            (self.back, by_back),
            (self.at, -by_fore - by_back),
        ):
            slopes[:, rows, ends] += slope
        return np.ascontiguousarray(slopes[:, :, self.free]).view(float)


def _descend(figure: _Figure, places: Complexes, size: float) -> Complexes:
    """Levenberg-Marquardt, for all the trials at once."""
    damping, misfit = np.ones(len(places)), figure.misfit(places)
    for _ in range(_ITERATIONS):
        step("Computing approximate coordinates")
        slopes = np.nan_to_num(size * figure.derivatives(places))
        turned = slopes.transpose(0, 2, 1)
        normal = turned @ slopes
        floor = damping + 1e-12 * np.trace(normal, axis1=1, axis2=2)
        normal += floor[:, None, None] * np.eye(slopes.shape[2])
        change = np.linalg.solve(normal, turned @ misfit[:, :, None])[:, :, 0]
        moved = places.copy()
        moved[:, figure.free] -= size * np.ascontiguousarray(change).view(complex)
        after = figure.misfit(moved)
        better = (after**2).sum(axis=1) < (misfit**2).sum(axis=1)
        places[better], misfit[better] = moved[better], after[better]
        damping = np.clip(np.where(better, damping / 3, damping * 4), 1e-9, 1e9)
    return places


def _tried(figure: _Figure, middle: Complexes, spreads: Floats, size: float) -> Complexes:
    random = np.random.default_rng(0)
    strewn = random.normal(size=(_TRIALS, len(middle), 2)).view(complex)[:, :, 0]
    strewn *= size * random.choice(spreads, (_TRIALS, 1)) * figure.free
    return _descend(figure, middle + strewn, size)


def _only_figure(figure: _Figure, places: Complexes) -> Complexes | None:
    misfit = np.abs(figure.misfit(places)).max(axis=1)
    lengths = np.abs(np.hstack(figure.lines(places)))
    # Points that run together, or away, satisfy any angle.
    sound = (misfit < _FITS) & (lengths.min(axis=1) > _COLLAPSED * lengths.max(axis=1))
    if not sound.any():
        return None
    best = np.flatnonzero(sound)[misfit[sound].argmin()]
    same = np.abs(places - places[best]).max(axis=1) < _SAME_FIGURE * lengths[best].min()
    rival = sound & ~same & (misfit < RIVAL_MISFIT * misfit[best] + _NOISE)
    return None if rival.any() or (sound & same).sum() < _REPEATS else places[best]


def guess_plan(table: Table, start: Floats, missing: Flags) -> Floats | None:
    """Eastings and northings of the `missing` points, if random starts agree on just one figure."""
    figure = _Figure(table, missing)
    given = plane(start)[figure.points]
    known = given[~figure.free]
    if not figure.free.sum() == missing.sum() <= _MOST_POINTS:
        return None
    if len(figure.kind) > _MOST_OBSERVATIONS or len(set(known)) < 2:
        return None
    centre = known.mean()
    size = float(np.abs(known - centre).max())
    found = np.where(figure.free, 0, given - centre)
    # First from anywhere; then from near that figure, where a twin of it would lie.
    for spreads in ([0.5, 1, 2, 4], [0.03, 0.1, 0.3]):
        with np.errstate(all="ignore"):
            only = _only_figure(figure, _tried(figure, found, np.array(spreads), size))
        if only is None:
            return None
        found = only
    places = found[figure.free] + centre
    return np.column_stack([places.imag, places.real])
