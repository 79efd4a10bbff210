"""Small changes to projects, and small questions to results."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import simulate
from stripgui.errors import StripguiError
from stripgui.project.adjusting import adjust
from stripgui.project.edits import correct, remedied
from stripgui.strip.blunders.causes import GROUND_COLUMNS
from stripgui.strip.methods.registry import METHODS

ALL = tuple(METHODS)
IN_BLOCKS = ("similarity", "harris", "harris-cubic", "schut-joint", "collocation")
EXACT = {"drift": 0, "bias": 0, "noise": 0}


def strip(seed=0, **options):
    """Eight models, with C1 to C18 in pairs along them and no random drift."""
    return simulate.strip(seed, **{"drift": 0, **options})


def block(seed=0, **options):
    return simulate.block(seed, **{"drift": 0, **options})


def run(project, method="harris", **settings):
    return adjust(project.with_settings(method=method, **settings))


def with_control(project, **fields):
    return replace(project, control=replace(project.control, **fields))


def ground(project, change):
    return with_control(project, coordinates=change(project.control.coordinates))


def readings(project, change, only=None):
    strips = (
        replace(one, xyz=change(one.xyz)) if only in (None, one.name) else one
        for one in project.strips
    )
    return replace(project, strips=tuple(strips))


def renamed(project, name, new_id):
    """With the ids of the strip `name` passed through `new_id`."""
    strips = (
        replace(one, ids=tuple(map(new_id, one.ids))) if one.name == name else one
        for one in project.strips
    )
    return replace(project, strips=tuple(strips))


def surveyed(project, point, column):
    return project.control.coordinates[project.control_rows[point], GROUND_COLUMNS.index(column)]


def spoiled(project, point, column, error):
    return correct(project, point, column, surveyed(project, point, column) + error)


def misread(project, name, point, column, error):
    own = next(one for one in project.strips if one.name == name)
    value = own.xyz[own.ids.index(point), "xyz".index(column)]
    return correct(project, point, column, value + error, name)


def using(project, *numbers):
    return project.use_only(f"C{number}" for number in numbers)


def named(result):
    return {(suspect.id, suspect.component) for suspect in result.suspects}


def said(result, words):
    return [finding for finding in result.findings if words in finding.text]


def finding(result, words):
    found = said(result, words)
    assert found, f"{words!r} is not among {[one.text for one in result.findings]}"
    return found[0]


def refusal(project, words):
    with pytest.raises(StripguiError, match=words) as caught:
        adjust(project)
    return caught.value


def mended(project, source, label):
    """The project after the one remedy of a finding or an error whose label has these words."""
    (remedy,) = (remedy for remedy in source.remedies if label in remedy.label)
    return remedied(project, remedy)


def worst_error(simulation, result):
    return np.nanmax(np.abs(simulation.errors(result, control=True)[0]))


def assert_same_points(one, other, tolerance=1e-6):
    rows = {name: row for row, name in enumerate(other.points.ids)}
    assert set(one.points.ids) == set(rows)
    theirs = other.points.coordinates[[rows[name] for name in one.points.ids]]
    np.testing.assert_allclose(one.points.coordinates, theirs, rtol=0, atol=tolerance)


def slack(share, count):
    """Two binomial standard deviations."""
    return 2 * np.sqrt(share * (1 - share) / count)
