"""Approximate coordinates by every route, and what poor ones may not do."""

from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.simulate_survey import Book, grid
from stripgui.errors import AdjustmentError
from stripgui.remedies import RejectObservation
from stripgui.survey.solving import iteration
from tests.survey.books import adjusted, errors, said, worst

TRUTH = {
    "A": (1000, 1000),
    "B": (2400, 1150),
    "C": (1900, 2700),
    "D": (600, 2300),
    "P": (1500, 1600),
    "Q": (1850, 1900),
    "R": (1400, 2150),
}
# The fixed points, the new ones, and their observations.
ROUTES = {
    "polar by angle": ("AB", "P", lambda b: b.angle("A", "B", "P").distance("A", "P")),
    "polar by azimuth": ("A", "P", lambda b: b.azimuth("P", "A").distance("A", "P")),
    "polar by directions": ("AB", "P", lambda b: b.directions("A", "PB").distance("P", "A")),
    "intersection": ("AB", "P", lambda b: b.angle("A", "B", "P").angle("B", "P", "A")),
    "intersection of azimuths": ("AB", "P", lambda b: b.azimuth("A", "P").azimuth("P", "B")),
    "side intersection": ("AB", "P", lambda b: b.angle("A", "B", "P").angle("P", "A", "B")),
    "arc section": ("ABC", "P", lambda b: [b.distance(point, "P") for point in "ABC"]),
    "resection": ("ABC", "P", lambda b: b.directions("P", "ABC")),
    "resection by angles": ("ABC", "P", lambda b: b.angle("P", "A", "B").angle("P", "C", "B")),
    "free station": ("AB", "P", lambda b: b.traverse("APB")),
    "Hansen": ("AB", "PQ", lambda b: b.directions("P", "ABQ").directions("Q", "ABP")),
    "traverse": ("ABCD", "PQR", lambda b: b.traverse("ABPQRCD")),
    "traverse with no backsight": ("AC", "PQR", lambda b: b.traverse("APQRC")),
    "traverse oriented midway": ("A", "PQR", lambda b: b.traverse("APQR").azimuth("Q", "R")),
    "triangles between hidden points": (
        "AC",
        "PQRD",
        lambda b: [b.angle(p, q, r).angle(q, r, p) for p, q, r in ("APD", "PDR", "PRQ", "RQC")],
    ),
    "trilateration": (
        "ABC",
        "PQRD",
        lambda b: [
            b.distance(*line) for line in (*combinations("PQRD", 2), "AP", "AD", "BP", "BQ", "CR")
        ],
    ),
}


def braced(seed=3):
    book = Book(TRUTH, seed)
    for at in TRUTH:
        book.directions(at, [point for point in TRUTH if point != at])
    return book.distance("A", "P").distance("Q", "R")


@pytest.mark.parametrize("route", ROUTES)
def test_route(route):
    fixed, new, observe = ROUTES[route]
    observe(book := Book(TRUTH).points("fixed", fixed).new(new))
    result = adjusted(book)
    assert set(result.points.ids) == {*fixed, *new}
    assert worst(result, TRUTH) < 1e-5
    # Exact observations must have given exact approximations, not merely ones that converge.
    assert np.abs(result.observations.misclosure).max() < 1e-4


def test_a_large_shuffled_grid_whose_fixed_corners_see_no_other():
    book = grid(400, approximate=False)
    result = adjusted(book)
    assert (np.abs(errors(result, book.truth)) <= 5 * result.points.sigmas[:, :2] + 1e-9).all()
    assert result.observations.redundancy.sum() == pytest.approx(result.degrees_of_freedom)


def test_a_blunder_does_not_spoil_the_approximations():
    book = braced().points("fixed", "AB").new("CDPQR").angle("A", "B", "P", blunder=2)
    result = adjusted(book)
    assert result.suspects[0].key == result.network.keys[-1]


@pytest.mark.parametrize("as_directions", [False, True])
def test_points_that_can_only_be_fixed_together_are_found_by_trial(as_directions):
    # P and Q each lie on a ray, and only the two angles between them say where.
    book = Book(TRUTH).points("fixed", "ABCD").new("PQ").angle("A", "B", "P").angle("C", "B", "Q")
    for at, back, to in ("DQP", "PDQ"):
        book.directions(at, back + to) if as_directions else book.angle(at, back, to)
    result = adjusted(book)
    assert worst(result, TRUTH) < 1e-5
    assert "found by trial" in said(result)


def test_mirrored_positions_are_not_guessed():
    book = Book(TRUTH).points("fixed", "AB").distance("A", "P").distance("B", "P")
    with pytest.raises(AdjustmentError, match="two mirrored positions of point P"):
        adjusted(book.text + "new P")
    assert worst(adjusted(book.text + "new P 1450 1700"), TRUTH) < 1e-5
    assert "point P far from" in said(adjusted(book.text + "new P 1450 9000"))


@pytest.mark.parametrize("side", [1, -1])
def test_a_point_near_the_fold_does_not_choose_the_side_of_a_trilateration(side):
    offsets = {"A": (0, 0), "B": (2000, 0), "N": (900, 20), "P": (500, 800), "Q": (1500, 700)}
    offsets["R"] = 1100, 1500
    truth = {name: (5000 + x, 5000 + side * y) for name, (x, y) in offsets.items()}
    book = Book(truth).points("fixed", "AB")
    for a, b in combinations(truth, 2):
        book.distance(a, b)
    with pytest.raises(AdjustmentError, match="two mirrored positions of points N, P, Q and R"):
        adjusted(book.text + "new N\nnew P\nnew Q\nnew R")
    hinted = adjusted(book.text + f"new N\nnew Q\nnew R\nnew P 5450 {5000 + side * 850}")
    assert worst(hinted, truth) < 1e-4


@pytest.mark.parametrize("scatter", [3, 300, 3000, 3e6])
@pytest.mark.parametrize("role", ["fixed", "datum"])
def test_poor_approximations_change_nothing(role, scatter):
    good = adjusted(braced().points(role, "AB").points("new", "CDPQR"))
    rng = np.random.default_rng(int(scatter))
    for _ in range(4):
        book = braced().points(role, "AB")
        for point in "CDPQR":
            book.points("new", point, rng.normal(0, scatter, 2))
        result = adjusted(book)
        assert result.observations.used.all()
        assert result.degrees_of_freedom == good.degrees_of_freedom
        assert np.abs(result.points.coordinates - good.points.coordinates)[:, :2].max() < 1e-5


def test_approximations_that_are_all_zero():
    book = braced(None).points("fixed", "AB").add(*(f"new {point} 0 0" for point in "CDPQR"))
    result = adjusted(book)
    assert worst(result, TRUTH) < 1e-5
    assert "No observation was left out" in said(result)


def test_a_free_network_is_not_delivered_upside_down():
    book = braced(None).points("datum", "PQ")
    for point in "ABCDR":
        book.points("new", point, 2 * (np.array([1675, 1750]) - TRUTH[point]))
    assert worst(adjusted(book), TRUTH) < 1e-5


def test_wild_approximations_of_a_trilateration():
    rng = np.random.default_rng(5)
    for _ in range(15):
        book = Book(TRUTH).points("fixed", "ABC")
        for point in "PQRD":
            book.points("new", point, rng.normal(0, 3000, 2))
        ROUTES["trilateration"][2](book)
        assert worst(adjusted(book), TRUTH) < 1e-5


def test_a_false_minimum_is_not_a_result():
    truth = TRUTH | {"S": (3000, 3000), "T": (3400, 2200), "U": (2900, 1700)}
    rng, refusals = np.random.default_rng(0), 0
    for _ in range(12):
        book = Book(truth).points("fixed", "AB")
        for point in "PQRSTU":
            book.points("new", point, rng.normal(0, 3000, 2))
        for line in product("APRT", "BQSU"):
            book.distance(*line)
        try:
            result = adjusted(book)
        except AdjustmentError as error:
            assert "did not converge" in str(error)
            refusals += "came to rest" in str(error)
        else:
            assert result.sigma0 < 0.01 or "global test" in said(result)
            assert worst(result, truth) < 1e-4 or "far from" in said(result)
    assert refusals


def test_observations_that_no_position_fits_do_not_converge():
    book = "fixed A 0 0\nfixed B 1000 0\nnew P 500 10\ndistance A P 400 5\ndistance B P 400 5"
    with pytest.raises(
        AdjustmentError, match=r"book.txt: .*did not converge.*distance A-P"
    ) as stop:
        adjusted(book)
    assert isinstance(stop.value.remedies[0], RejectObservation)


def test_an_unfinished_iteration_is_never_a_result(monkeypatch, tmp_path, cli):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    (path := tmp_path / "book.txt").write_text(braced().points("fixed", "AB").new("CDPQR").text)
    outcome = cli("network", path, "--json", "-o", tmp_path / "points.csv")
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (1, "", [path])
    assert "did not converge" in outcome.err
