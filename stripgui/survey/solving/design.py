"""The observation equations: each kind's value and derivatives, for all observations at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.survey.network import KINDS, Network

DIRECTION, ANGLE, AZIMUTH, DISTANCE, RISE, EASTING, NORTHING, HEIGHT = range(len(KINDS))


def wrapped(angles: Floats) -> Floats:
    """The same angles within half a turn of zero."""
    return angles - np.round(angles / (2 * np.pi)) * (2 * np.pi)


def plane(coordinates: Floats) -> Complexes:
    """Northing + i easting, so that the argument of a line is its bearing."""
    return coordinates[:, 1] + 1j * coordinates[:, 0]


@dataclass(frozen=True, eq=False)
class Table:
    """Observations as arrays. `rows` are their places in the network, and the points are rows of
    its stations: from `at` to `to`, with the backsight `back` of an angle (otherwise `to` again).

    `sets` numbers the orientation of each direction, and is -1 for the rest. `props` flags the
    made-up distances of `marks.py`.
    """

    network: Network
    rows: Indices
    kind: Indices
    at: Indices
    to: Indices
    back: Indices
    sets: Indices
    value: Floats
    sigma: Floats
    props: Flags
    set_count: int

    @classmethod
    def of(cls, network: Network) -> "Table":
        place = {station.id: row for row, station in enumerate(network.stations)}
        code = {kind: number for number, kind in enumerate(KINDS)}
        sets: dict[tuple[str, int], int] = {}
        observations = network.observations
        kind, at, to, back, numbers = np.array(
            [
                (
                    code[o.kind],
                    place[o.points[0]],
                    place[o.points[-1]],
                    place[o.points[1 if o.kind == "angle" else -1]],
                    sets.setdefault((o.points[0], o.set), len(sets))
                    if o.kind == "direction"
                    else -1,
                )
                for o in observations
            ]
        ).T
        value, sigma = np.array([(o.value, o.sigma) for o in observations], dtype=float).T
        rows, props = np.arange(len(observations)), np.zeros(len(observations), dtype=bool)
        return cls(network, rows, kind, at, to, back, numbers, value, sigma, props, len(sets))

    def take(self, chosen: Flags) -> "Table":
        names = ("rows", "kind", "at", "to", "back", "sets", "value", "sigma", "props")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sense(self) -> int:
        return 1 if self.network.clockwise else -1

    @cached_property
    def angular(self) -> Flags:
        return self.kind <= AZIMUTH

    @cached_property
    def sighted(self) -> Flags:
        """The observations along a line in the plane."""
        return self.kind <= DISTANCE

    @cached_property
    def vertical(self) -> Flags:
        return np.isin(self.kind, (RISE, HEIGHT))

    def touched(self) -> Flags:
        """Which coordinates (stations, 3) the observations depend on."""
        touched = np.zeros((len(self.network.stations), 3), dtype=bool)
        for points in (self.at, self.to, self.back):
            touched[points[~self.vertical], :2] = True
            touched[points[self.vertical], 2] = True
        return touched

    def lines(self, coordinates: Floats) -> tuple[Complexes, Complexes]:
        """The foresight and the backsight of each observation."""
        position = plane(coordinates)
        return position[self.to] - position[self.at], position[self.back] - position[self.at]

    def shortest(self, coordinates: Floats) -> Floats:
        """The length of each station's shortest line in plan; infinite if it has none."""
        table, shortest = self.take(self.sighted), np.full(len(coordinates), np.inf)
        for line, far in zip(table.lines(coordinates), (table.to, table.back), strict=True):
            for end in (table.at, far):
                np.minimum.at(shortest, end, np.abs(line))
        return shortest

    def computed(self, coordinates: Floats) -> Floats:
        """What each observation would be in the plane, with every set oriented to the north."""
        fore, back = self.lines(coordinates)
        bearing = self.sense * np.angle(fore)
        here, there = coordinates[self.at], coordinates[self.to]
        angle = bearing - self.sense * np.angle(back)
        values: Floats = np.choose(
            self.kind, [bearing, angle, bearing, np.abs(fore), there[:, 2] - here[:, 2], *here.T]
        )
        return values

    def orientations(self, coordinates: Floats, reductions: Floats) -> Floats:
        """The bearing of each set's zero; NaN for a set that has no direction here."""
        zeros = self.sense * (self.computed(coordinates) - self.value - reductions)[self.sets >= 0]
        sets = self.sets[self.sets >= 0]
        cosines, sines = (np.bincount(sets, f(zeros), self.set_count) for f in (np.cos, np.sin))
        present = np.bincount(sets, minlength=self.set_count) > 0
        return np.where(present, np.arctan2(sines, cosines), np.nan)

    def misclosures(self, coordinates: Floats, orientations: Floats, reductions: Floats) -> Floats:
        """Computed minus observed."""
        zero = np.append(orientations, 0.0)[self.sets]
        misfit = self.computed(coordinates) - self.sense * zero - self.value - reductions
        return np.where(self.angular, wrapped(misfit), misfit)


class Design:
    """Numbers the unknowns, coordinates first and then orientations, and linearises."""

    def __init__(self, table: Table, fixed: Flags) -> None:
        self.table = table
        self.free = table.touched() & ~fixed
        self.coordinate_count = count = int(self.free.sum())
        self.columns = np.full(self.free.shape, -1)
        self.columns[self.free] = np.arange(count)
        self.sets = np.unique(table.sets[table.sets >= 0])
        self.count = count + len(self.sets)
        # Seven slots a row: two coordinates of `at`, `to` and `back`, and the orientation.
        kind, columns = table.kind, self.columns
        slots = np.full((len(table), 7), -1)
        for chosen, points, first in (
            (table.sighted, table.at, 0),
            (table.sighted, table.to, 2),
            (kind == ANGLE, table.back, 4),
        ):
            slots[chosen, first : first + 2] = columns[points[chosen], :2]
        slots[kind == RISE, 0] = columns[table.at[kind == RISE], 2]
        for code, axis in ((RISE, 2), (EASTING, 0), (NORTHING, 1), (HEIGHT, 2)):
            slots[kind == code, 2] = columns[table.to[kind == code], axis]
        directions = table.sets >= 0
        slots[directions, 6] = count + np.searchsorted(self.sets, table.sets[directions])
        self._slots = slots

    def _matrix(self, values: Floats) -> sparse.csr_array:
        used = self._slots >= 0
        starts = np.append(0, np.cumsum(used.sum(axis=1)))
        return sparse.csr_array(
            (values[used], self._slots[used], starts), shape=(len(used), self.count)
        )

    @cached_property
    def structure(self) -> sparse.csr_array:
        """Ones wherever a derivative may be, though it happen to be zero."""
        return self._matrix(np.ones(self._slots.shape))

    def derivatives(self, coordinates: Floats) -> sparse.csr_array:
        table = self.table
        fore, back = (np.where(table.sighted, line, 1.0) for line in table.lines(coordinates))
        # Gradients by the far point, as northing + i easting.
        far = np.where(table.angular, table.sense * 1j / fore.conj(), fore / np.abs(fore))
        far = np.where(table.sighted, far, 1j)
        rear = np.where(table.kind == ANGLE, -table.sense * 1j / back.conj(), 0.0)
        parts = [part for line in (-far - rear, far, rear) for part in (line.imag, line.real)]
        return self._matrix(np.column_stack([*parts, np.full(len(table), -table.sense)]))

    def scale(self, diagonal: Floats) -> Floats:
        """A size for each unknown. A point's two are alike, so that a weak axis stays weak."""
        squares = diagonal.copy()
        pairs = self.columns[self.free[:, 0], :2]
        squares[pairs] = squares[pairs].mean(axis=1, keepdims=True)
        return np.sqrt(np.where(squares > 0, squares, 1.0))

    def spread(self, unknowns: Floats) -> Floats:
        """The coordinate unknowns as (stations, 3), with zero for the rest."""
        spread = np.zeros(self.free.shape)
        spread[self.free] = unknowns[: self.coordinate_count]
        return spread
