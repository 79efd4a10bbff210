"""The inputs and the operator's decisions, as one immutable value."""

import datetime
import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from stripgui.arrays import Floats
from stripgui.components import COMPONENTS, Component
from stripgui.errors import InputError
from stripgui.phrases import listing
from stripgui.points import Control, Strip
from stripgui.project.subjects import Subject
from stripgui.remedies import Remedy
from stripgui.strip.inputs.job import EARTHS, HEIGHTS, Earth, Heights
from stripgui.strip.inputs.observations import Use
from stripgui.strip.methods.registry import METHOD_NAMES
from stripgui.survey.network import Network

SETTINGS = ("method", "heights", "axis", "sigma", "earth", "turn_over")
DETAILS = ("title", "operator", "client", "date")
SIGMA_RANGE = (1e-9, 1e9)
# The record of a correction that stripgui proposed ends so.
GUESSED = ", as the adjustment suggested."
FROM_SURVEY, OF_SURVEY = "survey", "observation"
_STRIP_PART = ("strips", "control", *SETTINGS, "uses", "untied", "off", "notes", "changes")


@dataclass(frozen=True)
class Remark:
    """A sentence on the strip of that name, or on the control if `strip` is None.

    The record of a corrected value also has the point's `id` and its `column`. That of control
    taken from the survey has the `survey_state` for its id, and FROM_SURVEY for its column. That of
    a corrected observation has its key, and OF_SURVEY.
    """

    text: str
    strip: str | None = None
    id: str = ""
    column: str = ""
    # They mend how a file is read, so a saved project has no use for them.
    remedies: tuple[Remedy, ...] = field(default=(), compare=False)


@dataclass(frozen=True, eq=False)
class Run:
    """`control` counts the positions and the heights in use; `after` is the decision behind it."""

    project: "Project"
    after: str
    method: str
    control: tuple[int, int]
    rms: Mapping[str, Floats]

    def restored(self, project: "Project") -> "Project":
        """The survey and the equations stay as they are now, and the newer of two reasons holds."""
        reasons = {**self.project.reasons, **project.reasons}
        part = self.project.strip_part
        part["changes"] += project.survey_changes
        return replace(project, **part, reasons=reasons)


@dataclass(frozen=True, eq=False)
class Project:
    """Every method returns a new project. Decisions refer to points by id, never by row.

    turn_over: the strips' z points down.
    uses: where a surveyed value's use differs from what the control file says.
    untied: the strip, id and component of each rejected reading of a tie.
    off: the names of the strips that are switched off.
    notes: what the readers warned of. changes: what the operator did to the data since.
    moved: the source of an input, and another path at which it lies since the job was moved.
    date: as YYYY-MM-DD, or empty. reasons: for some of the `subjects`; one goes with its decision.
    runs: the adjustments that were tried. reference: the place of the one to compare with.
    """

    strips: tuple[Strip, ...] = ()
    control: Control | None = None
    method: str = "harris"
    heights: Heights = "auto"
    axis: tuple[str, str] | None = None
    sigma: tuple[float, float] | None = None
    title: str = ""
    uses: Mapping[tuple[str, Component], Use] = field(default_factory=dict)
    untied: frozenset[tuple[str, str, Component]] = frozenset()
    off: frozenset[str] = frozenset()
    notes: tuple[Remark, ...] = ()
    changes: tuple[Remark, ...] = ()
    network: Network | None = None
    rejected_observations: frozenset[str] = frozenset()
    reduce_to: str | None = None
    equations: str = ""
    earth: Earth = "auto"
    turn_over: bool = False
    moved: frozenset[tuple[str, str]] = frozenset()
    operator: str = ""
    client: str = ""
    date: str = ""
    reasons: Mapping[Subject, str] = field(default_factory=dict)
    runs: tuple[Run, ...] = field(default=(), compare=False)
    reference: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "strips", tuple(self.strips))
        object.__setattr__(self, "uses", MappingProxyType(dict(self.uses)))
        for name, value, allowed in (
            ("method", self.method, METHOD_NAMES),
            ("kind of heights", self.heights, HEIGHTS),
            ("shape of the earth", self.earth, EARTHS),
        ):
            if value not in allowed:
                raise InputError(
                    f"There is no {name} {value!r}. Choose {listing(allowed, 9, 'or')}."
                )
        if self.turn_over not in (True, False):
            raise InputError(f"turn_over cannot be {self.turn_over!r}. Give True or False.")
        object.__setattr__(self, "turn_over", bool(self.turn_over))
        low, high = SIGMA_RANGE
        if self.sigma is not None and not (
            len(self.sigma) == 2 and all(low < value < high for value in self.sigma)
        ):
            raise InputError(
                f"The expected precision {self.sigma} cannot be used. Give two standard "
                "deviations above zero, for plan and for height."
            )
        if self.axis is not None and (len(self.axis) != 2 or self.axis[0] == self.axis[1]):
            raise InputError(
                f"The flight axis needs two different points, not {listing(self.axis)}."
            )
        if len({strip.name for strip in self.strips}) < len(self.strips):
            raise InputError("Two strips have one name. Give each its own.")
        if self.date and not _is_date(self.date):
            raise InputError(
                f'The date "{self.date}" is not understood. Write year, month and day: 1965-03-31.'
            )
        standing = set(self.subjects) if self.reasons else ()
        reasons = {one: text for one, text in self.reasons.items() if text and one in standing}
        object.__setattr__(self, "reasons", MappingProxyType(reasons))

    @cached_property
    def subjects(self) -> tuple[Subject, ...]:
        """Every decision that stands, and could be asked the reason for."""
        observations = sorted(self.rejected_observations, key=lambda key: (key.find(":"), key))
        found = (
            *(Subject("value", *key) for key, use in self.uses.items() if use == "rejected"),
            *(Subject("reading", point, part, strip) for strip, point, part in sorted(self.untied)),
            *(Subject("strip", name) for name in sorted(self.off)),
            *(Subject("observation", key) for key in observations),
            *(Subject("change", change.text) for change in self.changes),
            Subject("method", self.method),
        )
        return tuple(dict.fromkeys(found))

    def subjects_of(self, survey: bool) -> tuple[Subject, ...]:
        """Those that concern the survey, or else those that concern the strips."""
        changes = {change.text for change in self.survey_changes}
        return tuple(
            one
            for one in self.subjects
            if survey == (one.kind == "observation" or one.name in changes)
        )

    @property
    def name(self) -> str:
        """The title, or else the strips' names."""
        names = listing((strip.name for strip in self.strips), 3)
        return self.title or (f"Strip {names}" if names.isdigit() else names) or "Untitled"

    @property
    def read_from(self) -> tuple[str, ...]:
        """The paths that the inputs had when they were read."""
        inputs = (*self.strips, self.control, self.network)
        return tuple(one.source for one in inputs if one and one.source)

    @property
    def sources(self) -> tuple[str, ...]:
        """The input files, wherever they were or are, which nothing may overwrite."""
        read = self.read_from
        return *read, *sorted(now for was, now in self.moved if was in read)

    @cached_property
    def strip_part(self) -> dict[str, Any]:
        """The fields that the adjustment of the strips depends on."""
        own = tuple(change for change in self.changes if change.column != OF_SURVEY)
        return {name: getattr(self, name) for name in _STRIP_PART} | {"changes": own}

    @property
    def mended(self) -> frozenset[str]:
        """The points in which a guessed slip was put right."""
        return frozenset(change.id for change in self.changes if change.text.endswith(GUESSED))

    @property
    def survey_changes(self) -> tuple[Remark, ...]:
        """Those of `changes` that tell of the survey's observations."""
        return tuple(change for change in self.changes if change.column == OF_SURVEY)

    @property
    def warnings(self) -> list[str]:
        """The notes on the data in use, each once."""
        return list(dict.fromkeys(note.text for note in self.notes if note.strip not in self.off))

    @property
    def survey_state(self) -> str:
        """Differs wherever the survey's observations or the decisions on them do."""
        decided = [sorted(self.rejected_observations), self.reduce_to]
        state = json.dumps([self.network.digest if self.network else None, decided])
        return hashlib.sha256(state.encode()).hexdigest()[:16]

    @property
    def survey_has_moved_on(self) -> bool:
        """Whether the control came from the survey, and that has changed since."""
        return any(c.column == FROM_SURVEY and c.id != self.survey_state for c in self.changes)

    @property
    def is_empty(self) -> bool:
        """Whether it holds no data of any kind."""
        return not (self.strips or self.control or self.network or self.equations)

    def equals(self, other: "Project") -> bool:
        """The same decisions on the very same data."""
        return all(
            mine is theirs or mine == theirs
            for part in fields(self)
            if part.compare
            for mine, theirs in [(getattr(self, part.name), getattr(other, part.name))]
        )

    @cached_property
    def control_rows(self) -> dict[str, int]:
        """Each surveyed id's row in the control."""
        return {name: row for row, name in enumerate(self.control.ids)} if self.control else {}

    def use(self, point: str, component: Component) -> Use | None:
        """None where nothing was surveyed."""
        row = self.control_rows.get(point)
        if self.control is None or row is None:
            return None
        if math.isnan(self.control.coordinates[row, 1 + COMPONENTS.index(component)]):
            return None
        return self.uses.get((point, component), self._default_use(point))

    def strips_with(self, point: str) -> list[str]:
        """The names of the strips that have this id."""
        return [strip.name for strip in self.strips if point in strip.ids]

    def with_settings(self, **settings: Any) -> "Project":
        """Change `method`, `heights`, `axis`, `sigma`, `earth` or `turn_over`."""
        if unknown := settings.keys() - set(SETTINGS):
            raise TypeError(f"There is no setting {listing(sorted(unknown))}.")
        return replace(self, **settings)

    def with_details(self, **details: str | datetime.date) -> "Project":
        """Change the job's `title`, `operator`, `client` or `date`."""
        if unknown := details.keys() - set(DETAILS):
            raise TypeError(f"A job has no {listing(sorted(unknown))}.")
        texts: dict[str, Any] = {
            name: value.isoformat()[:10] if isinstance(value, datetime.date) else _text(value, name)
            for name, value in details.items()
        }
        return replace(self, **texts)

    def explain(self, subjects: Iterable[Subject], reason: str) -> "Project":
        """Give these decisions one reason. An empty one takes theirs away."""
        given = dict.fromkeys(subjects, _text(reason, "reason"))
        return replace(self, reasons={**self.reasons, **given})

    def reject(
        self,
        point: str,
        component: Component | None = None,
        strip: str | None = None,
        *,
        reason: str | None = None,
    ) -> "Project":
        """Reject a surveyed value, or a tie in all its strips; with `strip`, one reading."""
        project = self.mark(point, "rejected", component, strip)
        if reason is None:
            return project
        parts = COMPONENTS if component is None else (component,)
        if strip is None and any(self.use(point, part) for part in parts):
            return project.explain((Subject("value", point, part) for part in parts), reason)
        names = [strip] if strip else self.strips_with(point)
        readings = (Subject("reading", point, part, name) for part in parts for name in names)
        return project.explain(readings, reason)

    def restore(
        self, point: str, component: Component | None = None, strip: str | None = None
    ) -> "Project":
        """Undo `reject` or `make_check`."""
        return self.mark(point, "control", component, strip)

    def make_check(self, point: str, component: Component | None = None) -> "Project":
        """Keep a surveyed value out of the fit, to measure the accuracy by."""
        return self.mark(point, "check", component)

    def switch(self, strip: str, on: bool) -> "Project":
        """A strip that is off stays in the project, but out of the adjustment."""
        names = [one.name for one in self.strips]
        if strip not in names:
            raise InputError(f"There is no strip {strip}. The strips are {listing(names, 20)}.")
        return replace(self, off=self.off - {strip} if on else self.off | {strip})

    def use_only(self, points: Iterable[str]) -> "Project":
        """Make these control, and all other surveyed points check points. Rejections stand."""
        chosen = set(points)
        if unknown := sorted(chosen - self.control_rows.keys()):
            raise InputError(
                f"{listing(unknown)} cannot be used as control: not among the surveyed points, "
                f"which are {listing(self.control_rows, 20)}. Ids must match exactly."
            )
        return self._using(
            {
                (point, component): "control" if point in chosen else "check"
                for point in self.control_rows
                for component in COMPONENTS
                if self.use(point, component) in ("control", "check")
            }
        )

    def _using(self, uses: Mapping[tuple[str, Component], Use]) -> "Project":
        merged = {**self.uses, **uses}
        for key, use in uses.items():
            if use == self._default_use(key[0]):
                del merged[key]
        return replace(self, uses=merged)

    def _default_use(self, point: str) -> Use:
        return "check" if self.control and point in self.control.check else "control"

    def mark(
        self, point: str, use: Use, component: Component | None = None, strip: str | None = None
    ) -> "Project":
        """Give a surveyed value, or else a tie's readings, this `use`."""
        if component not in (None, *COMPONENTS):
            raise InputError(f"A point has no {component!r}. Name plan or height.")
        wanted = COMPONENTS if component is None else (component,)
        surveyed = [one for one in wanted if self.use(point, one)]
        if surveyed and strip is None:
            return self._using({(point, one): use for one in surveyed})
        names = self.strips_with(point)
        if len(names) < 2 or use == "check" or strip not in (None, *names):
            raise self._nothing_to_mark(point, component, strip, names)
        readings = {(name, point, one) for name in ([strip] if strip else names) for one in wanted}
        untied = self.untied | readings if use == "rejected" else self.untied - readings
        return replace(self, untied=untied)

    def _nothing_to_mark(
        self, point: str, component: Component | None, strip: str | None, names: list[str]
    ) -> InputError:
        if strip is not None and names:
            return InputError(f"{point} is no tie of strip {strip}: it is in {listing(names)}.")
        if names or point in self.control_rows:
            what = {"plan": "position", "height": "height", None: "coordinates"}[component]
            return InputError(f"{point} has no surveyed {what}, so there is nothing to decide on.")
        return InputError(
            f"There is no point {point}. The surveyed points are "
            f"{listing(self.control_rows, 20) or 'none'}; ids must match exactly."
        )


def _text(value: object, name: str) -> str:
    """On one line."""
    if not isinstance(value, str):
        raise InputError(f"The {name} cannot be {value!r}. Give it as text.")
    return " ".join(value.splitlines()).strip()


def _is_date(text: str) -> bool:
    try:
        return datetime.date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False
