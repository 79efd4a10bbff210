"""Control of which a part is off by one amount, as in another datum."""

import re

import numpy as np
import pytest

from benchmarks import simulate
from benchmarks.verdicts import KINDS, offset_named
from stripgui.project.adjusting import adjust, auto_reject
from tests.strip.support import finding, ground, named, run, said, slack, spoiled


@pytest.mark.parametrize("kind", ["8 models, no drift", "30 models", "60 models"])
def test_heights_in_another_datum_are_named_as_a_run_and_no_sound_value_is_rejected(kind):
    right, unsafe = offset_named(kind, 10)
    assert right >= 0.95 - slack(0.95, 10)
    assert unsafe == 0


@pytest.mark.parametrize(
    ("shift", "words", "size"),
    [((0, 0, 30), "too high", 30), ((0, 0, -30), "too low", 30), ((3, -4, 0), "off", 5)],
)
def test_the_warning_gives_a_runs_offset_and_automatic_rejection_waits(shift, words, size):
    errors = np.zeros((22, 3))
    errors[8:14] = shift
    project = ground(simulate.strip(0, 30, 3).project, lambda values: values + errors)
    warning = finding(result := adjust(project), "another datum")
    assert warning.ids == tuple(f"C{row}" for row in range(9, 15))
    assert result.advice is None
    stated = re.search(rf"all seem ([\d.]+) m {words},", warning.text)
    assert float(stated[1]) == pytest.approx(size, abs=1)
    assert auto_reject(project)[1] == []


@pytest.mark.filterwarnings("error")
def test_a_run_in_exact_readings_is_never_called_clear():
    for seed in range(12):
        errors = np.zeros((10, 3))
        errors[seed % 5 : seed % 5 + 4, 2] = 10.0 ** (seed % 4)
        project = simulate.strip(seed, 8, 2, passes=10, noise=0, drift=0, bias=0).project
        result = adjust(ground(project, errors.__add__))
        assert result.suspects or said(result, "another datum")


@pytest.mark.filterwarnings("error")
def test_gross_errors_on_a_route_are_no_run():
    project = simulate.route(67, control=11, frames=200).project
    result = run(spoiled(spoiled(project, "C2", "northing", 700), "C4", "northing", 86), "auto")
    assert named(result) >= {("C2", "plan"), ("C4", "plan")}
    assert not said(result, "another datum")


@pytest.mark.parametrize("error", [0, 1.0, 100.0])
def test_one_wrong_value_is_no_run(error):
    for seed in range(6):
        project = spoiled(simulate.strip(seed, 30, 3).project, "C11", "northing", error)
        assert not said(adjust(project), "another datum")


@pytest.mark.parametrize(
    ("kind", "layout", "count"),
    [("8 models", "half", 10), ("60 models", "half", 4), ("block", "end", 2)],
)
def test_a_second_source_is_named_where_it_is_scattered_and_in_a_block(kind, layout, count):
    assert offset_named(kind, count, 30.0, layout) == (1, 0)


def test_scattered_positions_in_another_datum_are_named_with_their_offset():
    rows, errors = [0, 3, 4, 7, 9, 10, 13, 16], np.zeros((18, 3))
    errors[rows] = 3, -4, 0
    project = ground(simulate.strip(0).project, errors.__add__)
    warning = finding(adjust(project), "another datum")
    assert warning.ids == tuple(f"C{row + 1}" for row in rows)
    stated = re.search(r"all seem ([\d.]+) m off", warning.text)
    assert float(stated[1]) == pytest.approx(5, abs=0.2)


def test_the_warning_stands_above_the_suspects_that_it_accounts_for():
    project = KINDS["block"](0).project
    for name in ("S1", "H1-1", "H2-1", "H3-1", "N1", "N2"):
        project = spoiled(project, name, "height", 3)
    result = adjust(project)
    assert result.suspects and not any(suspect.is_certain for suspect in result.suspects)
    assert "another datum" in result.findings[0].text


def test_a_blocks_levelled_heights_may_differ_in_datum_from_its_full_control():
    project = simulate.block(0).project
    levelled = np.isnan(project.control.coordinates[:, :1])
    result = adjust(ground(project, (levelled * [0, 0, -30]).__add__))
    warning = finding(result, "another datum")
    assert set(warning.ids) == {name for name in project.control.ids if name.startswith("H")}
    assert "too low" in warning.text


@pytest.mark.parametrize(
    ("kind", "seed"), [("noisy heights", 1020), ("curved Earth", 1016), ("60 models", 1047)]
)
def test_noise_that_sorts_into_two_groups_by_chance_is_no_second_source(kind, seed):
    assert not said(adjust(KINDS[kind](seed).project), "another datum")


def test_a_blocks_ties_do_not_dilute_the_share_of_its_control_that_is_suspect():
    project = simulate.block(0).project
    sizes = {"S2": 9, "S4": -14, "N1": 20, "N3": -7, "H2-2": 12, "H1-3": -25}
    for name, size in sizes.items():
        project = spoiled(project, name, "height", size)
    result = adjust(project)
    assert named(result) == {(name, "height") for name in sizes}
    assert said(result, "6 of 19 surveyed heights are suspect")
    assert auto_reject(project)[1] == []
