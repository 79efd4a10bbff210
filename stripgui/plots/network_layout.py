"""Where a network's points and lines go on a map, worked out once for each result."""

from collections.abc import Iterable

import numpy as np

from stripgui.arrays import Complexes, Flags, Indices
from stripgui.survey.result import NetworkResult


class NetworkLayout:
    """`ids` and `places` are of all stations, and `stations` finds the adjusted ones among them.

    `lines` has a row for each line drawn: the observation, and the stations at its two ends.
    Levelled points without a position are laid out as a diagram, and `to_scale` is then false.
    """

    def __init__(self, result: NetworkResult) -> None:
        self.result, network = result, result.network
        self.ids = [station.id for station in network.stations]
        number = {point: row for row, point in enumerate(self.ids)}
        self._rows = {key: row for row, key in enumerate(network.keys)}
        self.lines: Indices = np.array(
            [
                (row, number[each.points[0]], number[far])
                for row, each in enumerate(network.observations)
                for far in each.points[1:]
            ],
            dtype=int,
        ).reshape(-1, 3)
        self.stations = np.array([number[point] for point in result.points.ids], dtype=int)
        plan = np.array([(s.easting, s.northing) for s in network.stations], dtype=float)
        adjusted = np.isfinite(result.points.coordinates[:, 0])
        plan[self.stations[adjusted]] = result.points.coordinates[adjusted, :2]
        self.places: Complexes = plan[:, 0] + 1j * plan[:, 1]
        self.to_scale = len(set(self.places[np.isfinite(self.places)].tolist())) > 1
        if not self.to_scale:
            self.places = _diagram(len(self.ids), self.lines[:, 1:])
        kinds = np.array([each.kind for each in network.observations])[self.lines[:, 0]]
        self.levelled, self.measured = kinds == "rise", kinds == "distance"
        self.roles = np.array([result.role(row) for row in range(len(self.stations))])
        ends = np.sort(self.lines[:, 1:], axis=1) @ [len(self.ids), 1]
        pairs, self._pair_of = np.unique(ends, return_inverse=True)
        self._pairs = np.column_stack(np.divmod(pairs, len(self.ids)))

    def named(self, keys: Iterable[str]) -> Flags:
        """The lines of these observations."""
        chosen = np.zeros(len(self._rows), dtype=bool)
        chosen[[self._rows[key] for key in keys if key in self._rows]] = True
        return chosen[self.lines[:, 0]]

    def ends(self, chosen: Flags) -> Indices:
        """Of the chosen lines, each once: dashes drawn twice would fill each other in."""
        return self._pairs[np.flatnonzero(np.bincount(self._pair_of[chosen]))]

    def along(self, line: int) -> tuple[str, ...]:
        """The keys of all the observations that share a line."""
        rows = np.unique(self.lines[self._pair_of == self._pair_of[line], 0])
        return tuple(self.result.network.keys[row] for row in rows)


def _diagram(count: int, ends: Indices) -> Complexes:
    """Points round a circle, in the order that a walk along the lines meets them."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in ends.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    met: dict[int, int] = {}
    waiting = list(reversed(range(count)))
    while waiting:
        if (point := waiting.pop()) not in met:
            met[point] = len(met)
            waiting += reversed(neighbours[point])
    turns = np.array([met[point] for point in range(count)]) / count
    places: Complexes = -1000 * np.exp(-2j * np.pi * turns)
    return places
