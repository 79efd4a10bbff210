"""A strip's findings as the window and the report show them."""

from dataclasses import replace

from stripgui.findings import FailedGlobalTest, Finding
from stripgui.phrases import listing
from stripgui.remedies import ChangeSetting
from stripgui.strip.inputs.observations import NOUNS
from stripgui.strip.methods.registry import method_title
from stripgui.strip.result import Result


def shown_findings(result: Result) -> list[Finding]:
    """One cause, one warning: failed global tests join the advice, or else each other."""
    findings = list(result.findings)
    failed = [one for one in findings if isinstance(one, FailedGlobalTest)]
    advice = next((one for one in findings if _advises(one, result)), None)
    if len(failed) < (1 if advice else 2):
        return findings
    excess = "the residuals exceed the stated precision " + listing(
        f"{test.ratio:.1f} times in {noun}"
        for test, noun in zip(result.global_tests, NOUNS, strict=True)
        if test and test.ratio > test.upper
    )
    if advice:
        text = f"{advice.text} {method_title(result.method)} also fails the global test: {excess}."
    else:
        text = f"The global test fails: {excess}. {failed[0].text.partition('. ')[2]}"
    host = advice or failed[0]
    return [
        replace(one, text=text) if one is host else one
        for one in findings
        if one is host or one not in failed
    ]


def _advises(finding: Finding, result: Result) -> bool:
    return result.advice is not None and any(
        isinstance(remedy, ChangeSetting) and remedy.value == result.advice.method
        for remedy in finding.remedies
    )
