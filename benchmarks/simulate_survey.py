"""Surveys with a known truth. `python -m benchmarks.simulate_survey` rewrites their samples.

Nothing here uses the adjustment's own geometry, so that the one can test the other.
"""

import csv
import math
from itertools import pairwise
from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).parents[1] / "sample_strips"
# Seconds of arc, millimetres, and millimetres for a kilometre of levelling.
SIGMAS = {"direction": 2.0, "angle": 3.0, "azimuth": 4.0, "distance": 5.0, "rise": 2.0}


class Book:
    """Writes a field book. `truth` maps an id to (easting, northing) or to those and a height.

    Without a `seed` the observations are exact. With a `crs` they are made on its ellipsoid.
    """

    def __init__(self, truth, seed=None, crs=None, sigmas=SIGMAS):
        self.truth, self.sigmas, self.crs = truth, sigmas, crs
        self.rng = None if seed is None else np.random.default_rng(seed)
        self.rows = [f"sigma {kind} {sigma:g}" for kind, sigma in sigmas.items()]
        if crs:
            import pyproj

            system = pyproj.CRS(crs)
            self.project, self.geod = pyproj.Proj(system), system.get_geod()
            self.metres = system.axis_info[0].unit_conversion_factor

    @property
    def text(self):
        return "\n".join(self.rows) + "\n"

    def add(self, *rows):
        self.rows += rows
        return self

    def points(self, word, ids, shift=(0, 0)):
        """Declare points with their true positions, or with those moved by `shift`."""
        for point in ids:
            easting, northing = np.add(self.truth[point][:2], shift)
            self.add(f"{word} {point} {easting:.{self._places(3)}f} {northing:.{self._places(3)}f}")
        return self

    def new(self, ids):
        return self.add(*(f"new {point}" for point in ids))

    def line(self, start, end):
        """The true azimuth in degrees, and the length."""
        a, b = self.truth[start], self.truth[end]
        if not self.crs:
            return math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])), math.dist(a[:2], b[:2])
        ends = (*self.project(*a[:2], inverse=True), *self.project(*b[:2], inverse=True))
        azimuth, _, length = self.geod.inv(*ends)
        return azimuth, length / self.metres

    def _places(self, usual):
        return usual if self.rng else usual + 4

    def _error(self, kind):
        return self.rng.normal() * self.sigmas[kind] if self.rng else 0.0

    def _angular(self, kind, points, degrees):
        places = self._places(2)
        seconds = round(degrees * 3600 + self._error(kind), places) % 1_296_000
        minutes, seconds = divmod(seconds, 60)
        value = f"{minutes // 60:.0f}-{minutes % 60:02.0f}-{seconds:0{places + 3}.{places}f}"
        return self.add(f"{kind} {' '.join(points)} {value}")

    def directions(self, at, targets):
        zero = self.line(at, targets[0])[0]
        for target in targets:
            self._angular("direction", (at, target), self.line(at, target)[0] - zero)
        return self

    def angle(self, at, back, fore, blunder=0.0):
        degrees = self.line(at, fore)[0] - self.line(at, back)[0] + blunder
        return self._angular("angle", (at, back, fore), degrees)

    def azimuth(self, start, end):
        return self._angular("azimuth", (start, end), self.line(start, end)[0])

    def distance(self, start, end, blunder=0.0):
        length = self.line(start, end)[1] + self._error("distance") / 1000 + blunder
        return self.add(f"distance {start} {end} {length:.{self._places(4)}f}")

    def rise(self, start, end, blunder=0.0):
        kilometres = round(self.line(start, end)[1] * 1.2 / 1000, 2)
        rise = self.truth[end][2] - self.truth[start][2] + blunder
        rise += self._error("rise") / 1000 * math.sqrt(kilometres)
        return self.add(f"rise {start} {end} {rise:.{self._places(4)}f} {kilometres:.2f}")

    def traverse(self, ids):
        for back, at, fore in zip(ids, ids[1:], ids[2:], strict=False):
            self.angle(at, back, fore)
        for start, end in pairwise(ids):
            self.distance(start, end)
        return self


def grid(count, seed=0, approximate=True):
    """`count` new points and four fixed ones, shuffled, each sighting its four neighbours."""
    rng, total = np.random.default_rng([seed, count]), count + 4
    side = math.ceil(math.sqrt(total))
    cells = [divmod(number, side) for number in range(total)]
    names = dict(zip(cells, (f"P{number}" for number in rng.permutation(total)), strict=True))
    truth = {
        names[cell]: tuple((np.multiply(cell, 500) + rng.uniform(-80, 80, 2) + 2e5).round(3))
        for cell in cells
    }
    book = Book(truth, seed)
    last = total // side - 1
    fixed = [names[i, j] for i in (0, last) for j in (0, side - 1)]
    book.points("fixed", fixed)
    order = [cells[number] for number in rng.permutation(total)]
    for point in (names[cell] for cell in order if names[cell] not in fixed):
        if approximate:
            book.points("new", [point], rng.normal(0, 0.2, 2))
        else:
            book.new([point])
    for i, j in order:
        around = (i + 1, j), (i, j + 1), (i - 1, j), (i, j - 1)
        targets = [names[cell] for cell in around if cell in names]
        book.directions(names[i, j], targets)
        for target in targets:
            book.distance(names[i, j], target)
    return book


def traverse(seed, legs=6, booked="once"):
    """A clean traverse between two pairs of fixed points, booked to the millimetre.

    Each distance is booked "once"; or also from the other end, as "copied", as "measured" anew,
    or as "echoed", with the same error but for a fifth of a standard deviation.
    """
    rng = np.random.default_rng([seed, legs])
    ids = ["A", "B", *map(str, range(1, legs)), "C", "D"]
    steps = rng.uniform(90, 150, len(ids)) * np.exp(1j * rng.uniform(-0.8, 0.8, len(ids)))
    places = (1000 + 1000j + steps.cumsum()).round(3)
    truth = {point: (z.real, z.imag) for point, z in zip(ids, places, strict=True)}
    book = Book(truth, seed, sigmas={"angle": 10.0, "distance": 5.0})
    book.points("fixed", "ABCD").new(ids[2:-2])
    for back, at, fore in zip(ids, ids[1:], ids[2:], strict=False):
        book.angle(at, back, fore)
    for start, end in pairwise(ids[1:-1]):
        length, (error, other) = book.line(start, end)[1], rng.normal(0, 0.005, 2)
        book.add(f"distance {start} {end} {length + error:.3f}")
        if booked != "once":
            error = {"copied": error, "measured": other, "echoed": error + other / 5}[booked]
            book.add(f"distance {end} {start} {length + error:.3f}")
    return book


def _neighbours(truth, count=None):
    """The `count` shortest sides of a triangulation, and each point's targets in turn."""
    from scipy.spatial import Delaunay

    ids = list(truth)
    triangles = Delaunay([truth[point][:2] for point in ids]).simplices
    sides = {tuple(sorted((ids[t[k]], ids[t[k - 1]]))) for t in triangles for k in range(3)}
    lines = sorted(sorted(sides, key=lambda s: math.dist(truth[s[0]][:2], truth[s[1]][:2]))[:count])
    plane = Book(truth)
    return lines, {
        at: sorted(
            (b if a == at else a for a, b in lines if at in (a, b)),
            key=lambda target, at=at: plane.line(at, target)[0],
        )
        for at in ids
    }


def _declare(book, ids):
    for point in ids:
        book.add(f"new {point}  # truly " + " ".join(f"{v:.3f}" for v in book.truth[point]))


def of_1989(seed=1989):
    """75 new points, 215 azimuths, 215 distances and 297 angles, on the ellipsoid."""
    rng = np.random.default_rng([seed, 0])
    cells = [(i + j % 2 / 2, j * 0.87) for j in range(8) for i in range(10)]
    places = (np.array(cells) + rng.uniform(-0.2, 0.2, (80, 2))) * 3000 + (620_000, 2_450_000)
    truth = {f"P{number:02}": tuple(place.round(3)) for number, place in enumerate(places, 1)}
    sigmas = {"angle": 2.0, "azimuth": 4.0, "distance": 15.0}
    book = Book(truth, seed, "+proj=tmerc +lon_0=-81 +x_0=500000 +ellps=krass", sigmas)
    book.rows[:0] = [
        "# SIMULATED: no such survey was made. It has the size of the example of Cueto and",
        "# Lunar (1989), whose data were not published. The observations are on the ellipsoid.",
        "title Simulated network of 75 new points",
        "reduce-to gauss-kruger:krass:-81",
    ]
    fixed = ["P01", "P10", "P45", "P71", "P80"]
    book.points("fixed", fixed)
    _declare(book, [point for point in truth if point not in fixed])
    lines, targets = _neighbours(truth, 215)
    for line in lines:
        book.azimuth(*line).distance(*line)
    angles = [(at, *pair) for at in truth for pair in pairwise(targets[at])]
    for number in sorted(rng.choice(len(angles), 297, replace=False)):
        book.angle(*angles[number])
    return book


def of_strip_control(seed=0):
    """A survey whose truth is the control of the 1965 strip."""
    with (SAMPLES / "el_salvador_control.csv").open(encoding="utf-8") as stream:
        control = {row[0]: row[1:] for row in list(csv.reader(stream))[1:]}
    plan = {point: tuple(map(float, row)) for point, row in control.items() if row[0]}
    # The points that have only a height stand about here, which sets the lengths levelled.
    marks = {"D": (2309, 6117), "E": (2305, 6111), "G": (2299, 6122), "I": (2288, 6118)}
    marks["P"] = 2269, 6120
    truth = plan | {p: (e * 100, n * 100, float(control[p][2])) for p, (e, n) in marks.items()}
    book = Book(truth, seed, sigmas={"direction": 3.0, "distance": 8.0, "rise": 4.0})
    book.rows[:0] = [
        "# SIMULATED: no such survey was made. Its truth is the ground control published for the",
        "# El Salvador strip (Narváez Morales, 1965), so its result can be that strip's control.",
        "# That includes the height of M, which the strip shows to be wrong.",
        "title Simulated control survey for the 1965 strip",
    ]
    book.add(*(f"fixed {point} {' '.join(control[point])}" for point in "AK"))
    _declare(book, [point for point in plan if point not in "AK"])
    book.add(*(f"new {point}  # truly {truth[point][2]:.3f}" for point in marks))
    lines, targets = _neighbours(plan, 22)
    for at in plan:
        book.directions(at, targets[at])
    for line in lines:
        book.distance(*line)
    for route in ("ABDCGHKLPMONJFEA", "DF", "GF", "HIJ", "IM"):
        for line in pairwise(route):
            book.rise(*line)
    return book


if __name__ == "__main__":
    for name, simulated in (("1989", of_1989()), ("strip_control", of_strip_control())):
        path = SAMPLES / f"survey_simulated_{name}.txt"
        path.write_text(simulated.text, encoding="utf-8", newline="\n")
