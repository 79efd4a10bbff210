"""The network format to type or keep in a spreadsheet: each row begins with a word for its kind."""

import math
import re
from dataclasses import replace
from typing import Any, NoReturn, cast, get_args

from stripgui.errors import InputError
from stripgui.files.columns.values import clean_id
from stripgui.files.coordinates.crs import crs_unit
from stripgui.files.survey.angles import may_be_packed, parse_dms, parse_packed
from stripgui.files.survey.systems import projected_system
from stripgui.files.tables.grid import Grid, Row
from stripgui.files.tables.text import quoted
from stripgui.points import METRES, UNIT_NAMES, Unit
from stripgui.survey.network import (
    ANGULAR,
    COORDINATES,
    POINT_COUNTS,
    VERTICAL,
    AngleUnit,
    Kind,
    Network,
    Observation,
    ObservationError,
    Role,
    Station,
)
from stripgui.survey.units import ARC_SECOND, CENTESIMAL_SECOND, GON, angle_text

# What follows each word. Brackets mark what may be left out.
LAYOUTS = {
    "title": "text",
    "crs": "system",
    "reduce-to": "system",
    "unit": "m|ft|us-ft",
    "angles": "dms|d.mmss|degrees|gons",
    "precision": "aposteriori|apriori",
    "sigma": "kind value [ppm]",
    "fixed": "id easting northing [height]",
    "benchmark": "id height",
    "new": "id [easting] [northing] [height]",
    "datum": "id easting northing [height]",
    "weighted": "id easting northing height sigma_plan [sigma_height]",
    "set": "",
    "direction": "from to value [sigma]",
    "angle": "at backsight foresight value [sigma]",
    "azimuth": "from to value [sigma]",
    "distance": "from to value [sigma]",
    "rise": "from to value kilometres [sigma]",
    "correlation": "number number coefficient",
}
LEAST_MILLIMETRES = 0.099
PACKED = "d.mmss"
# Decimal degrees pass for D.MMSS 36 times in 100, so this many all do once in 165 books.
_TELLING_ANGLES = 5
_WIDTHS = {word: 1 + len(layout.split()) for word, layout in LAYOUTS.items()}
_TEXTS = ("title", "crs", "reduce-to")
_OBSERVED = ("direction", "angle", "azimuth", "distance", "rise")
_CHOICES = {
    "unit": tuple(METRES),
    "angles": (*get_args(AngleUnit), PACKED),
    "precision": ("aposteriori", "apriori"),
}


def network_from_grid(grid: Grid) -> Network:
    """The network that a field book's cells describe."""
    return _Reader(grid).read()


class _Reader:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.settings: dict[str, str] = {}
        self.defaults: dict[str, tuple[float, float]] = {}
        self.stations: dict[str, Station] = {}
        self.declared: dict[tuple[str, str], int] = {}
        self.observations: list[Observation] = []
        self.lines: list[int] = []
        self.correlations: list[tuple[int, int, float]] = []
        self.round = 0
        self.system: tuple[Row, Unit] | None = None
        # The first height observation with a standard deviation (True), and the first without.
        self.levelled: dict[bool, Row] = {}

    def refuse(self, row: Row, fault: str) -> NoReturn:
        raise InputError(f"{self.grid.place(row.line)}: {fault}.")

    def misshapen(self, row: Row, fault: str) -> NoReturn:
        word = row.cells[0].lower()
        self.refuse(row, f"{row.shown} {fault}. Write it as: {word} {LAYOUTS[word]}".strip())

    def optional(self, row: Row, column: int, what: str) -> float | None:
        if column >= len(row.cells):
            return None
        value = self.grid.number(row, column, what)
        return None if math.isnan(value) else value

    def needed(self, row: Row, column: int, what: str) -> float:
        value = self.optional(row, column, what)
        return self.misshapen(row, f"lacks its {what}") if value is None else value

    @property
    def millimetre(self) -> float:
        return 0.001 / METRES[cast(Any, self.settings.get("unit", "m"))]

    @property
    def second(self) -> float:
        return CENTESIMAL_SECOND if self.settings.get("angles") == "gons" else ARC_SECOND

    def read(self) -> Network:
        for row in self.grid.rows:
            self.read_row(_trimmed(row))
        if len(self.levelled) == 2:
            self.refuse(
                self.levelled[False],
                f"this rise has only a length, but line {self.levelled[True].line} has a standard "
                "deviation. Add a row 'sigma rise' above both, with the millimetres for 1 km",
            )
        self.check_unit()
        observed = {(p, o.kind in VERTICAL) for o in self.observations for p in o.points}
        settings = self.settings
        try:
            return Network(
                tuple(self.completed(station, observed) for station in self.stations.values()),
                tuple(self.observations),
                tuple(self.correlations),
                title=settings.get("title", ""),
                angle_unit=cast(AngleUnit, settings.get("angles", "dms").replace(PACKED, "dms")),
                unit=cast(Any, settings.get("unit", "m")),
                crs=settings.get("reduce-to") or settings.get("crs"),
                on_ellipsoid="reduce-to" in settings,
                apriori=settings.get("precision") == "apriori",
                relative_rises=False in self.levelled,
                notes=(*self.sigma_notes(), *self.angle_notes()),
                source=self.grid.name,
            )
        except ObservationError as error:
            place = self.grid.place(self.lines[error.observation.number - 1])
            raise ObservationError(place, error.observation, error.fault) from None

    def check_unit(self) -> None:
        unit = self.settings.get("unit", "m")
        if self.system and self.system[1] != unit:
            self.refuse(
                self.system[0],
                f"this system counts in {UNIT_NAMES[self.system[1]]}, but the network does not. "
                f"Begin the file with 'unit {self.system[1]}', or name another system",
            )

    def sigma_notes(self) -> tuple[str, ...]:
        """Control files give standard deviations in metres, so they may be typed so here too."""
        least = LEAST_MILLIMETRES * self.millimetre
        for each, line in zip(self.observations, self.lines, strict=True):
            if each.sigma < least and each.kind in ("distance", *COORDINATES):
                return (
                    f"The standard deviation on line {line} is read as "
                    f"{each.sigma / self.millimetre:g} millimetres. If it is in metres, multiply "
                    "it and its like by 1000.",
                )
        return ()

    def plain_angles(self) -> list[tuple[Row, float]]:
        """Every angle in the book that is written as one number."""
        rows = (row for row in map(_trimmed, self.grid.rows) if row.cell(0).lower() in ANGULAR)
        cells = ((row, row.cell(1 + POINT_COUNTS[cast(Kind, row.cell(0).lower())])) for row in rows)
        return [(row, value) for row, cell in cells if (value := self.grid.parse(cell))]

    def angle_notes(self) -> tuple[str, ...]:
        if self.settings.get("angles") != "degrees":
            return ()
        values = {value for _, value in self.plain_angles()}
        fine = sum(round(value, 2) != value for value in values)
        if fine < _TELLING_ANGLES or not all(map(may_be_packed, values)):
            return ()
        return (
            "The angles are read as decimal degrees, but the decimals of every one could be "
            f"minutes and seconds. If 57.3228 means 57-32-28, write 'angles {PACKED}' instead.",
        )

    @staticmethod
    def completed(station: Station, observed: set[tuple[str, bool]]) -> Station:
        """A point is new in whatever it is observed in, and is not held in."""
        plan, level = (station.id, False) in observed, (station.id, True) in observed
        unused = not (plan or level or station.plan or station.level)
        return replace(
            station,
            plan=station.plan or ("new" if plan or unused else None),
            level=station.level or ("new" if level else None),
        )

    def read_row(self, row: Row) -> None:
        word = row.cell(0).lower()
        if not row.cells:
            return
        if word not in LAYOUTS:
            self.refuse(
                row,
                f"a row of a network cannot begin with {quoted(row.cells[0])}. Begin it with # "
                f"to make it a remark, or with one of: {', '.join(LAYOUTS)}",
            )
        if word not in _TEXTS and len(row.cells) > _WIDTHS[word]:
            hint = ", and an angle as 57-32-28.4" if word in _OBSERVED[:3] else ""
            self.refuse(
                row, f"{row.shown} has too many cells. Write it as: {word} {LAYOUTS[word]}{hint}"
            )
        if word in _OBSERVED:
            self.observe(row, cast(Kind, word))
        elif word in _TEXTS or word in _CHOICES:
            self.choose(row, word)
        elif word == "sigma":
            self.set_default(row)
        elif word == "set":
            self.round += 1
        elif word == "correlation":
            first, second = (self.needed(row, column, "observation number") for column in (1, 2))
            if first % 1 or second % 1:
                self.misshapen(row, "needs whole observation numbers")
            self.correlations.append((int(first), int(second), self.needed(row, 3, "coefficient")))
        else:
            self.declare(row, word)

    def choose(self, row: Row, word: str) -> None:
        separator = self.grid.separator or " "
        value = (separator if separator != "\t" else " ").join(filter(None, row.cells[1:]))
        if word in _CHOICES:
            value = re.sub(r"^d+[.,]mmss+$", PACKED, value.lower())
            if value not in _CHOICES[word]:
                self.misshapen(row, "names no known choice")
            if word != "precision" and (self.observations or self.defaults):
                self.refuse(
                    row, f"'{word}' comes too late. Put it above every sigma and observation"
                )
        elif word != "title":
            try:
                value = projected_system(value)
                self.system = row, crs_unit(value)
            except InputError as error:
                raise InputError(f"{self.grid.place(row.line)}: {error}") from None
            if self.settings.get("crs" if word != "crs" else "reduce-to", value) != value:
                self.refuse(row, "'crs' and 'reduce-to' name different systems. Keep one")
        if self.settings.setdefault(word, value) != value:
            self.refuse(row, f"'{word}' was already given as something else. Keep one")

    def set_default(self, row: Row) -> None:
        if (kind := row.cell(1).lower()) not in _OBSERVED:
            self.refuse(row, f"{row.shown} names no kind. Use one of: {', '.join(_OBSERVED)}")
        constant, ppm = self.needed(row, 2, "value"), self.optional(row, 3, "ppm") or 0.0
        if min(constant, ppm) < 0 or (ppm and kind != "distance"):
            self.misshapen(row, "cannot be negative, and only a distance has parts per million")
        self.defaults[kind] = constant, ppm

    def declare(self, row: Row, word: str) -> None:
        name = clean_id(row.cell(1)) or self.misshapen(row, "lacks its id")
        station = self.stations.get(name) or Station(name)
        height: float | None
        if word == "benchmark":
            easting, northing, height = None, None, self.needed(row, 2, "height")
        else:
            names = enumerate(COORDINATES, 2)
            easting, northing, height = (self.optional(row, *each) for each in names)
        if (easting is None) != (northing is None):
            self.misshapen(row, "has only one of easting and northing")
        if word != "new" and easting is None and height is None:
            self.misshapen(row, "has no coordinates")
        roles: dict[str, Role] = {"fixed": "fixed", "benchmark": "fixed", "datum": "datum"}
        for part, value in (("position", easting), ("height", height)):
            if value is not None and self.declared.setdefault((name, part), row.line) != row.line:
                self.refuse(
                    row,
                    f"the {part} of {name} was already given on line {self.declared[name, part]}. "
                    "Keep one, or give each point its own id",
                )
        if easting is not None:
            station = replace(station, easting=easting, northing=northing, plan=roles.get(word))
        if height is not None:
            station = replace(station, height=height, level=roles.get(word))
        self.stations[name] = station
        if word == "weighted":
            for kind, value in zip(COORDINATES, (easting, northing, height), strict=True):
                if value is not None:
                    column, what = (6, "sigma_height") if kind == "height" else (5, "sigma_plan")
                    sigma = self.needed(row, column, what) * self.millimetre
                    self.add(row, kind, (name,), value, sigma)
            if height is not None:
                self.levelled.setdefault(True, row)

    def angle(self, row: Row, column: int) -> float:
        cell, unit = row.cell(column), self.settings.get("angles", "dms")
        if unit != "gons" and (angle := parse_dms(cell, self.grid.place(row.line))) is not None:
            return angle
        if unit == "dms" and cell and self.grid.parse(cell) != 0:
            self.refuse(
                row,
                f"the angle {quoted(cell)} is not in degrees, minutes and seconds. "
                + self.angle_advice(cell),
            )
        value = self.needed(row, column, "value")
        if unit == PACKED:
            return parse_packed(value, cell, self.grid.place(row.line))
        return value * (GON if unit == "gons" else math.radians(1))

    def angle_advice(self, cell: str) -> str:
        """57.3228 may be a calculator's 57-32-28, decimal degrees or gons. Only the operator
        knows, but the other angles may rule the first out."""
        if (value := self.grid.parse(cell)) is None:
            return "Write it as 57-32-28.4"
        others = "'angles degrees' for decimal degrees, or 'angles gons'"
        for row, other in self.plain_angles():
            if not may_be_packed(other):
                return (
                    f"Write it as 57-32-28.4, or begin the file with {others}. The angle on line "
                    f"{row.line} rules out D.MMSS"
                )
        meant = angle_text(parse_packed(value, cell, ""), "dms")
        return (
            f"If it is D.MMSS and means {meant}, begin the file with 'angles {PACKED}'. "
            f"Otherwise begin it with {others}"
        )

    def observe(self, row: Row, kind: Kind) -> None:
        column = 1 + POINT_COUNTS[kind]
        points = row.cells[1:column]
        if len(row.cells) <= column or not all(points):
            self.misshapen(row, "lacks a point or its value")
        linear = kind in ("distance", "rise")
        value = self.needed(row, column, "value") if linear else self.angle(row, column)
        length = self.optional(row, column + 1, "length") if kind == "rise" else None
        sigma = self.optional(row, column + 1 + (kind == "rise"), "standard deviation")
        if kind == "rise":
            self.levelled.setdefault(sigma is not None or kind in self.defaults, row)
            if sigma is None:
                if length is None:
                    self.misshapen(row, "has neither a length nor a standard deviation")
                sigma = self.defaults.get(kind, (1.0,))[0] * math.sqrt(abs(length))
        elif sigma is None:
            if kind not in self.defaults:
                self.refuse(
                    row,
                    f"this {kind} has no standard deviation. Add one to the row, or put a row "
                    f"'sigma {kind}' with the usual one above it",
                )
            constant, ppm = self.defaults[kind]
            sigma = constant + ppm * 1e-6 * abs(value) / self.millimetre
        self.add(
            row, kind, points, value, sigma * (self.millimetre if linear else self.second), length
        )

    def add(
        self,
        row: Row,
        kind: Kind,
        points: tuple[str, ...],
        value: float,
        sigma: float,
        length: float | None = None,
    ) -> None:
        number, ids = len(self.observations) + 1, tuple(map(clean_id, points))
        round_number = self.round if kind == "direction" else 0
        self.observations.append(
            Observation(
                number=number,
                kind=kind,
                points=ids,
                value=value,
                sigma=sigma,
                set=round_number,
                kilometres=length,
            )
        )
        self.lines.append(row.line)


def _trimmed(row: Row) -> Row:
    """Without a closing remark, or blank cells at either end."""
    cells = row.cells
    if all(cells) and "#" not in "".join(cells):
        return row
    for place, cell in enumerate(cells):
        if cell.startswith("#") and (cell[1:2] in ("", " ") or not any(cells[:place])):
            cells = cells[:place]
            break
    filled = [place for place, cell in enumerate(cells) if cell]
    cells = cells[filled[0] : filled[-1] + 1] if filled else ()
    return row if len(cells) == len(row.cells) else row._replace(cells=cells)
