"""Corrections to a survey's observations."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from stripgui.project.model import OF_SURVEY, Project, Remark
from stripgui.survey.network import ANGULAR
from stripgui.survey.units import error_text, value_text

# What stands before the size, at the end of a correction's sentence.
BY = ", by "
Figure = Literal["value", "sigma"]


def correct_observations(project: Project, figures: Mapping[tuple[str, Figure], float]) -> Project:
    """`figures` are by an observation's key, in radians or in the network's unit."""
    network, told = project.network, []
    assert network
    observations = dict(zip(network.keys, network.observations, strict=True))
    for (key, figure), now in figures.items():
        one = observations[key]
        if (was := getattr(one, figure)) == now:
            continue
        observations[key] = (
            replace(one, value=now) if figure == "value" else replace(one, sigma=now)
        )
        write = value_text if figure == "value" else error_text
        subject = "Observation" if figure == "value" else "The σ of observation"
        texts = (write(network, one.kind, value) for value in (was, now))
        gap = math.remainder(now - was, math.tau) if one.kind in ANGULAR else now - was
        size = error_text(network, one.kind, abs(gap))
        text = f"{subject} {key} was corrected from {' to '.join(texts)}{BY}{size}."
        told.append(Remark(text, None, key, OF_SURVEY))
    if not told:
        return project
    network = replace(network, observations=tuple(observations.values()))
    return replace(project, network=network, changes=(*project.changes, *told))
