"""Points that the observations do not fix: marks that only orient, and loose ends."""

import numpy as np
import pytest

from benchmarks.simulate_survey import Book
from stripgui.errors import AdjustmentError
from stripgui.report.survey import network_report
from tests.survey.books import adjusted, case, said, worst

TRUTH = {
    "S": (300_000, 1_500_000),
    "U": (300_900, 1_500_700),
    "V": (301_800, 1_499_600),
    "T": (303_000, 1_500_100),
    "M": (298_000, 1_509_000),
    "N": (312_000, 1_498_000),
}


def test_a_traverse_between_two_azimuth_marks():
    result = adjusted(case("azimuth_marks.txt"))
    assert result.points.ids == ("S", "T", "U")
    assert result.points.coordinates[2, :2] == pytest.approx((1200, 1100), abs=0.001)
    (part,) = result.parts
    assert (part.observations, part.unknowns, part.degrees_of_freedom) == (7, 4, 3)
    assert result.observations.redundancy.sum() == pytest.approx(3)
    assert not said(result)
    assert "No position is computed for MARK1 and MARK2" in said(result, "note")
    assert network_report(result).blocks


def test_a_mark_is_worth_an_azimuth_with_both_variances():
    def book(*rows):
        start = Book(TRUTH, 4).points("fixed", "ST").new("UV").traverse("SUVT")
        return adjusted(start.add(*rows))

    marked = book("new M", "azimuth S M 350-00-00 3", "angle S M U 62-07-36 4")
    direct = book("azimuth S U 52-07-36 5")
    assert marked.points.coordinates[:, :2] == pytest.approx(
        direct.points.coordinates[:, :2], abs=1e-6
    )
    assert marked.ellipses == pytest.approx(direct.ellipses, rel=1e-5)
    assert marked.sigma0 == pytest.approx(direct.sigma0, rel=1e-6)


def route(crs=None):
    return Book(TRUTH, crs=crs).points("fixed", "S").new("UVT").traverse("SUVT")


SIGHTS = {
    "in a set": lambda: route().new("M").azimuth("S", "M").directions("S", "MU"),
    "as a foresight": lambda: route().new("M").azimuth("S", "M").angle("S", "U", "M"),
    "from the mark": lambda: route().new("M").azimuth("M", "S").angle("S", "M", "U"),
    "at a new point": lambda: route().new("N").azimuth("T", "N").angle("T", "V", "N"),
    "roughly placed": lambda: (
        route().points("new", "M", (900, 0)).azimuth("S", "M").angle("S", "M", "U")
    ),
    "between two angles": lambda: (
        route().points("fixed", "N").new("M").angle("S", "M", "N").angle("S", "M", "U")
    ),
    "between two sets": lambda: (
        route().points("fixed", "N").new("M").directions("S", "MN").add("set").directions("S", "MU")
    ),
    "with no distance anywhere": lambda: (
        Book(TRUTH).points("fixed", "ST").new("UM").azimuth("S", "M").angle("S", "M", "U")
    ).angle("T", "S", "U"),
    "free in scale": lambda: (
        (Book(TRUTH).points("datum", "SUT").new("M").azimuth("S", "M").directions("S", "MUT"))
        .directions("U", "ST")
        .directions("T", "SU")
    ),
}


@pytest.mark.parametrize("name", SIGHTS)
def test_however_the_mark_is_sighted(name):
    result = adjusted(SIGHTS[name]())
    assert worst(result, TRUTH) < 1e-4
    assert "No position is computed" in said(result, "note")
    assert "M" not in result.points.ids


def test_a_mark_on_the_ellipsoid():
    book = route("EPSG:32616").new("M").azimuth("S", "M").angle("S", "M", "U")
    assert worst(adjusted(book, reduce_to="EPSG:32616"), TRUTH) < 0.001


def test_a_levelled_mark_keeps_its_height():
    rows = "benchmark S 10\nrise S MARK1 1.5 0.2\n"
    result = adjusted(case("azimuth_marks.txt") + rows)
    found = result.points.coordinates[result.rows["MARK1"]]
    assert found == pytest.approx((np.nan, np.nan, 11.5), nan_ok=True)


@pytest.mark.parametrize("rows", [(0,), (2,), (0, 2)])
def test_the_sights_of_a_mark_can_be_rejected(rows):
    keys = adjusted(case("azimuth_marks.txt")).network.keys
    result = adjusted(case("azimuth_marks.txt"), rejected={keys[row] for row in rows})
    assert result.degrees_of_freedom == 2
    assert result.points.coordinates[2, :2] == pytest.approx((1200, 1100), abs=0.002)


def test_a_mark_seen_from_two_stations_is_intersected():
    book = route().new("M").azimuth("S", "M").angle("S", "M", "U").angle("T", "V", "M")
    result = adjusted(book)
    assert "M" in result.points.ids
    assert worst(result, TRUTH) < 0.001


@pytest.mark.parametrize(
    ("row", "has"),
    [
        ("distance P Q 50.0", "one distance"),
        ("distance A Q 50.0", "one distance"),
        ("distance P Q 50.0\ndistance Q P 50.002", "2 distances"),
        ("angle P A Q 10-00-00", "one angle"),
        ("azimuth P Q 10-00-00 3", "one azimuth"),
        ("direction P A 0-00-00\ndirection P Q 10-00-00", "one direction"),
        ("direction P Q 10-00-00\ndistance P Q 50", "one direction and one distance"),
    ],
)
@pytest.mark.parametrize("declared", ["new Q", "new Q 1530 1540"])
def test_a_loose_end_is_named_with_what_it_has(row, has, declared):
    text = case("dangling_point.txt").replace("distance P Q 50.0", row).replace("new Q", declared)
    with pytest.raises(AdjustmentError, match=f"point Q. Q has {has} and nothing else"):
        adjusted(text)


@pytest.mark.parametrize(
    "datum",
    [
        "fixed A 1000 1000\nazimuth A P 45-00-00 3",
        "weighted A 1000 1000 - 5\nazimuth A P 45-00-00 3",
        "datum A 1000 1000\ndatum P 1500 1500\nnew B\ndistance A B 1000\ndistance B P 707.1\n"
        "angle A P B 45-00-00 3",
    ],
)
def test_a_loose_end_is_not_blamed_on_the_datum(datum):
    text = f"sigma distance 3\nnew P\nnew Q\n{datum}\ndistance A P 707.11\ndistance P Q 50"
    with pytest.raises(AdjustmentError, match="Q has one distance"):
        adjusted(text)


def test_rejecting_the_loose_end_as_offered_gives_the_rest():
    with pytest.raises(AdjustmentError) as caught:
        adjusted(case("dangling_point.txt"))
    (remedy,) = caught.value.remedies
    result = adjusted(case("dangling_point.txt"), rejected={remedy.key})
    assert result.points.coordinates[2, :2] == pytest.approx((1500, 1500), abs=0.006)
    assert "position of Q, so it is left out" in said(result)
