"""What the outlier tests could not see."""

import numpy as np

from stripgui.arrays import Floats
from stripgui.findings import FailedGlobalTest, Finding
from stripgui.lsq.evidence import WEAK_REDUNDANCY, weakest
from stripgui.phrases import length, listing
from stripgui.remedies import Ask
from stripgui.strip.fitting.fit import SCANT, Tests
from stripgui.strip.inputs.observations import NOUNS, Observations
from stripgui.strip.result import Result

# With this much redundancy behind it, a reading's variance is good enough to state errors by.
_FIRM = 3.0
# With a redundancy number under this, the drift model does little but pass through the value.
_FOLLOWED = 0.02
_GIVE_SIGMA = Ask("Give the expected precision", setting="sigma")


def limits_of_testing(result: Result) -> list[Finding]:
    """Silence would read as approval, so say what could not be tested."""
    fit, unit = result.tested_by, result.points.unit
    observations, findings = fit.observations, []
    for component in range(1 + observations.has_heights):
        tests, noun = fit.tests_alone(component), NOUNS[component]
        evidence = tests.evidence
        shares = weakest(evidence.cofactor) / evidence.weight
        weak = [
            (observations.ids[value.point], share)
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
        elif (evidence.freedom() or np.inf) < SCANT:
            least = length(float(np.nanmin(evidence.detectable)), unit)
            text = (
                f"The {noun}s can barely be tested: with {spare}, an error under {least} would go "
                "unnoticed. Add control, or give the precision that you expect."
            )
            findings.append(Finding("warning", text, remedies=(_GIVE_SIGMA,)))
        elif not (evidence.known or observations.is_block) and (
            evidence.finest_redundancy < min(_FIRM, evidence.redundancy / 2)
        ):
            text = (
                f"The standard deviations of the {noun}s may be too small: few control points are "
                "precise enough to show the error of a reading. Give the precision that you expect."
            )
            findings.append(Finding("warning", text, remedies=(_GIVE_SIGMA,)))
        if weak and evidence.redundancy > 0.5 and evidence.estimated_with:
            findings += _followed(observations, tests, shares, unit)
        elif weak and evidence.redundancy > 0.5:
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
        if (test := result.global_tests[component]) and not test.passed:
            findings.append(_failed_globally(noun, test.ratio, observations.sigma is not None))
    return findings


def _followed(observations: Observations, tests: Tests, shares: Floats, unit: str) -> list[Finding]:
    """The drift model follows sparse control by design, so say how large an error would show."""
    weak = np.flatnonzero(shares < WEAK_REDUNDANCY)
    weak = weak[np.argsort(shares[weak], kind="stable")]
    names = tuple(
        dict.fromkeys(observations.ids[tests.values[index].point] for index in weak.tolist())
    )
    sizes = tests.evidence.detectable[weak]
    size = (
        "any error" if np.isnan(sizes).any() else f"an error of up to {length(sizes.max(), unit)}"
    )
    text = (
        f"The {NOUNS[tests.values[0].component]} is only loosely checked at {listing(names)}: "
        f"{size} there could pass for drift, and would go into the pass points."
    )
    return [Finding("warning" if shares.min() < _FOLLOWED else "note", text, names)]


def _failed_globally(noun: str, ratio: float, of_readings: bool) -> Finding:
    given = "the expected precision" if of_readings else "the control's standard deviations"
    text = (
        f"The global test fails: the {noun}s scatter {ratio:.2f} times as much as {given} "
        "would have it."
    )
    if ratio < 1:
        return Finding("note", text + " The fit is better than expected.")
    if of_readings:
        return FailedGlobalTest(
            "warning",
            f"{text} There is a blunder, the method does not suit the strip, or that precision is "
            "too hopeful. The points' standard deviations are scaled up to match.",
        )
    return FailedGlobalTest("warning", text + " The rest is put down to the strip's readings.")
