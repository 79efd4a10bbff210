"""Observations booked twice, against the same survey with each booked once."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulate_survey import Book, grid, traverse
from stripgui.survey.adjust import adjust_network
from tests.survey.books import adjusted, case, read, said

TWICE = case("distances_booked_twice.txt")
ONCE = "\n".join(TWICE.splitlines()[:18] + TWICE.splitlines()[18::2])


def assert_same(result, once):
    assert result.degrees_of_freedom == once.degrees_of_freedom
    assert result.observations.redundancy.sum() == pytest.approx(once.degrees_of_freedom)
    points, expected = result.points, once.points
    assert points.coordinates == pytest.approx(expected.coordinates, abs=1e-6, nan_ok=True)
    assert points.sigmas == pytest.approx(expected.sigmas, rel=1e-5, nan_ok=True)
    assert "no independent check" in said(result, "note")


def test_copied_distances_count_once():
    result = adjusted(TWICE)
    assert_same(result, adjusted(ONCE))
    assert (result.degrees_of_freedom, result.suspects, said(result)) == (3, (), "")
    assert result.copies["9: distance 1-B"] == "8: distance B-1"
    assert result.observations.used.all()


def test_a_whole_book_pasted_twice():
    rows = [row for row in ONCE.splitlines() if row.startswith(("angle", "distance"))]
    assert_same(adjusted("\n".join([ONCE, *rows, *rows])), adjusted(ONCE))


def test_rises_copied_with_the_other_sign():
    truth = {str(i): (900 * i, 500 * (i % 2), 3.7 * i) for i in range(6)}
    book = Book(truth, 3).add("benchmark 0 0").new("12345")
    for line in ("01", "12", "23", "34", "45", "50", "14", "25"):
        book.rise(*line)
    back = [row.split() for row in book.rows if row.startswith("rise")]
    copies = [f"rise {b} {a} {-float(value)} {length}" for _, a, b, value, length in back]
    assert_same(adjusted(book.text + "\n".join(copies)), adjusted(book))


def test_an_open_traverse_is_not_checked_by_its_copies():
    rows = [row for row in TWICE.splitlines() if not row.startswith(("angle C", "fixed D"))]
    result = adjusted("\n".join(rows).replace("fixed C", "new C"))
    assert "Nothing checks" in said(result)
    assert result.points.sigmas[-1, 0] > 0.005


def test_a_wrong_value_is_suspect_in_both_its_bookings():
    network = read(grid(12))
    first = {}
    observations = []
    for each in network.observations:
        if each.kind == "distance":
            value = first.setdefault(frozenset(each.points), each.value + 0.2 * (len(first) == 9))
            each = replace(each, value=value)
        observations.append(each)
    result = adjust_network(replace(network, observations=tuple(observations)))
    line = list(first)[9]
    wrong = {o.key for o in observations if o.kind == "distance" and set(o.points) == line}
    assert {suspect.key for suspect in result.suspects} == wrong


def test_gamas_figures_count_every_copy_but_its_tests_do_not():
    result = adjust_network(replace(read(TWICE), axes="en"))
    assert (result.degrees_of_freedom, result.suspects, result.copies) == (9, (), {})
    assert "as gama-local does" in said(result, "note")
    # Two equal values weigh as one with half the variance.
    heavier = adjusted(ONCE.replace("sigma distance 5", f"sigma distance {5 / 2**0.5}"))
    assert result.points.coordinates[:, :2] == pytest.approx(
        heavier.points.coordinates[:, :2], abs=1e-6
    )
    assert result.sigma0**2 * 9 == pytest.approx(heavier.sigma0**2 * 3)


def test_one_equal_pair_may_be_luck_and_is_only_noted():
    result = adjusted(ONCE + "\ndistance 1 B 117.046")
    assert (result.degrees_of_freedom, result.copies) == (4, {})
    assert "if that is what happened" in said(result, "note")


def test_exact_and_independent_surveys_are_left_alone():
    exact = Book({"A": (0, 0), "B": (800, 10), "C": (300, 700)}).points("fixed", "AB").new("C")
    exact.angle("A", "C", "B").distance("A", "C").distance("C", "A")
    for book in (exact.distance("B", "C").distance("C", "B"), grid(60)):
        assert "repeat" not in said(adjusted(book), "note")


@pytest.mark.parametrize("booked", ["once", "copied", "measured", "echoed"])
def test_clean_traverses_seldom_raise_an_alarm(booked):
    # At 5%, more than 9 alarms in 60 come less than once in a thousand.
    assert sum(bool(adjusted(traverse(seed, 8, booked)).suspects) for seed in range(60)) <= 9


def test_an_instrument_finer_than_stated_makes_no_copies():
    book = grid(60)
    rng, rows = np.random.default_rng(0), []
    for row in book.rows:
        if row.startswith("distance"):
            _, start, end, _ = row.split()
            row = f"distance {start} {end} {book.line(start, end)[1] + rng.normal(0, 0.0007):.3f}"
        rows.append(row)
    result = adjusted("\n".join(rows))
    assert (result.copies, result.degrees_of_freedom) == ({}, adjusted(book).degrees_of_freedom)
