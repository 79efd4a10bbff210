"""What a release saved opens whole. The program of each format wrote its projects and points."""

import csv
import json

import numpy as np
import pytest

import stripgui
from tests.places import FIXTURES

FORMAT_1 = ("format_1", "format_1_block", "format_1_survey")
PROJECTS = (*FORMAT_1, "format_2_route", "format_2_photos", "format_2_model")


def assert_holds(now, then, place=""):
    """Later formats may add keys, but keep every value. Relative paths follow the new file."""
    if isinstance(then, dict):
        for key in then.keys() - {"version", "relative_sources"}:
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list) and then and isinstance(then[0], dict):
        for ours, theirs in zip(now, then, strict=True):
            assert_holds(ours, theirs, place)
    else:
        assert now == then, place


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_is_saved_again_with_nothing_lost(name, tmp_path):
    old, new = FIXTURES / f"{name}.stripgui", tmp_path / "again.stripgui"
    stripgui.save_project(stripgui.load_project(old), new)
    assert_holds(json.loads(new.read_bytes()), json.loads(old.read_bytes()))


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_gives_the_coordinates_that_it_gave(name):
    with (FIXTURES / f"{name}_points.csv").open(encoding="utf-8-sig") as stream:
        _, *rows = csv.reader(stream)
    adjustment = stripgui.adjust(stripgui.load_project(FIXTURES / f"{name}.stripgui"))
    assert adjustment.ids == tuple(row[0] for row in rows)
    released = np.array([row[1:] for row in rows], dtype=float)
    np.testing.assert_allclose(adjustment.coordinates, released, rtol=0, atol=1e-4)


def test_control_from_a_saved_survey_is_not_taken_for_stale():
    project = stripgui.load_project(FIXTURES / "format_1_survey.stripgui")
    assert not [text for text in stripgui.adjust(project).to_dict()["warnings"] if "survey" in text]
