"""The line that a strip follows, and each point's chainage along it and offset from it.

All lengths are in the units of the flight-axis system.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Complexes, Floats, Indices

# Where points are sparse, ten neighbours may reach from one arm of a U to the other. Five are next.
_NEIGHBOURS = (10, 5)
# Fewer points than this show no shape.
_FEWEST = 30
# A line is bent if its points lie this much nearer to it than to the flight axis,
_NEARER = 0.75
# and if it is this many times as long as the corridor is wide. A blob has no centre line.
_SLENDER = 4.5
# A corridor leaves ground empty. A band that covers this share of the points' area only winds
# through them; and among n points, chance leaves this much more empty, over the root of n.
_FILLED, _BY_CHANCE = 0.85, 1.8
# Two rows of points pass for a line that doubles back: one this much longer than the strip, with no
# more than so many points between its arms.
_DOUBLED, _STRAYS = 1.6, 3
# A point is off the band at so many times the median offset. In an even band, none has over twice.
_ASTRAY = 2.5
# The line is smoothed over this share of its length, so many points, or this share of its width.
_FINEST, _SMOOTHED, _SMOOTHED_WIDTH = 0.015, 4, 0.6
_VERTICES, _PATH_VERTICES = 97, 2000
# Points with times lie beside the path, not on it, if joining them all is this much the longer way.
_ZIGZAG = 1.5
# A flight is traced by about so many places. A step of over so many usual ones joins two flights.
_CAMERA_PLACES, _NEXT_EXPOSURE = 300, 3.0


@dataclass(frozen=True, eq=False)
class CentreLine:
    """`vertices` (k, 3) at their `chainage`, and on a route at their `time`. `width` is that of the
    band of points. A `straight` line is the flight axis, and its chainage is x."""

    vertices: Floats
    chainage: Floats
    width: float
    time: Floats | None = None
    straight: bool = False

    @classmethod
    def flight_axis(cls, start: float, end: float, level: float, width: float) -> "CentreLine":
        """Between these x, at the z `level`."""
        vertices = np.array([[start, 0, level], [end, 0, level]])
        return cls(vertices, vertices[:, 0], width, straight=True)

    @property
    def length(self) -> float:
        """From its first vertex to its last."""
        return float(self.chainage[-1] - self.chainage[0])

    @cached_property
    def _plan(self) -> Complexes:
        return self.vertices[:, 0] + 1j * self.vertices[:, 1]

    @cached_property
    def _tangents(self) -> Complexes:
        """Over a stretch, since a vehicle that stands still has no direction."""
        reach = self.length / _VERTICES
        ahead, behind = (
            np.interp(self.chainage + step, self.chainage, self._plan) for step in (reach, -reach)
        )
        tangents: Complexes = np.exp(1j * np.angle(ahead - behind))
        return tangents

    def heading(self, chainage: Floats) -> Complexes:
        """The direction of travel there, as unit complex numbers."""
        return np.asarray(np.exp(1j * np.angle(np.interp(chainage, self.chainage, self._tangents))))

    def at(self, chainage: Floats, offset: Floats | float = 0.0) -> Floats:
        """Axis coordinates (n, 3), to the left by `offset`. The line runs on past its ends."""
        beyond = chainage - np.clip(chainage, self.chainage[0], self.chainage[-1])
        plan = np.interp(chainage, self.chainage, self._plan)
        plan = plan + (beyond + 1j * offset) * self.heading(chainage)
        level = np.interp(chainage, self.chainage, self.vertices[:, 2])
        return np.array([plan.real, plan.imag, level]).T

    def time_at(self, chainage: Floats) -> Floats | None:
        """When a route passed there."""
        return None if self.time is None else np.interp(chainage, self.chainage, self.time)

    def locate(self, axis: Floats, time: Floats | None = None) -> tuple[Floats, Floats]:
        """The chainage and the offset of points (n, 3). A route may cross itself, so there a
        point's `time` decides; without one, the nearest place on the line does."""
        if self.straight:
            return axis[:, 0], axis[:, 1]
        plan = axis.T[:2]
        if self.time is None or time is None:
            chainage = self._nearest(plan)
        else:
            chainage = np.interp(time, self.time, self.chainage)
            if (untimed := np.isnan(time)).any():
                chainage[untimed] = self._nearest(plan[:, untimed])
        foot, tangent = (
            np.interp(chainage, self.chainage, values) for values in (self._plan, self._tangents)
        )
        return chainage, (plan[1] - foot.imag) * tangent.real - (plan[0] - foot.real) * tangent.imag

    @cached_property
    def _marks(self) -> tuple[Floats, Floats]:
        """Of even places on the line, two linear functions of (x, y, 1) each, (k, 3): a point's
        squared distance from the place, less that from the origin; and its chainage from there."""
        chainage = np.linspace(self.chainage[0], self.chainage[-1], _VERTICES)
        places, tangents = (
            np.interp(chainage, self.chainage, values) for values in (self._plan, self._tangents)
        )
        start = chainage - (places * tangents.conj()).real
        return (
            np.column_stack([-2 * places.real, -2 * places.imag, np.abs(places) ** 2]),
            np.column_stack([tangents.real, tangents.imag, start]),
        )

    def _rivals(self, points: Floats) -> Indices:
        """The marks that may be nearest to any of the `points` (3, n). A chunk of a cloud lies
        close together, and the corners of a box around it rule out most."""
        distances, along = self._marks
        if points.shape[1] <= _VERTICES:
            return np.arange(_VERTICES)
        first = (distances @ points[:, points.shape[1] // 2]).argmin()
        heading = np.arctan2(along[first, 1], along[first, 0])
        turn = np.array([[np.cos(heading), np.sin(heading)], [-np.sin(heading), np.cos(heading)]])
        turned = turn @ points[:2]
        (left, low), (right, high) = turned.min(axis=1), turned.max(axis=1)
        corners = turn.T @ [[left, left, right, right], [low, high, low, high]]
        farther = distances[:, :2] @ corners + distances[:, 2:]
        return np.flatnonzero(~(farther > farther[first]).all(axis=1))

    def _nearest(self, plan: Floats) -> Floats:
        """The chainage of places (2, n)."""
        points = np.empty((3, plan.shape[1]))
        points[:2], points[2] = plan, 1.0
        rivals = self._rivals(points)
        distances, along = (one[rivals] for one in self._marks)
        if len(rivals) == 1:
            return np.asarray(along[0] @ points)
        nearest = (points.T @ distances.T).argmin(axis=1)
        return np.asarray(np.einsum("kn,kn->n", along.T.take(nearest, 1), points))


def _through(vertices: Floats, width: float = 0.0, time: Floats | None = None) -> CentreLine:
    steps = np.linalg.norm(np.diff(vertices[:, :2], axis=0), axis=1)
    return CentreLine(vertices, np.concatenate([[0.0], np.cumsum(steps)]), width, time)


def _smoothed(points: Floats, order: Floats, reach: float) -> tuple[Floats, Floats]:
    """Even steps of `order`, and the points' place at each, by local straight lines."""
    steps = np.linspace(order.min(), order.max(), _VERTICES)
    apart = order - steps[:, None]
    # Across a gap the window widens until it holds a few points.
    window = np.maximum(reach, np.partition(np.abs(apart), 5, axis=1)[:, 5:6] / 1.5)
    weights = np.exp(-0.5 * (apart / window) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * apart).sum(axis=1, keepdims=True)
    spread = (weights * (apart - mean) ** 2).sum(axis=1, keepdims=True) + 1e-3 * window**2
    return steps, (weights * (1 - mean * (apart - mean) / spread)) @ points


def _width(offsets: Floats) -> float:
    """Of an evenly filled band."""
    return float(np.sqrt(12) * offsets.std())


def route_line(axis: Floats, time: Floats) -> CentreLine | None:
    """The path of points (n, 3) in order of `time`; None if they show none."""
    order = np.argsort(time, kind="stable")
    axis, time = axis[order], time[order]
    if time[-1] == time[0]:
        return None
    stride = -(-len(time) // _PATH_VERTICES)
    rows = np.unique(np.append(np.arange(0, len(time), stride), len(time) - 1))
    axis, time = axis[rows], time[rows]
    path = _through(axis, time=time)
    if len(time) >= _FEWEST and path.length > _ZIGZAG * _through(axis[::4]).length:
        steps, vertices = _smoothed(axis, time, np.ptp(time) / 50)
        path = _through(vertices, time=steps)
        path = _through(vertices, _width(path.locate(axis, time)[1]), steps)
    return path if path.length > 0 else None


def _distances_from_an_end(plan: Complexes, neighbours: int) -> Floats:
    """Along the shortest paths between points that are among each other's nearest `neighbours`."""
    apart = np.abs(plan[:, None] - plan)
    linked = apart <= np.partition(apart, neighbours, axis=1)[:, neighbours, None]
    first, second = np.nonzero(linked & linked.T)
    lengths, starts = apart[first, second], np.searchsorted(first, np.arange(len(plan)))

    def spread(source: int) -> Floats:
        distances = np.where(np.arange(len(plan)) == source, 0.0, np.inf)
        while True:
            shorter = np.minimum.reduceat(distances[second] + lengths, starts)
            if (shorter < distances).any():
                distances = shorter
            elif (cut_off := np.isinf(distances)).any():
                gaps = np.where(cut_off[:, None] & ~cut_off, apart, np.inf)
                new, old = divmod(int(gaps.argmin()), len(plan))
                distances[new] = distances[old] + apart[new, old]
            else:
                return distances

    return spread(int(spread(int(plan.real.argmax())).argmax()))


def corridor_line(axis: Floats) -> CentreLine | None:
    """The middle of a band of a few hundred points (n, 3); None if it is straight or no band."""
    if len(axis) < _FEWEST:
        return None
    return next(filter(None, (_middle(axis, count) for count in _NEIGHBOURS)), None)


def _straight_ended(line: CentreLine, axis: Floats, width: float) -> Floats:
    """Its vertices. The shortest paths end in a corner, so the last width is run on straight."""
    inner = (line.chainage > width) & (line.chainage < line.length - width)
    if inner.sum() < _VERTICES / 2:
        return line.vertices
    line = _through(line.vertices[inner])
    chainage = line.locate(axis)[0]
    return line.at(np.linspace(chainage.min(), chainage.max(), _VERTICES))


def _middle(axis: Floats, neighbours: int) -> CentreLine | None:
    chainage, width = _distances_from_an_end(axis[:, 0] + 1j * axis[:, 1], neighbours), 0.0
    across = _width(axis[:, 1])
    if not chainage.max() > 0:
        return None
    for _ in range(3):
        reach = max(
            float(np.ptp(chainage)) * max(_FINEST, _SMOOTHED / len(axis)), _SMOOTHED_WIDTH * width
        )
        vertices = _smoothed(axis, chainage, reach)[1]
        chainage, offsets = _through(vertices).locate(axis)
        if (width := _width(offsets)) > _NEARER * across:
            return None
    vertices = _straight_ended(_through(vertices), axis, width)
    line = _through(vertices if vertices[0, 0] < vertices[-1, 0] else vertices[::-1], width)
    area = 12 * np.sqrt(max(np.linalg.det(np.cov(axis[:, :2].T)), 0.0))
    winding = line.length * width > (_FILLED - _BY_CHANCE / np.sqrt(len(axis))) * area
    stout = line.length < _SLENDER * width
    return None if winding or stout or _follows_edges(line, axis, offsets) else line


def _follows_edges(line: CentreLine, axis: Floats, offsets: Floats) -> bool:
    """Whether it only runs along the ties that crowd a straight strip's side laps."""
    x, y = axis.T[:2]
    between = np.abs(y - y.mean()) < y.std() / 2
    if line.length > _DOUBLED * np.ptp(x) and between.sum() <= _STRAYS:
        return True
    low, high = np.quantile(y, [0.02, 0.98])
    inner = np.abs(y - (low + high) / 2) < (high - low) / 4
    astray = x[inner & (np.abs(offsets) > _ASTRAY * np.median(np.abs(offsets)))]
    # Those in a sharp turn lie together.
    return bool(len(astray) > max(1, inner.sum() / 4) and np.ptp(astray) > np.ptp(x) / 4)


def camera_line(centres: Floats, axis: Floats) -> CentreLine | None:
    """The line under cameras (k, 3), in order of exposure, over a few hundred points (n, 3); None
    if it is straight, or the points do not follow it."""
    steps = np.diff(centres, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    if len(steps) and (parts := _CAMERA_PLACES // len(centres)) > 1:
        # A few cameras show their line only with the way from each to the next.
        flown = lengths <= _NEXT_EXPOSURE * np.median(lengths)
        between = [centres[:-1][flown] + steps[flown] * n / parts for n in range(1, parts)]
        centres = np.vstack([centres, *between])
    flight = corridor_line(centres[:: -(-len(centres) // _CAMERA_PLACES)])
    if flight is None:
        return None
    chainage, offsets = flight.locate(axis)
    width = _width(offsets)
    if width > _NEARER * _width(axis[:, 1]) or flight.length < _SLENDER * width:
        return None
    drop = np.median(flight.at(chainage)[:, 2] - axis[:, 2])
    # The ground in view reaches beyond the first and the last camera.
    reached = np.append(chainage, flight.locate(centres)[0])
    chainage = np.linspace(reached.min(), reached.max(), _VERTICES)
    # The wind's small swerves are no bends of the corridor.
    vertices = _smoothed(flight.at(chainage), chainage, _SMOOTHED_WIDTH * width / 3)[1]
    return _through(vertices - [0, 0, drop], width)
