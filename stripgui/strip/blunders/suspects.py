"""The judgement of the control and the ties, in sentences with their remedies."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.components import COMPONENTS, Component
from stripgui.findings import Finding
from stripgui.phrases import length, listing
from stripgui.remedies import Reject, Remedy, Separate
from stripgui.strip.blunders.causes import guess_cause
from stripgui.strip.blunders.outliers import Outlier
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.inputs.observations import NOUNS, PLAN, SURVEYED, Observations, Value

# Readings of one id this share of a strip's length apart are not of one point.
DIFFERENT_POINTS = 0.02


@dataclass(frozen=True)
class Suspect:
    """A value that the others contradict by `error`. `strips` names where a tie's reading is in
    doubt, and is empty for a surveyed value. With `rivals`, any one of them may be the wrong one.
    """

    id: str
    component: Component
    error: float
    statistic: float
    hint: str
    strips: tuple[str, ...]
    rivals: tuple[str, ...]
    rejection: Remedy
    needs_a_look: bool = False

    @property
    def is_certain(self) -> bool:
        """Whether it may be rejected without a person's look: it has no rival, and nothing in
        `patterns.py` says that it `needs_a_look`."""
        return not (self.rivals or self.needs_a_look)


def _strips(observations: Observations, value: Value) -> tuple[str, ...]:
    if value.reading == SURVEYED:
        return ()
    own = np.flatnonzero(
        (observations.point == value.point) & observations.active[:, value.component]
    )
    pair = len(own) == 2 and not observations.control[value.point, value.component]
    return tuple(
        observations.strip_names[observations.strip[r]] for r in (own if pair else [value.reading])
    )


def _subject(observations: Observations, value: Value) -> str:
    strips = _strips(observations, value)
    where = f" in strip {strips[0]}" if len(strips) == 1 else ""
    return f"{observations.ids[value.point]}'s {NOUNS[value.component]}{where}"


def _rejection(observations: Observations, value: Value, named: bool) -> Remedy:
    name, component = observations.ids[value.point], COMPONENTS[value.component]
    label = f"Reject {_subject(observations, value) if named else NOUNS[value.component]}"
    strips = _strips(observations, value)
    return Reject(label, point=name, component=component, tie=bool(strips), strips=strips)


def describe_outliers(
    observations: Observations,
    clean: Fit,
    outliers: Sequence[Outlier],
    unit: str,
    unsafe: Collection[Value] = (),
    corrected: Collection[str] = (),
) -> tuple[list[Suspect], list[Finding]]:
    """A suspect for each outlier, and a finding for each set of rivals. `clean` is a fit without
    them."""
    suspects, findings = [], []
    told: set[Value] = set()
    for outlier in outliers:
        value, error = outlier.value, float(np.linalg.norm(outlier.discrepancy))
        name, strips = observations.ids[value.point], _strips(observations, value)
        remedies = [
            _rejection(observations, one, bool(outlier.rivals)) for one in (value, *outlier.rivals)
        ]
        size = length(error, unit)
        if outlier.rivals:
            names = listing(
                (_subject(observations, one) for one in (value, *outlier.rivals)), 12, "or"
            )
            text = (
                f"The control cannot tell which is wrong: {names}. If it is {name}, the error is "
                f"{size}. Check them all, or add a control point near them."
            )
        elif len(strips) == 2:
            text = f"Tie {name}'s {NOUNS[value.component]} differs by {size} between strips "
            text += f"{listing(strips)}."
        else:
            text = f"{_subject(observations, value)} is {size} off what the other points predict."
        if cause := guess_cause(clean, outlier, outliers, corrected):
            text += f" {cause.text}"
            remedies.append(cause.remedy)
        elif (
            strips
            and value.component == PLAN
            and error > DIFFERENT_POINTS * clean.frames[observations.strip[value.reading]].length
        ):
            text += " The one id plainly names two different points."
            remedies.append(Separate("Make them two points", readings=((name, strips[-1]),)))
        rivals = tuple(observations.ids[rival.point] for rival in outlier.rivals)
        component = COMPONENTS[value.component]
        suspects.append(
            Suspect(
                id=name,
                component=component,
                error=error,
                statistic=outlier.statistic,
                hint=text,
                strips=strips,
                rivals=rivals,
                rejection=remedies[0],
                needs_a_look=value in unsafe,
            )
        )
        if value not in told:
            findings.append(Finding("suspect", text, (name, *rivals), tuple(remedies[:4])))
            told.update(outlier.rivals)
    return suspects, findings
