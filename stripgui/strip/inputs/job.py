"""What is to be adjusted, and its points matched by id."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from stripgui.arrays import Flags, Indices
from stripgui.components import COMPONENTS, Component
from stripgui.errors import InputError
from stripgui.findings import Finding
from stripgui.ids import rows_of
from stripgui.phrases import counted, listing
from stripgui.points import Control, Strip
from stripgui.remedies import ChangeSetting
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.lookalikes import lookalikes, no_common_ids
from stripgui.strip.inputs.observations import Observations, Use

Heights = Literal["ground", "model", "auto"]
HEIGHTS: tuple[Heights, ...] = ("auto", "ground", "model")
Earth = Literal["auto", "curved", "flat"]
EARTHS: tuple[Earth, ...] = ("auto", "curved", "flat")


@dataclass(frozen=True, eq=False)
class Job:
    """`uses` overrides what the control file says of a surveyed value. `untied` holds the strip
    name, id and component of each rejected reading. `turn_over`: the strips' z points down.
    `corrected` names the points in which a slip was already put right."""

    strips: Sequence[Strip]
    control: Control
    method: str = "harris"
    heights: Heights = "auto"
    axis: tuple[str, str] | None = None
    sigma: tuple[float, float] | None = None
    uses: Mapping[tuple[str, Component], Use] = field(default_factory=dict)
    untied: frozenset[tuple[str, str, Component]] = frozenset()
    earth: Earth = "auto"
    turn_over: bool = False
    corrected: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class Matched:
    """`rows` (R,) is each reading's row in its strip, and `has_z` whether its z was read.
    `uses` has the plan's and the height's use of each point. `markers` are each strip's rows that
    only mark its flight axis."""

    observations: Observations
    shapes: list[Shape]
    rows: Indices
    has_z: Flags
    uses: list[tuple[Use | None, Use | None]]
    markers: list[list[int]]
    findings: list[Finding]

    @property
    def held_by_cameras(self) -> bool:
        """Whether most of the plan control is the cameras' own positions."""
        observations = self.observations
        cameras = {tuple(c) for s in self.shapes if s.cameras for c in s.cameras.centres.tolist()}
        if not cameras:
            return False
        held = observations.xyz[observations.held[observations.point, 0]].tolist()
        return 2 * sum(tuple(reading) in cameras for reading in held) > len(held)


def match(job: Job) -> Matched:
    """Find the surveyed points and the ties among the readings."""
    control = job.control
    in_control = {name: row for row, name in enumerate(control.ids)}
    markers = _markers(job.strips, in_control)
    wanted = set(in_control) | _shared(job.strips, markers)
    points: dict[str, int] = {}
    readings = [
        (index, row, points.setdefault(name, len(points)))
        for index, strip in enumerate(job.strips)
        for name, row in rows_of(strip.ids, wanted).items()
        if row not in markers[index]
    ]
    if in_control.keys().isdisjoint(points):
        raise no_common_ids(job.strips, control)
    strip_of, rows, point_of = np.array(readings).T
    ids = tuple(points)
    surveyed, sigmas = np.full((len(ids), 3), np.nan), np.zeros((len(ids), 2))
    uses: list[tuple[Use | None, Use | None]] = [(None, None)] * len(ids)
    for name, row in in_control.items():
        if (point := points.get(name)) is not None:
            surveyed[point], sigmas[point] = control.coordinates[row], control.sigmas[row]
            default: Use = "check" if name in control.check else "control"
            plan, height = (
                None if math.isnan(value) else job.uses.get((name, component), default)
                for component, value in zip(COMPONENTS, surveyed[point, 1:], strict=True)
            )
            uses[point] = plan, height
    shapes = [
        Shape.of(strip.xyz, axis, strip.time)
        for strip, axis in zip(job.strips, _axes(job), strict=True)
    ]
    shapes = [
        replace(shape, is_right_handed=True, cameras=s.cameras) if s.is_right_handed else shape
        for shape, s in zip(shapes, job.strips, strict=True)
    ]
    own = np.split(rows, np.searchsorted(strip_of, np.arange(1, len(shapes))))
    has_z = np.concatenate([~np.isnan(s.xyz[r, 2]) for s, r in zip(job.strips, own, strict=True)])
    active = np.column_stack([np.ones_like(has_z), has_z])
    names = tuple(strip.name for strip in job.strips)
    for strip_name, name, component in job.untied:
        if strip_name in names and name in points:
            readings_of = point_of == points[name]
            # With its other strips switched off, a tie's last reading is a plain point again.
            if readings_of.sum() > 1:
                rejected = readings_of & (strip_of == names.index(strip_name))
                active[rejected, COMPONENTS.index(component)] = False
    observations = Observations(
        ids=ids,
        surveyed=surveyed,
        sigmas=np.nan_to_num(sigmas),
        control=np.array([(plan == "control", height == "control") for plan, height in uses]),
        point=point_of,
        strip=strip_of,
        xyz=np.concatenate([shape.readings[r] for shape, r in zip(shapes, own, strict=True)]),
        time=np.concatenate(
            [
                np.full(len(r), np.nan) if strip.time is None else strip.time[r]
                for strip, r in zip(job.strips, own, strict=True)
            ]
        ),
        active=active,
        strip_names=names,
        computed=frozenset(strip.name for strip in job.strips if strip.photos or strip.form),
        sigma=job.sigma,
    )
    unseen = [name for name in control.ids if name not in points]
    return Matched(
        observations=observations,
        shapes=shapes,
        rows=rows,
        has_z=has_z,
        uses=uses,
        markers=markers,
        findings=_unmatched(job, unseen),
    )


def _markers(strips: Sequence[Strip], in_control: Mapping[str, int]) -> list[list[int]]:
    """Principal points without z are no points of the terrain, and O1 of one strip is not O1 of
    the next."""
    counts = Counter(name for strip in strips for name in strip.principal)
    markers = []
    for strip in strips:
        rows = {name: strip.ids.index(name) for name in strip.principal}
        markers.append(
            [
                row
                for name, row in rows.items()
                if name not in in_control and (counts[name] > 1 or np.isnan(strip.xyz[row, 2]))
            ]
        )
    return markers


def _shared(strips: Sequence[Strip], markers: list[list[int]]) -> set[str]:
    shared: set[str] = set()
    earlier: set[str] = set()
    for strip, rows in zip(strips, markers, strict=True) if len(strips) > 1 else ():
        own = set(strip.ids) - {strip.ids[row] for row in rows}
        shared |= own & earlier
        earlier |= own
    return shared


def _axes(job: Job) -> list[tuple[int, int] | None]:
    chosen = job.axis or ()
    holding = [bool(chosen) and all(name in s.ids for name in chosen) for s in job.strips]
    if chosen and not any(holding):
        raise InputError(
            f"The flight axis is to run from {chosen[0]} to {chosen[1]}, but no strip has both "
            "points. Name two points of one strip.",
            [ChangeSetting("Find the axis automatically", name="axis", value=None)],
        )
    axes: list[tuple[int, int] | None] = []
    for strip, holds in zip(job.strips, holding, strict=True):
        if not strip.ids:
            raise InputError(f"{strip.source or strip.name} has no points. Remove this strip.")
        ends = chosen if holds else strip.principal
        if len(ends) < 2:
            axes.append(None)
            continue
        first, last = strip.ids.index(ends[0]), strip.ids.index(ends[-1])
        if (strip.xyz[first, :2] == strip.xyz[last, :2]).all():
            raise InputError(
                f"{strip.source or strip.name}: {ends[0]} and {ends[-1]} lie at one place, so they "
                "give no flight axis. Correct them, or name two points at the ends of the strip."
            )
        axes.append((first, last))
    return axes


def _unmatched(job: Job, unseen: list[str]) -> list[Finding]:
    findings = []
    if unseen:
        text = (
            f"The control has {counted(len(unseen), 'point')} that no strip has, "
            f"and that cannot be used: {listing(unseen)}."
        )
        findings.append(Finding("warning", text))
        if alike := lookalikes(job.strips, job.control, unseen):
            findings.append(alike)
    return findings
