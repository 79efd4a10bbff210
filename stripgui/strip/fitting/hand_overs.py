"""How the small errors of the hand-overs move the points of one strip.

Stations cut the centre line into intervals. Each has a step, which grows evenly through it and
carries all that lies beyond. Within an interval every effect is a polynomial in a point's place and
in the share f of the interval that it has passed, so any number of points can be carried cheaply.

Each parameter is scaled to the displacement, in ground units, that it causes over one `span`.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.strip.geometry.flight_axis import Frame
from stripgui.strip.geometry.reduction import powers


class Source(IntEnum):
    """Each has a variance of its own. The first two are the readings', as PLAN and HEIGHT."""

    PLAN_NOISE = 0
    HEIGHT_NOISE = 1
    SCALE = 2
    YAW = 3
    TWIST = 4  # About the centre line.
    TIP = 5
    PLAN_SHIFT = 6
    HEIGHT_SHIFT = 7
    CONSTANT = 8  # The part of the step that is the same at every station.
    RELIEF = 9  # A lean and a stretch of the hills.
    ACROSS = 10  # Bending across the strip.
    DOME = 11
    SWELL = 12  # What a wide model's heights do besides.
    WARP = 13  # What a bending that is no chain of similarities does to hills and edges.


FIXED = -1
# A model under this many times as long as wide can bulge in any direction.
WIDE = 3.5
# A path has no width, and its lever is taken as this share of its length.
_LEAST_SPAN = 0.02
# Stations go on past the control, at these shares of its length.
_MARGINS, _MARGINS_IN_BLOCK = (0.05, 0.15, 0.4, 1.0), (0.1, 0.5)
_SWELLS, _SWELL_DEGREE = 14, 5
# The monomials are 1, X, Y and Z; f times each; f²; and ZX and ZY. Those of the bulges follow.
_OF_STEPS, _OWN = 9, 11
# Of the bulges, only the first moves the plan.
PLAN_TERMS = _OWN + 1


def _motions() -> Floats:
    """Scale, yaw, tilts about X and Y, and three shifts, each a (3, 4) matrix on (1, X, Y, Z)."""
    motions = np.zeros((7, 3, 4))
    motions[0, :, 1:] = np.eye(3)
    for index, axis in enumerate(np.eye(3)[[2, 0, 1]], 1):
        motions[index, :, 1:] = np.cross(axis, np.eye(3)).T
    motions[4:, :, 0] = np.eye(3)
    return motions


_MOTIONS = _motions()
_SOURCES = [Source.SCALE, Source.YAW, Source.TWIST, Source.TIP, *[Source.PLAN_SHIFT] * 2]
_SOURCES.append(Source.HEIGHT_SHIFT)
_VERTICAL = [False, False, True, True, False, False, True]


@cache
def _swells(aspect: float) -> Floats:
    """The smoothest shapes of the generalised covariance r³, as polynomials over a model that is so
    many times as long as wide."""
    x, y = (one.ravel() for one in np.meshgrid(*[np.linspace(-1, 1, 9)] * 2))
    places = (x * aspect + 1j * y) / 2
    plane = np.linalg.qr(np.column_stack([x**0, x, y]))[0]
    apart = np.eye(len(x)) - plane @ plane.T
    sizes, shapes = np.linalg.eigh(apart @ np.abs(places[:, None] - places) ** 3 @ apart)
    shapes = shapes[:, -_SWELLS:] * np.sqrt(sizes[-_SWELLS:])
    return np.asarray(np.linalg.lstsq(powers(x, y, _SWELL_DEGREE).T, shapes)[0].T)


@dataclass(frozen=True, eq=False)
class Monomials:
    """The `terms` (k, n) of points in order of their intervals. `runs` has each interval that has
    points, and their columns. `columns` (n,) are those of the points as given, if they differ."""

    terms: Floats
    runs: list[tuple[int, slice]]
    columns: Indices | None

    def _times(self, matrices: Floats) -> Floats:
        _, rows, count = matrices.shape
        product = np.empty((rows, self.terms.shape[1]))
        for interval, run in self.runs:
            np.matmul(matrices[interval], self.terms[:count, run], out=product[:, run])
        return product

    def as_given(self, values: Floats, axis: int = 1) -> Floats:
        """With the points, which run along that `axis`, back in their own order."""
        return values if self.columns is None else values.take(self.columns, axis)

    def linear(self, polynomials: Floats) -> Floats:
        """The values (c, n) of each interval's `polynomials`, (intervals, c, k)."""
        return self.as_given(self._times(polynomials))

    def quadratic(self, forms: Floats) -> Floats:
        """The values (c, n) of each interval's `forms` (intervals, c, j, j) in the first terms."""
        intervals, count, size, _ = forms.shape
        halves = self._times(forms.reshape(intervals, -1, size)).reshape(count, size, -1)
        return self.as_given(np.einsum("ckn,kn->cn", halves, self.terms[:size]))


class HandOvers:
    """Of a strip that is held at these `chainages`, in axis units."""

    def __init__(self, frame: Frame, chainages: Floats, in_block: bool) -> None:
        self.frame, self._alone, line = frame, not in_block, frame.line
        self._span = max(line.width, _LEAST_SPAN * line.length)
        self.span = self._span * abs(frame.rotation)
        self.is_route = line.time is not None
        self.is_wide = line.straight and bool(line.length < WIDE * line.width)
        low, high = chainages.min(), chainages.max()
        held = max(high - low, 0.1 * line.length)
        # Finer than this, the steps cannot be told from the noise; and time grows with the cube.
        wanted = min(len(chainages) * (0.5 if in_block else 2), 4 * held / self._span + 4)
        count = 2 * round(np.clip(wanted, 12, 40 if in_block else 64) / 2)
        # A route turns sharply, and the steps must turn with it.
        count = 96 if self.is_route and not in_block else count
        margins = 0.5 + np.array(_MARGINS_IN_BLOCK if in_block else _MARGINS)
        shares = np.concatenate([-margins[::-1], np.linspace(-0.5, 0.5, count + 1), margins])
        self.stations: Floats = (low + high) / 2 + held * shares
        self._centre = line.at(np.array([(low + high) / 2]))[0]
        self._kinds = 7 if self.is_route else 4
        steps = len(self.stations) - 1
        bulges = [Source.ACROSS] + ([Source.DOME] + [Source.SWELL] * _SWELLS) * self.is_wide
        constants = _VERTICAL[:4] + [True, True] * (not line.straight)
        sources = [FIXED] * 7 + _SOURCES[: self._kinds] * steps + [Source.CONSTANT] * len(constants)
        self.sources: Indices = np.array(sources + [Source.RELIEF] * 3 + [Source.WARP] * 8 + bulges)
        vertical = _VERTICAL + _VERTICAL[: self._kinds] * steps + constants
        # What only heights determine.
        self.vertical: Flags = np.array(vertical + [True] * 9 + [False] * 2 + [True] * len(bulges))
        self._terms = _OWN + len(bulges)

    def _local(self, axis: Floats) -> Floats:
        """East, north and up from the centre, in spans, (3, n)."""
        turn = self.frame.rotation / self.span
        matrix = [[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1 / self.span]]
        return np.asarray(np.array(matrix) @ (axis - self._centre).T)

    def table(self) -> Floats:
        """What each parameter adds to each coordinate, by monomial: (intervals, 3, terms, p)."""
        own = self._of_steps()
        return np.concatenate(
            [own, np.broadcast_to(self._common, (len(own), *self._common.shape))], 2
        )

    def polynomials(self, parameters: Floats) -> Floats:
        """Of the ground coordinates: the frame's own, and the `table` times `parameters` (p,)."""
        own, common = self._of_steps() @ parameters, self._common @ parameters
        own[:, :, 0] += self.frame.place(self._centre)
        own[:, :, 1:4] += self.span * np.eye(3)
        return np.concatenate([own, np.broadcast_to(common, (len(own), *common.shape))], 2)

    @cached_property
    def _common(self) -> Floats:
        """The table's last monomials, which are the same in every interval."""
        bulges = self._terms - _OWN
        common = np.zeros((3, 2 + bulges, len(self.sources)))
        common[:, :2, -8 - bulges : -2 - bulges] = np.eye(6).reshape(3, 2, 6)
        common[:2, 2, -2 - bulges : -bulges] = np.eye(2)
        common[2, 2:, -bulges:] = np.eye(bulges)
        return common

    def _of_steps(self) -> Floats:
        """Its first monomials. A block's would take too much memory to keep."""
        return self._kept if self._alone else self._table()

    @cached_property
    def _kept(self) -> Floats:
        return self._table()

    def _table(self) -> Floats:
        line, kinds = self.frame.line, self._kinds
        places = self._local(line.at(self.stations)).T
        count, chords = len(places) - 1, np.diff(places, axis=0)
        # Twist and tip turn with the line.
        heading = np.exp(1j * np.angle(chords[:, 0] + 1j * chords[:, 1]))
        facing = np.array([[heading.real, heading.imag], [-heading.imag, heading.real]])
        begun = np.tile(_MOTIONS[:kinds], (count, 1, 1, 1))
        begun[:, 2:4] = np.einsum("klj,lab->jkab", facing, _MOTIONS[2:4])
        begun[..., 0] -= np.einsum("jkab,jb->jka", begun[..., 1:], places[:-1])
        lag = -0.5 * np.einsum("jkab,jb->jka", begun[..., 1:], chords)
        whole = begun.copy()
        whole[..., 0] += lag
        # The steps count outward from the middle, so the direction of flight does not matter.
        order = np.arange(count)
        passed = 1.0 * (order < order[:, None]) - (order < count // 2)
        lengths = np.diff(self.stations) / self._span
        roots = np.sqrt(lengths)[:, None, None, None]

        table = np.zeros((count, 3, _OF_STEPS, len(self.sources)))
        table[:, :, :4, :7] = _MOTIONS.transpose(1, 2, 0)
        table[:, 2, 3, 0] *= self.frame.model_heights
        end = 7 + count * kinds
        effects = (whole * roots).transpose(2, 3, 0, 1).reshape(3, 4, -1)
        table[:, :, :4, 7:end] = effects * np.repeat(passed, kinds, axis=1)[:, None, None]
        own = np.concatenate([begun, lag[..., None]], axis=3) * roots
        table[order[:, None], :, 4:, 7 + order[:, None] * kinds + np.arange(kinds)] = own

        constant = np.tile(np.eye(kinds, 4), (count, 1, 1))
        if not line.straight:
            # A constant tilt may also keep its direction on the ground.
            turned = np.zeros((count, kinds, 2))
            turned[:, 2:4] = facing.transpose(2, 0, 1)
            constant = np.concatenate([constant, turned], axis=2)
        constant = (constant * roots[..., 0]).reshape(count * kinds, -1)
        last = end + constant.shape[1]
        table[..., end:last] = table[..., 7:end] @ constant
        table[:, :, 3, last : last + 3] = np.eye(3)
        return table

    def _intervals(self, chainage: Floats) -> tuple[list[tuple[int, slice]], Indices | None]:
        """The `runs` of `Monomials`, and the order that gives them, unless there is just one."""
        inner = self.stations[1:-1]
        ends = np.fmin.reduce(chainage, initial=np.inf), np.fmax.reduce(chainage, initial=-np.inf)
        first, last = np.searchsorted(inner, ends).tolist()
        if first >= last:
            return [(first, slice(None))], None
        # This is several times quicker than a binary search for each point.
        passed = (chainage > inner[first:last, None]).view(np.uint8).sum(axis=0, dtype=np.uint8)
        starts = [0, *np.cumsum(np.bincount(passed)).tolist()]
        runs = [(n, slice(a, b)) for n, (a, b) in enumerate(pairwise(starts), first) if a < b]
        return runs, np.argsort(passed, kind="stable")

    def monomials(self, axis: Floats, chainage: Floats, offset: Floats) -> Monomials:
        """Of points (n, 3) that lie so along the centre line."""
        runs, order = self._intervals(chainage)
        stations, rows, columns = self.stations, np.full(1, runs[0][0]), None
        if order is not None:
            axis, chainage, offset = axis.T.take(order, 1).T, chainage[order], offset[order]
            rows = np.repeat([n for n, _ in runs], [run.stop - run.start for _, run in runs])
            columns = np.empty_like(order)
            columns[order] = np.arange(len(order))
        terms = np.empty((self._terms, len(axis)))
        terms[0], terms[1:4] = 1.0, self._local(axis)
        share = np.divide(chainage - stations[rows], np.diff(stations)[rows], out=terms[4])
        np.multiply(terms[1:5], share, out=terms[5:_OF_STEPS])
        np.multiply(terms[1:3], terms[3], out=terms[_OF_STEPS:_OWN])
        np.square(2 / self._span * offset, out=terms[_OWN])
        if self.is_wide:
            line = self.frame.line
            x, y = 2 / line.length * (chainage - line.chainage.mean()), 2 / line.width * offset
            terms[_OWN + 1] = 4 * (terms[1] ** 2 + terms[2] ** 2)
            # A little off the square, where two shapes would be equal and either be taken.
            swells = _swells(round(max(line.length / line.width, 0.1), 1) + 0.01)
            # Beyond the model a polynomial would run wild.
            within = powers(x.clip(-1.2, 1.2), y.clip(-1.2, 1.2), _SWELL_DEGREE)
            np.matmul(swells, within, out=terms[_OWN + 2 :])
        return Monomials(terms, runs, columns)

    def design(self, axis: Floats, time: Floats | None) -> Floats:
        """What each parameter adds to each coordinate of points (n, 3): (n, 3, p)."""
        monomials = self.monomials(axis, *self.frame.line.locate(axis, time))
        terms, table = monomials.terms, self._of_steps()
        design: Floats = np.tensordot(terms[_OF_STEPS:], self._common, (0, 1))
        for interval, run in monomials.runs:
            design[run] += (terms[:_OF_STEPS, run].T @ table[interval]).transpose(1, 0, 2)
        return monomials.as_given(design, 0)
