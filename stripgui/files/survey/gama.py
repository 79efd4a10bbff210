"""The XML input of GNU Gama's gama-local. What is not understood is refused, never skipped."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NoReturn, cast

from stripgui.errors import InputError
from stripgui.files.columns.values import clean_id
from stripgui.files.survey.angles import parse_dms
from stripgui.files.survey.gama_schema import OLD_ROLES, check_tree
from stripgui.files.survey.xml_tree import Element, parse_xml
from stripgui.files.tables.numbers import parse_number
from stripgui.files.tables.text import quoted
from stripgui.phrases import counted, listing
from stripgui.survey.network import (
    AXES,
    COORDINATES,
    VERTICAL,
    Kind,
    Network,
    Observation,
    ObservationError,
    Role,
    Station,
    along,
)
from stripgui.survey.units import ARC_SECOND, CENTESIMAL_SECOND, GON

MILLIMETRE = 0.001
MARKS = ("xy", "XY", "z", "Z", "xyz", "XYZ", "xyZ", "XYz")
# One observation as read: kind, points, value, kilometres, and the signed size of its error unit.
Reading = tuple[Kind, tuple[str, ...], float, float | None, float]


def network_from_gama(text: str, name: str) -> Network:
    """The network in gama-local XML. `name` is the file's, for messages."""
    root = parse_xml(text, name)
    check_tree(root, name)
    return _Reader(name).read(root.children[0])


class _Reader:
    def __init__(self, name: str) -> None:
        self.name, self.axes, self.unit_sigma = name, "ne", 10.0
        self.stations: dict[str, Station] = {}
        self.observations: list[Observation] = []
        self.correlations: list[tuple[int, int, float]] = []
        self.lines: list[int] = []
        self.notes: list[str] = []
        self.implicit: dict[str, list[float]] = {}
        self.sexagesimal = False

    def refuse(self, element: Element, fault: str) -> NoReturn:
        raise InputError(f"{self.name}, line {element.line}: {fault}.")

    def word(self, element: Element, *attributes: str, default: str = "") -> str:
        for attribute in attributes:
            if words := element.attributes.get(attribute, "").split():
                return clean_id(" ".join(words), in_text=False)
        return default or self.refuse(element, f"<{element.tag}> lacks {attributes[0]}. Add it")

    def choice(self, element: Element, attribute: str, allowed: Collection[str]) -> str:
        value = element.attributes.get(attribute, "").strip()
        if value and value not in allowed:
            self.refuse(element, f"{attribute} is {quoted(value)}. Use {' or '.join(allowed)}")
        return value

    def parse(self, element: Element, what: str, text: str) -> float:
        if " " in text or (value := parse_number(text)) is None or "," in text:
            self.refuse(
                element,
                f"{what} {quoted(text)} in <{element.tag}> is not a number. "
                "Write it with a decimal point and no spaces",
            )
        return value

    def number(self, element: Element, attribute: str) -> float | None:
        text = element.attributes.get(attribute, "").strip()
        return self.parse(element, attribute, text) if text else None

    def read(self, network: Element) -> Network:
        self.axes = self.choice(network, "axes-xy", AXES) or "ne"
        sense = self.choice(network, "angles", ("left-handed", "right-handed"))
        scaling = ""
        for element in (e for e in network.children if e.tag == "parameters"):
            scaling = self.choice(element, "sigma-act", ("aposteriori", "apriori")) or scaling
            if (unit_sigma := self.number(element, "sigma-apr")) is not None:
                self.unit_sigma = unit_sigma
            if element.attributes.keys() & {"latitude", "ellipsoid"}:
                self.notes.append(
                    f"The latitude and ellipsoid on line {element.line} are not applied: "
                    "observations are reduced only to a projected system that is named."
                )
        for section in (e for e in network.children if e.tag == "points-observations"):
            self.read_section(section)
        self.leave_out_unused()
        titles = [e.text.strip() for e in network.children if e.tag == "description"]
        try:
            return Network(
                tuple(self.stations.values()),
                tuple(self.observations),
                tuple(self.correlations),
                title="".join(titles[:1]).partition("\n")[0].strip(),
                angle_unit="dms" if self.sexagesimal else "gons",
                clockwise=sense != "right-handed",
                apriori=scaling == "apriori",
                one_variance=True,
                unit_sigma=self.unit_sigma,
                axes=self.axes,
                notes=tuple(self.notes),
                source=self.name,
            )
        except ObservationError as error:
            place = f"{self.name}, line {self.lines[error.observation.number - 1]}"
            raise ObservationError(place, error.observation, error.fault) from None

    def leave_out_unused(self) -> None:
        """The format keeps a declared point out of the adjustment by giving it no fix or adj."""
        observed = {(p, each.kind in VERTICAL) for each in self.observations for p in each.points}
        idle = set()
        for name, station in self.stations.items():
            if station.plan is None:
                idle.add((name, False))
            if station.level is None:
                idle.add((name, True))
            # Programs write fix="xyz" for every known point, also for one with no height.
            if station.easting is None and (name, False) not in observed:
                station = replace(station, plan=None) if station.plan == "fixed" else station
            if station.height is None and (name, True) not in observed:
                station = replace(station, level=None) if station.level == "fixed" else station
            self.stations[name] = station
        if not (idle := idle & observed):
            return
        out = {
            each.number: each.key
            for each in self.observations
            if any((point, each.kind in VERTICAL) in idle for point in each.points)
        }
        # With nothing left, the network's own refusal names the cause.
        if len(out) < len(self.observations):
            self.observations = [each for each in self.observations if each.number not in out]
            self.correlations = [c for c in self.correlations if not out.keys() & c[:2]]
            names = sorted(f"{name} ({'z' if vertical else 'xy'})" for name, vertical in idle)
            self.notes.append(
                f"The file has neither fix nor adj for {listing(names, 12)}, which leaves out "
                f"{counted(len(out), 'observation')}: {listing(out.values(), 4)}."
            )

    def read_section(self, section: Element) -> None:
        self.implicit = {}
        for attribute, text in section.attributes.items():
            if attribute.endswith("-stdev") and text.split():
                terms = [self.parse(section, attribute, word) for word in text.split()]
                if len(terms) > (3 if attribute == "distance-stdev" else 1):
                    self.refuse(section, f"{attribute} has too many numbers. Remove the extra ones")
                self.implicit[attribute.removesuffix("-stdev")] = terms
        for element in section.children:
            if element.tag == "point":
                self.declare(element)
            else:
                self.read_group(element)

    def declare(self, element: Element, observed: bool = False) -> list[Reading]:
        """A point may be declared again; what is said later holds."""
        name = self.word(element, "id")
        old = self.stations.get(name) or Station(name)
        roles: list[Role | None] = [old.plan, old.level]
        for attribute in ("adj", "fix"):
            mark = self.choice(element, attribute, MARKS)
            for place, letter in enumerate("xz"):
                if letter in mark.lower():
                    adjusted: Role = "new" if letter in mark else "datum"
                    roles[place] = "fixed" if attribute == "fix" else adjusted
        for place, attribute in enumerate(("xy", "height")):
            if word := self.choice(element, attribute, OLD_ROLES):
                roles[place] = OLD_ROLES[word]
        x, y, z = (self.number(element, axis) for axis in "xyz")
        if (x is None) != (y is None):
            self.refuse(element, f"point {name} has only one of x and y. Give both or neither")
        values = [old.easting, old.northing, old.height]
        readings: list[Reading] = []
        for value, (column, sign) in zip((x, y, z), (*map(along, self.axes), (2, 1)), strict=True):
            if value is None:
                continue
            kind = COORDINATES[column]
            readings.append((kind, (name,), sign * value, None, sign * MILLIMETRE))
            was_fixed = (old.level if column == 2 else old.plan) == "fixed"
            if was_fixed and values[column] not in (None, sign * value):
                if observed:
                    continue
                self.notes.append(f"Line {element.line} changes the {kind} of fixed point {name}.")
            values[column] = sign * value
        if observed and not readings:
            self.refuse(element, f"point {name} in <coordinates> has no coordinates. Give them")
        self.stations[name] = Station(
            id=name,
            easting=values[0],
            northing=values[1],
            height=values[2],
            plan=roles[0],
            level=roles[1],
        )
        return readings

    def reading(self, element: Element, station: str) -> Reading:
        at, text = self.word(element, "from", default=station), self.word(element, "val")
        if element.tag == "angle":
            ends: tuple[str, ...] = self.word(element, "bs", "to"), self.word(element, "fs", "rs")
        else:
            ends = (self.word(element, "to"),)
        kind = cast(Kind, "rise" if element.tag == "dh" else element.tag)
        if kind in ("rise", "distance"):
            length = (self.number(element, "dist") or None) if kind == "rise" else None
            return kind, (at, *ends), self.parse(element, "val", text), length, MILLIMETRE
        if (
            "-" in text[1:]
            and (angle := parse_dms(text, f"{self.name}, line {element.line}")) is not None
        ):
            self.sexagesimal = True
            return kind, (at, *ends), angle, None, ARC_SECOND
        return kind, (at, *ends), self.parse(element, "val", text) * GON, None, CENTESIMAL_SECOND

    def sigma(self, element: Element, reading: Reading) -> float:
        kind, _, value, length, _ = reading
        if (stated := self.number(element, "stdev")) is not None:
            return stated
        if length is not None:
            return self.unit_sigma * math.sqrt(abs(length))
        if kind not in self.implicit:
            other = "dist" if kind == "rise" else f"{kind}-stdev in <points-observations>"
            self.refuse(
                element,
                f"<{element.tag}> has no standard deviation. Give "
                + ("a <cov-mat>" if element.tag == "point" else f"stdev, or {other}"),
            )
        terms = self.implicit[kind]
        a, b, c = *terms, *(0.0, 1.0)[len(terms) - 1 :]
        try:
            return a + b * math.pow(abs(value) / 1000, c)
        except (OverflowError, ValueError):
            return math.inf

    def read_group(self, group: Element) -> None:
        station = clean_id(" ".join(group.attributes.get("from", "").split()), in_text=False)
        matrices = [element for element in group.children if element.tag == "cov-mat"]
        if len(matrices) > 1:
            self.refuse(matrices[1], f"<{group.tag}> has a second <cov-mat>. Keep one")
        readings: list[tuple[Element, Reading]] = []
        for element in group.children:
            if element.tag == "point":
                readings += [(element, each) for each in self.declare(element, observed=True)]
            elif element.tag != "cov-mat":
                readings.append((element, self.reading(element, station)))
        first = len(self.observations) + 1
        if matrices:
            sigmas = self.covariances(matrices[0], [reading[4] for _, reading in readings], first)
        else:
            sigmas = [self.sigma(element, reading) for element, reading in readings]
        for number, (element, reading), sigma in zip(
            range(first, first + len(sigmas)), readings, sigmas, strict=True
        ):
            kind, points, value, length, unit = reading
            round_number = first if kind == "direction" else 0
            self.observations.append(
                Observation(
                    number=number,
                    kind=kind,
                    points=points,
                    value=value,
                    sigma=sigma * abs(unit),
                    set=round_number,
                    kilometres=length,
                )
            )
            self.lines.append(element.line)

    def covariances(self, matrix: Element, units: list[float], first: int) -> list[float]:
        """Keep the correlations of an upper band, written by rows, and return its sigmas."""
        size, band = len(units), self.parse(matrix, "band", self.word(matrix, "band"))
        if self.parse(matrix, "dim", self.word(matrix, "dim")) != size or band < 0 or band % 1:
            self.refuse(
                matrix,
                f"<cov-mat> must have dim {size}, the count of its observations, and a whole "
                "band from 0 up. Correct them",
            )
        widths = [min(int(band) + 1, size - row) for row in range(size)]
        words = matrix.text.split()
        if len(words) != sum(widths):
            self.refuse(
                matrix,
                f"<cov-mat> holds {len(words)} numbers, but its dim and band need {sum(widths)}. "
                "Write the upper band, row by row",
            )
        values = (self.parse(matrix, "the entry", word) for word in words)
        rows = [[next(values) for _ in range(width)] for width in widths]
        if any(row[0] <= 0 for row in rows):
            self.refuse(matrix, "<cov-mat> has a variance that is not positive. Correct it")
        # An axis that points south or west changes the sign of its covariances.
        signed = [math.copysign(math.sqrt(r[0]), u) for r, u in zip(rows, units, strict=True)]
        for i, row in enumerate(rows):
            for j, covariance in enumerate(row[1:], i + 1):
                if not abs(coefficient := covariance / signed[i] / signed[j]) < 1:
                    self.refuse(matrix, "<cov-mat> is not positive definite. Correct it")
                if coefficient:
                    self.correlations.append((first + i, first + j, coefficient))
        return [abs(sigma) for sigma in signed]
