"""Results against a dense adjustment by numerical derivatives, and against closed forms."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse, stats

from benchmarks.simulate_survey import Book
from stripgui.errors import AdjustmentError, InputError
from stripgui.lsq.fronts import Pattern
from stripgui.lsq.sparse import Factor, NotDefinite
from stripgui.progress import Cancelled, watched
from stripgui.survey.adjust import adjust_network
from tests.survey.books import adjusted, read, said, worst

TRUTH = {
    "A": (100, 100, 10),
    "B": (900, 150, 14),
    "C": (1000, 800, 31),
    "D": (50, 950, 22),
    "E": (480, 430, 17),
}
SECOND = math.radians(1 / 3600)


def mixed(seed=2, kinds="angle azimuth distance"):
    book = Book(TRUTH, seed)
    for at in TRUTH:
        book.directions(at, [point for point in TRUTH if point != at])
    book.add("set").directions("E", "CAB")
    if "angle" in kinds:
        book.angle("A", "B", "E").angle("E", "D", "C")
    if "azimuth" in kinds:
        book.azimuth("B", "D")
    for line in ("AB", "CE", "DE", "CD") if "distance" in kinds else ():
        book.distance(*line)
    return book


def levelled(seed=2):
    book = Book(TRUTH, seed)
    for line in ("AB", "BC", "CD", "DA", "AE", "EC", "BE", "ED"):
        book.rise(*line)
    return book


def dense(network):
    """Coordinates, their cofactors, residuals, redundancy numbers and the square sum."""
    free = [station for station in network.stations if station.plan != "fixed"]
    sets = sorted({(o.points[0], o.set) for o in network.observations if o.kind == "direction"})

    def misfits(x):
        at = {point: complex(n, e) for point, (e, n, _) in TRUTH.items()}
        at |= {s.id: complex(x[2 * i + 1], x[2 * i]) for i, s in enumerate(free)}
        for o in network.observations:
            here, line = at[o.points[0]], at[o.points[-1]] - at[o.points[0]]
            if o.kind in ("easting", "northing", "distance"):
                values = {"easting": here.imag, "northing": here.real, "distance": abs(line)}
                yield values[o.kind] - o.value
                continue
            if o.kind == "angle":
                line /= at[o.points[1]] - here
            if o.kind == "direction":
                line *= np.exp(-1j * x[2 * len(free) + sets.index((o.points[0], o.set))])
            yield np.angle(line * np.exp(-1j * o.value))

    sigmas = np.array([o.sigma for o in network.observations])
    covariance = np.diag(sigmas**2)
    for a, b, rho in network.correlations:
        covariance[a - 1, b - 1] = covariance[b - 1, a - 1] = rho * sigmas[a - 1] * sigmas[b - 1]
    weight = np.linalg.inv(covariance)
    x = np.array([*(value for s in free for value in TRUTH[s.id][:2]), *[0.0] * len(sets)])
    for o, misfit in zip(network.observations, list(misfits(x)), strict=True):
        if o.kind == "direction":
            x[2 * len(free) + sets.index((o.points[0], o.set))] = misfit
    for _ in range(3):
        steps = np.eye(len(x)) * 1e-3
        design = (
            np.array([np.subtract([*misfits(x + h)], [*misfits(x - h)]) for h in steps]).T / 2e-3
        )
        normal = design.T @ weight @ design
        # The free motions, held to zero over the datum points by bordering.
        scale = np.sqrt(normal.diagonal())
        sizes, modes = np.linalg.eigh(normal / np.outer(scale, scale))
        held = [s.plan == "datum" for s in free for _ in "en"] + [False] * len(sets)
        border = modes[:, sizes < 1e-10] * (held / scale)[:, None]
        border *= 1e4 / np.linalg.norm(border, axis=0)
        whole = np.block([[normal, border], [border.T, np.zeros((border.shape[1],) * 2)]])
        cofactors = np.linalg.inv(whole)[: len(x), : len(x)]
        x -= cofactors @ design.T @ weight @ [*misfits(x)]
    residuals, count = np.array([*misfits(x)]), 2 * len(free)
    redundancy = 1 - (design @ cofactors @ design.T @ weight).diagonal()
    square_sum = residuals @ weight @ residuals
    return x[:count], cofactors[:count, :count], residuals, redundancy, square_sum


BOOKS = {
    "fixed": lambda: mixed().points("fixed", "AB").new("CDE"),
    "one fixed point": lambda: mixed().points("fixed", "A").new("BCDE"),
    "weighted": lambda: (
        mixed().add("weighted A 100.01 99.98 - 20", "weighted C 999.97 800 - 30").new("BDE")
    ),
    "correlated": lambda: (
        mixed()
        .points("fixed", "AB")
        .new("CDE")
        .add("correlation 1 2 0.5", "correlation 2 3 -0.3", "correlation 27 30 0.8")
    ),
    "free in position": lambda: mixed().points("datum", "ABCDE"),
    "free in orientation too": lambda: mixed(kinds="distance").points("datum", "ABC").new("DE"),
    "free in scale too": lambda: mixed(kinds="angle").points("datum", "ACE").new("BD"),
    "turning about a fixed point": lambda: (
        mixed(kinds="distance").points("fixed", "A").points("datum", "BC").new("DE")
    ),
}


@pytest.mark.parametrize("name", BOOKS)
def test_against_a_dense_adjustment(name):
    network = read(BOOKS[name]())
    result = adjust_network(network)
    x, cofactors, residuals, redundancy, square_sum = dense(network)
    rows = [result.rows[s.id] for s in network.stations if s.plan != "fixed"]
    assert result.degrees_of_freedom == round(redundancy.sum())
    variance = square_sum / result.degrees_of_freedom
    assert result.sigma0**2 == pytest.approx(variance, rel=1e-5)
    assert result.points.coordinates[rows, :2].ravel() == pytest.approx(x, abs=1e-6)
    sigmas = np.sqrt(variance * cofactors.diagonal())
    assert result.points.sigmas[rows, :2].ravel() == pytest.approx(sigmas, rel=1e-4)
    assert result.observations.residual == pytest.approx(residuals, rel=1e-4, abs=1e-9)
    assert result.observations.redundancy == pytest.approx(redundancy, abs=1e-5)
    for i, row in enumerate(rows):
        sizes, axes = np.linalg.eigh(variance * cofactors[2 * i : 2 * i + 2, 2 * i : 2 * i + 2])
        expected = *np.sqrt(sizes[::-1]), math.atan2(*axes[:, 1]) % math.pi
        assert result.ellipses[row] == pytest.approx(expected, rel=1e-3)
        assert result.point_errors[row] == pytest.approx(math.sqrt(sizes.sum()), rel=1e-4)


def test_the_ellipse_of_a_polar_point():
    result = adjusted("fixed A 0 0\nnew P\nazimuth A P 30-00-00 2\ndistance A P 1000 20")
    assert result.points.coordinates[1, :2] == pytest.approx([500, 500 * math.sqrt(3)])
    assert result.ellipses[1] == pytest.approx([0.02, 2000 * SECOND, math.radians(30)])
    assert math.isnan(result.sigma0)
    assert "Nothing checks" in said(result)


def test_the_global_test():
    book = BOOKS["fixed"]()
    part = adjusted(book).parts[0]
    bounds = np.sqrt(
        stats.chi2.ppf([0.025, 0.975], part.degrees_of_freedom) / part.degrees_of_freedom
    )
    assert [part.test.lower, part.test.upper] == pytest.approx(bounds)
    assert part.test.passed
    assert "global test" in said(adjusted(book.text.replace("direction 2", "direction 0.5")))


def test_a_blunder_is_named_measured_and_rejected():
    clean = adjusted(BOOKS["fixed"]())
    network = read(BOOKS["fixed"]().distance("B", "E", blunder=0.15))
    result = adjust_network(network)
    assert [suspect.key for suspect in result.suspects] == ["31: distance B-E"]
    assert result.suspects[0].error == pytest.approx(0.15, abs=0.02)
    rerun = adjust_network(network, {result.findings[0].remedies[0].key})
    assert not rerun.suspects
    assert rerun.points.coordinates[:, :2] == pytest.approx(clean.points.coordinates[:, :2])
    assert rerun.observations.residual[-1] == pytest.approx(-result.suspects[0].error, abs=1e-4)
    assert rerun.observations.used.tolist() == [True] * 30 + [False]
    with pytest.raises(InputError, match="no observation 99"):
        adjust_network(network, {"99"})
    with pytest.raises(AdjustmentError, match="every observation is rejected"):
        adjust_network(network, set(network.keys))


def test_rejecting_a_correlated_observation_is_as_if_it_were_never_made():
    network = read(BOOKS["correlated"]())
    kept = replace(
        network, observations=network.observations[1:], correlations=network.correlations[1:]
    )
    rerun, fresh = adjust_network(network, {network.keys[0]}), adjust_network(kept)
    assert rerun.points.coordinates[:, :2] == pytest.approx(
        fresh.points.coordinates[:, :2], abs=1e-7
    )
    assert rerun.sigma0 == pytest.approx(fresh.sigma0)


def test_misclosures_are_those_of_the_approximations():
    result = adjusted("fixed A 0 0\nnew P 0 100.25\nazimuth A P 0-00-10 2\ndistance A P 100 5\n")
    assert result.observations.misclosure == pytest.approx([-10 * SECOND, 0.25])


@pytest.mark.parametrize("order", ["ABC", "ACB"])
def test_a_triangle_closure(order):
    a, b, c = order
    book = Book(TRUTH).points("fixed", "AB").new("C")
    # In one order these are the exterior angles, so that the same slip shrinks the interior one.
    book.angle(a, b, c, blunder=6 / 3600).angle(b, c, a).angle(c, a, b)
    result = adjusted(book)
    (closure,) = result.closures
    assert closure.misclosure / SECOND == pytest.approx(6 if order == "ACB" else -6, abs=1e-4)
    assert closure.sigma / SECOND == pytest.approx(3 * math.sqrt(3))
    assert result.observations.residual / SECOND == pytest.approx([-2] * 3, abs=1e-4)


@pytest.mark.parametrize(
    ("sights", "angle", "side"),
    [
        ("A:BC B:AC C:AB", 1, 0),
        ("A:BCD B:ACD C:ABD D:ABC", 3, 1),
        ("A:BED B:AEC C:BED D:AEC E:ABCD", 4, 1),
        ("A:BCE B:ACE C:ABE", 1, 1),
    ],
    ids=["triangle", "braced quadrilateral", "central point", "spire"],
)
def test_the_conditions_of_the_classical_figures(sights, angle, side):
    book = Book(TRUTH).points("fixed", "AB").new(sorted(set("CDE") & set(sights)))
    for station in sights.split():
        book.directions(*station.split(":"))
    result = adjusted(book)
    assert (result.conditions.angle, result.conditions.side) == (angle, side)
    assert result.degrees_of_freedom == angle + side


def test_observations_between_fixed_points_alone():
    result = adjusted("fixed A 0 0 1\nfixed B 30 40 2\ndistance A B 50.004 2\nrise A B 1.003 1 1")
    assert result.observations.residual == pytest.approx([-0.004, -0.003])
    assert [part.sigma0 for part in result.parts] == pytest.approx([2, 3])
    assert result.rise("A", "B") == (1, 0)


def test_a_line_between_benchmarks_is_shared_by_length():
    book = "benchmark A 10\nbenchmark B 13\nnew P\nrise A P 1.008 1\nrise P B 2 3"
    result = adjusted(book)
    assert result.points.coordinates[2, 2] == pytest.approx(11.006)
    assert result.kilometre_error == pytest.approx(0.008 / math.sqrt(4))
    assert result.points.sigmas[2, 2] == pytest.approx(0.004 * math.sqrt(1 * 3 / 4))
    (line,) = result.closures
    rising = 1 if line.points == ("A", "P", "B") else -1
    assert (line.kind, line.kilometres) == ("line", 4)
    assert line.misclosure == pytest.approx(0.008 * rising)


def test_rises_weighted_by_standard_deviation():
    book = "precision apriori\nbenchmark A 0\nnew P\nrise A P 1.000 - 3\nrise P A -1.025 - 4"
    result = adjusted(book)
    assert result.rise("A", "P") == pytest.approx((1.009, 0.0024))
    assert math.isnan(result.kilometre_error)


def test_the_rise_between_any_two_points_in_any_datum():
    results = [
        adjusted(levelled().add(*rows))
        for rows in (
            ["benchmark A 10", *(f"new {point}" for point in "BCDE")],
            [f"datum {point} - - {TRUTH[point][2]}" for point in TRUTH],
        )
    ]
    rises = results[0].network.observations
    design = np.array([[(p == o.points[1]) - (p == o.points[0]) for p in TRUTH] for o in rises])
    roots = np.array([1 / o.sigma for o in rises])
    inverse = np.linalg.pinv(design * roots[:, None])
    heights = inverse @ (roots * [o.value for o in rises])
    sigma0 = np.linalg.norm(roots * (design @ heights - [o.value for o in rises])) / 2
    for (i, a), (j, b) in combinations(enumerate(TRUTH), 2):
        expected = heights[j] - heights[i], sigma0 * np.linalg.norm(inverse[j] - inverse[i])
        for result in results:
            assert result.rise(a, b) == pytest.approx(expected)
    assert results[1].points.sigmas[:, 2] == pytest.approx(sigma0 * np.linalg.norm(inverse, axis=1))
    assert len(results[0].closures) == 4
    with pytest.raises(InputError, match="no height for Z"):
        results[0].rise("A", "Z")


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (mixed().points("new", "ABCDE"), "datum is missing.* the position of points A, B"),
        (mixed().new("ABCDE"), "datum is missing.* the position of"),
        (mixed(kinds="distance").points("fixed", "A").new("BCDE"), "missing.* the orientation of"),
        (mixed(kinds="azimuth").points("fixed", "A").new("BCDE"), "missing.* the scale of"),
        (
            mixed(kinds="").points("datum", "A").new("BCDE"),
            "datum is missing.*orientation and scale",
        ),
        (levelled().new("ABCDE"), "datum is missing.* the height of"),
        (
            levelled().add("benchmark A 1", "rise X Y 1 1").new("BCDEXY"),
            "the height of points X and Y",
        ),
        (BOOKS["fixed"]().add("new X", "distance A X 50"), "not determine point X\\."),
        (BOOKS["fixed"]().add("new X 5 5", "angle A B X 9-00-00"), "not determine point X\\."),
        (
            BOOKS["free in scale too"]().add("new X 5 5", "angle A B X 9-00-00"),
            "not determine point X\\.",
        ),
        (
            BOOKS["fixed"]().add(
                "new X 70 60",
                "new Y 130 60",
                "distance A X 50",
                "distance A Y 50",
                "distance X Y 60",
            ),
            "not determine points X and Y\\.",
        ),
        (BOOKS["fixed"]().add("fixed X 100 100", "distance A X 5"), "points A and X coincide"),
    ],
)
def test_what_is_undetermined_is_named(book, message):
    with pytest.raises(AdjustmentError, match=f"^book.txt: .*{message}"):
        adjusted(book)


@pytest.mark.parametrize("declared", ["new P", "new P 0 -100"])
def test_a_resection_on_the_danger_circle(declared):
    book = Book({"A": (-100, 0), "B": (0, 100), "C": (100, 0), "P": (0, -100)})
    with pytest.raises(AdjustmentError, match="point P"):
        adjusted(book.points("fixed", "ABC").add(declared).directions("P", "ABC"))


def test_a_point_without_observations_is_left_out_aloud():
    result = adjusted(mixed(None).points("fixed", "AB").new("CDE").add("new X 5 5"))
    assert "X" not in result.points.ids
    assert "position of X" in said(result)
    assert worst(result, TRUTH) < 1e-5


def test_precision_that_rounding_has_spoilt_is_disowned():
    truth = {f"T{n}": (200 * n, 100 * math.sin(n)) for n in range(3000)}
    ids = list(truth)
    result = adjusted(Book(truth, 1).points("fixed", ids[:2]).new(ids[2:]).traverse(ids))
    spoilt = abs(result.observations.redundancy.sum() - 1) > 0.05
    assert ("rounding spoils" in said(result)) == spoilt
    assert "hardly fixes" in said(result)


def test_an_impossible_covariance_is_refused():
    rows = "correlation 1 2 0.9", "correlation 2 3 0.9", "correlation 1 3 -0.9"
    with pytest.raises(InputError, match=r"1: direction A-B.*not positive definite"):
        adjusted(BOOKS["fixed"]().add(*rows))


def test_the_work_can_be_cancelled():
    def stop(doing, _):
        if "iteration" in doing:
            raise Cancelled

    with watched(stop), pytest.raises(Cancelled):
        adjusted(BOOKS["fixed"]())


@pytest.mark.parametrize("size", [1, 30, 400])
def test_the_sparse_factor_against_a_dense_inverse(size):
    rng = np.random.default_rng(size)
    places = np.repeat(np.arange(size), 3), rng.integers(size, size=3 * size)
    links = sparse.csr_array((rng.normal(size=3 * size), places), shape=(size, size))
    normal = sparse.csr_array(links.T @ links + 0.1 * sparse.eye_array(size))
    pattern, scale = Pattern(abs(normal)), np.sqrt(normal.diagonal())
    factor, inverse = Factor(pattern, normal, scale), np.linalg.inv(normal.toarray())
    right = rng.normal(size=size)
    assert factor.solve(right) == pytest.approx(inverse @ right)
    selected = factor.selected_inverse()
    assert selected.at(*normal.nonzero()) == pytest.approx(inverse[normal.nonzero()])
    assert selected.diagonal_of(links, links) == pytest.approx(
        (links @ inverse @ links.T).diagonal()
    )
    with pytest.raises(NotDefinite):
        Factor(pattern, -normal, scale)
