"""What the operator should know about an adjusted network, in sentences."""

from collections.abc import Callable, Iterator

import numpy as np

from stripgui.findings import Finding
from stripgui.lsq.evidence import WEAK_REDUNDANCY
from stripgui.phrases import counted, listing
from stripgui.remedies import RejectObservation
from stripgui.survey.checks.repeats import Repeats
from stripgui.survey.network import Network
from stripgui.survey.result import Part, Suspect
from stripgui.survey.solving.precision import Precision
from stripgui.survey.units import error_text

SUBJECTS = {"plan": "the horizontal network", "height": "the levelling", "network": "the network"}
# With fewer degrees of freedom, sigma0 is uncertain by more than a third of itself.
FEW_DEGREES = 4
# A point whose error is this share of its shortest line is hardly fixed at all.
WEAK_POINT = 0.02
# A sum of redundancy numbers that is out by more has lost digits that the tests depend on.
_MOST_ROUNDING = 0.05


def outlier_finding(network: Network, suspect: Suspect) -> Finding:
    """An observation that fails the outlier test, with the rejections that would mend it."""
    kind = network.observations[network.keys.index(suspect.key)].kind
    text = (
        f"Observation {suspect.key} is about {error_text(network, kind, abs(suspect.error))} "
        f"{'larger' if suspect.error > 0 else 'smaller'} than the others imply "
        f"(test {suspect.statistic:,.1f})."
    )
    if suspect.rivals:
        text += f" An error in {listing(suspect.rivals, 4, 'or')} would explain it as well."
    keys = (suspect.key, *suspect.rivals[:3])
    remedies = tuple(RejectObservation(f"Reject {key}", key=key) for key in keys)
    return Finding("suspect", text, (suspect.key, *suspect.rivals), remedies)


def repeat_findings(network: Network, repeats: Repeats) -> Iterator[Finding]:
    """What was made of the repeated observations that agree too well."""
    copied = "A value copied from the other end, or booked twice, is no independent check"
    once = "the tests for blunders count each once"
    overstated = "the standard deviations may be too small"
    for pairs, how, outcome in (
        (
            repeats.copies,
            "to the last digit",
            f"{copied}, so {once}. The other figures count them all, as gama-local does, and "
            f"{overstated}: reject the copies to mend that."
            if network.as_gama
            else f"{copied}, so each is counted once. If they were measured apart, keep one "
            "with the standard deviation of their mean.",
        ),
        (
            repeats.echoes,
            "much more closely than the standard deviations and the other residuals allow",
            f"They seem to share their errors, and are then no independent check, so {once}. "
            f"The other figures count them all, and {overstated}: book only their means to "
            "mend that.",
        ),
        (repeats.doubtful, "to the last digit", f"{copied}: if that is what happened, reject it."),
    ):
        if keys := tuple(network.keys[row] for row in sorted(pairs)):
            verb = "repeats another" if len(keys) == 1 else "repeat others"
            text = f"{counted(len(keys), 'observation')} {verb} {how}: {listing(keys, 4)}."
            yield Finding("note", f"{text} {outcome}", keys)


def marks_finding(ids: tuple[str, ...]) -> Finding:
    """Why these points, which only orient, get no position."""
    return Finding(
        "note",
        f"No position is computed for {listing(ids, 12)}. A mark that is sighted from one "
        "station, with no distance, serves only to orient the angles there.",
        ids,
    )


def check_part(part: Part, precision: Precision) -> Iterator[Finding]:
    """The findings of every check in `CHECKS` on one adjusted part."""
    for check in CHECKS:
        yield from check(part, precision)


def _rounding(part: Part, precision: Precision) -> Iterator[Finding]:
    # The redundancy numbers must add up to the degrees of freedom, which tests the inverse.
    if abs(precision.redundancy.sum() - part.degrees_of_freedom) > _MOST_ROUNDING:
        yield Finding(
            "warning",
            f"The geometry or the weights of {SUBJECTS[part.name]} are so uneven that rounding "
            "spoils its standard deviations and tests. Tie it to more control.",
        )


def _reliability(part: Part, precision: Precision) -> Iterator[Finding]:
    table = precision.problem.table
    unchecked = table.rows[(np.abs(precision.redundancy) < WEAK_REDUNDANCY) & ~table.props]
    if len(unchecked) and part.degrees_of_freedom:
        keys = tuple(table.network.keys[row] for row in unchecked)
        yield Finding(
            "note",
            f"The others hardly check {counted(len(keys), 'observation')}, so a blunder there "
            f"would go into the coordinates almost whole: {listing(keys, 4)}.",
            keys,
        )


def _variance(part: Part, precision: Precision) -> Iterator[Finding]:
    subject, test = SUBJECTS[part.name], part.test
    apriori = precision.problem.table.network.apriori and precision.stated
    if not part.degrees_of_freedom:
        basis = "rests on the standard deviations given" if precision.stated else "is unknown"
        yield Finding(
            "warning",
            f"Nothing checks {subject}: it has no more observations than it needs, so a blunder "
            f"cannot show. Its precision {basis}.",
        )
    elif test and not test.passed:
        high = test.ratio > test.upper
        cause = (
            "Look for a blunder, a wrong fixed point, a missing reduction, or standard deviations "
            "that are too small."
            if high
            else "The standard deviations given are probably too large."
        )
        yield Finding(
            "warning" if high else "note",
            f"The global test of {subject} fails: the residuals are {test.ratio:,.2f} times the "
            f"size expected, where {test.lower:.2f} to {test.upper:.2f} would pass. {cause}",
        )
    if 0 < part.degrees_of_freedom < FEW_DEGREES and not apriori:
        yield Finding(
            "note",
            f"The precision of {subject} is estimated from only "
            f"{counted(part.degrees_of_freedom, 'degree')} of freedom, and is itself rough.",
        )


def _datum(_part: Part, precision: Precision) -> Iterator[Finding]:
    problem = precision.problem
    freedoms = precision.fit.normals.freedoms
    for freedom in freedoms:
        axis = 2 * (freedom.names == ("height",))
        holders = freedom.stations[problem.datum[freedom.stations, axis]]
        blank = holders[np.isnan(problem.given[holders, axis])]
        whole = len(freedom.stations) == problem.design.free[:, axis].sum()
        text = (
            f"{'The network' if whole else 'The piece with ' + problem.names(freedom.stations)} "
            f"is free in {listing(freedom.names)}, and is fitted to the coordinates given for "
            f"datum {problem.names(holders)}. Its precision is relative to that datum."
        )
        if len(blank):
            text += f" None were given for {problem.names(blank)}, so the datum is arbitrary."
        yield Finding("note" if whole and not len(blank) else "warning", text)


def _weak_points(_part: Part, precision: Precision) -> Iterator[Finding]:
    problem = precision.problem
    table, design = problem.table, problem.design
    shortest = table.shortest(precision.fit.coordinates)
    stations = np.setdiff1d(np.flatnonzero(design.free[:, 0]), table.to[table.props])
    variance = sum(precision.cofactors(c, c) for c in design.columns[stations, :2].T)
    # A long free traverse is weak far from its datum and yet sound, so ask for a gross figure.
    weak = stations[variance > np.maximum(WEAK_POINT * shortest[stations], 1.0) ** 2]
    if len(weak):
        yield Finding(
            "warning",
            f"The geometry hardly fixes {problem.names(weak)}: see the error ellipses. "
            "Add observations that cross at a wider angle.",
            tuple(table.network.stations[row].id for row in weak),
        )


# The checks that warn, in the order of their findings. A new one is a function and a line here.
CHECKS: tuple[Callable[[Part, Precision], Iterator[Finding]], ...] = (
    _variance,
    _datum,
    _weak_points,
    _rounding,
    _reliability,
)
