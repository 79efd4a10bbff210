"""The judgement of the control and the ties, in sentences with their remedies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.components import COMPONENTS, Component
from stripgui.findings import Finding
from stripgui.lsq.evidence import WEAK_REDUNDANCY, weakest
from stripgui.phrases import length, listing
from stripgui.remedies import Ask, Reject, Remedy, Separate
from stripgui.strip.blunders.causes import guess_cause
from stripgui.strip.blunders.search import Culprit
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.inputs.observations import PLAN, SURVEYED, Observations, Value

NOUNS = ("position", "height")
# With this much redundancy behind it, a reading's variance is good enough to state errors by.
_FIRM = 3.0
_GIVE_SIGMA = Ask("Give the expected precision", setting="sigma")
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


def _strips(seen: Observations, value: Value) -> tuple[str, ...]:
    if value.reading == SURVEYED:
        return ()
    own = np.flatnonzero((seen.point == value.point) & seen.active[:, value.component])
    pair = len(own) == 2 and not seen.control[value.point, value.component]
    return tuple(seen.strip_names[seen.strip[r]] for r in (own if pair else [value.reading]))


def _subject(seen: Observations, value: Value) -> str:
    strips = _strips(seen, value)
    where = f" in strip {strips[0]}" if len(strips) == 1 else ""
    return f"{seen.ids[value.point]}'s {NOUNS[value.component]}{where}"


def _rejection(seen: Observations, value: Value, named: bool) -> Remedy:
    name, component = seen.ids[value.point], COMPONENTS[value.component]
    label = f"Reject {_subject(seen, value) if named else NOUNS[value.component]}"
    strips = _strips(seen, value)
    return Reject(label, point=name, component=component, tie=bool(strips), strips=strips)


def accuse(
    seen: Observations, clean: Fit, culprits: Sequence[Culprit], unit: str
) -> tuple[list[Suspect], list[Finding]]:
    suspects, findings = [], []
    told: set[Value] = set()
    for culprit in culprits:
        value, error = culprit.value, float(np.linalg.norm(culprit.discrepancy))
        name, strips = seen.ids[value.point], _strips(seen, value)
        remedies = [_rejection(seen, one, bool(culprit.rivals)) for one in (value, *culprit.rivals)]
        size = length(error, unit)
        if culprit.rivals:
            names = listing((_subject(seen, one) for one in (value, *culprit.rivals)), 12, "or")
            text = (
                f"The control cannot tell which is wrong: {names}. If it is {name}, the error is "
                f"{size}. Check them all, or add a control point near them."
            )
        elif len(strips) == 2:
            text = f"Tie {name}'s {NOUNS[value.component]} differs by {size} between strips "
            text += f"{listing(strips)}."
        else:
            text = f"{_subject(seen, value)} is {size} off what the other points predict."
        if cause := guess_cause(clean, culprit, culprits):
            text += f" {cause.text}"
            remedies.append(cause.remedy)
        elif (
            strips
            and value.component == PLAN
            and error > DIFFERENT_POINTS * clean.frames[seen.strip[value.reading]].length
        ):
            text += " The one id plainly names two different points."
            remedies.append(Separate("Make them two points", readings=((name, strips[-1]),)))
        rivals = tuple(seen.ids[rival.point] for rival in culprit.rivals)
        component = COMPONENTS[value.component]
        suspects.append(
            Suspect(name, component, error, culprit.statistic, text, strips, rivals, remedies[0])
        )
        if value not in told:
            findings.append(Finding("suspect", text, (name, *rivals), tuple(remedies[:4])))
            told.update(culprit.rivals)
    return suspects, findings


def limits_of_testing(fit: Fit, unit: str) -> list[Finding]:
    """Silence would read as approval, so say what could not be tested."""
    seen, findings = fit.observations, []
    for component in range(1 + seen.has_heights):
        tests, noun = fit.tests_alone(component), NOUNS[component]
        evidence = tests.evidence
        shares = weakest(evidence.cofactor) / evidence.weight
        weak = [
            (seen.ids[value.point], share)
            for value, share in zip(tests.values, shares.tolist(), strict=True)
            if share < WEAK_REDUNDANCY
        ]
        spare = f"a redundancy of {evidence.redundancy:.0f}"
        if not evidence.can_test():
            text = (
                f"The {noun}s cannot be tested: there is too little control, with {spare}. "
                f"A wrong {noun} would go unnoticed, however small the residuals, and the "
                "standard deviations are little more than a guess. Add control."
            )
            findings.append(Finding("warning", text))
        elif (evidence.freedom() or np.inf) < 2.5:
            least = length(float(np.nanmin(evidence.detectable)), unit)
            text = (
                f"The {noun}s can barely be tested: with {spare}, an error under {least} would go "
                "unnoticed. Add control, or give the precision that you expect."
            )
            findings.append(Finding("warning", text, remedies=(_GIVE_SIGMA,)))
        elif not (evidence.known or seen.is_block) and (
            evidence.finest_redundancy < min(_FIRM, evidence.redundancy / 2)
        ):
            text = (
                f"The standard deviations of the {noun}s may be too small: few control points are "
                "precise enough to show the error of a reading. Give the precision that you expect."
            )
            findings.append(Finding("warning", text, remedies=(_GIVE_SIGMA,)))
        if weak and evidence.redundancy > 0.5:
            names = tuple(dict.fromkeys(name for name, _ in weak))
            subject = (
                f"{names[0]}'s {noun} is"
                if len(names) == 1
                else (f"The {noun}s of {listing(names)} are")
            )
            text = (
                f"{subject} practically unchecked: as little as {min(s for _, s in weak):z.0%} of "
                "an error there would show in the residual, and the rest goes into the pass points."
            )
            findings.append(Finding("warning", text, names))
        if (test := fit.global_tests[component]) and not test.passed:
            findings.append(_failed_globally(noun, test.ratio, seen.sigma is not None))
    return findings


def _failed_globally(noun: str, ratio: float, of_readings: bool) -> Finding:
    given = "the expected precision" if of_readings else "the control's standard deviations"
    text = (
        f"The global test fails: the {noun}s scatter {ratio:.2f} times as much as {given} "
        "would have it."
    )
    if ratio < 1:
        return Finding("note", text + " The fit is better than expected.")
    if of_readings:
        return Finding(
            "warning",
            f"{text} There is a blunder, the method does not suit the strip, or that precision is "
            "too hopeful. The points' standard deviations are scaled up to match.",
        )
    return Finding("warning", text + " The rest is put down to the strip's readings.")
