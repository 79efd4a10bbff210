"""What a survey came to, in sentences: for the terminal, the window and the report."""

import math

import numpy as np

from stripgui.phrases import counted
from stripgui.survey.result import NetworkResult, Part
from stripgui.survey.units import error_text

_AGREE = "agree as well as their stated precision leads one to expect"
_OBSERVATIONS = {
    "plan": "horizontal observations",
    "height": "levelled rises",
    "network": "observations",
}


def outcome(result: NetworkResult) -> list[str]:
    """What was determined, how well, and whether the observations bear that out."""
    agreement = " ".join(map(_agreement, result.parts))
    if all(part.test and part.test.passed for part in result.parts):
        spare = counted(result.degrees_of_freedom, "degree")
        agreement = f"The observations {_AGREE} ({spare} of freedom)."
    return [_precision(result), agreement]


def _precision(result: NetworkResult) -> str:
    ids, sigmas, network = result.points.ids, result.points.sigmas, result.network
    fixed = sum(result.role(row) == "fixed" for row in range(len(ids)))
    used = counted(int(result.observations.used.sum()), "observation")
    text = f"{used} determine {counted(len(ids) - fixed, 'point')}"
    text += f" from {counted(fixed, 'fixed point')}." if fixed else "."
    if any(part.defect for part in result.parts):
        text += " The network is free, so its precision is relative."
    for errors, noun, measure in (
        (result.point_errors, "Positions", "point error"),
        (sigmas[:, 2], "Heights", "standard deviation"),
    ):
        if len(rows := np.flatnonzero(errors > 0)):
            worst = rows[errors[rows].argmax()]
            usual, most = (
                error_text(network, "distance", float(one))
                for one in (np.median(errors[rows]), errors[worst])
            )
            text += f" {noun} are typically good to {usual} ({measure})"
            text += "." if usual == most else f", and the weakest, {ids[worst]}, to {most}."
    if math.isfinite(result.kilometre_error):
        text += (
            f" One kilometre is levelled to {error_text(network, 'rise', result.kilometre_error)}."
        )
    return text


def _agreement(part: Part) -> str:
    noun, test = _OBSERVATIONS[part.name], part.test
    if not part.degrees_of_freedom:
        return f"The {noun} have no redundancy, so nothing checks them."
    spare = f"{counted(part.degrees_of_freedom, 'degree')} of freedom"
    if test is None:
        return f"The {noun} have {spare}, and no stated precision to be tested against."
    if test.passed:
        return f"The {noun} {_AGREE} ({spare})."
    if test.ratio > test.upper:
        return (
            f"The {noun} FAIL the global test: they scatter {test.ratio:,.1f} times as much as "
            f"their stated precision allows ({spare})."
        )
    return (
        f"The {noun} agree better than their stated precision leads one to expect, with "
        f"{test.ratio:.2f} of the scatter, and so FAIL the global test ({spare})."
    )
