"""Exact geodesic observations, from pyproj.Geod, must give back the true grid coordinates."""

import math
from itertools import combinations, permutations

import numpy as np
import pyproj
import pytest

from benchmarks.simulate_survey import Book
from stripgui.errors import InputError
from stripgui.files.survey.systems import projected_system
from tests.survey.books import adjusted, said, worst

KRASSOWSKY = "+proj=tmerc +lon_0=-75 +x_0=500000 +ellps=krass"
# Each system, and a place in it: the first four are 200 km from the central meridian.
SYSTEMS = {
    "gauss-kruger": (KRASSOWSKY, 700_000, 5_500_000),
    "utm": ("EPSG:32616", 300_000, 1_500_000),
    "utm-south": ("EPSG:32719", 700_000, 6_300_000),
    "northing-first": ("EPSG:31467", 3_700_000, 5_600_000),
    "lambert": ("EPSG:5460", 650_000, 300_000),
    "grads-and-paris": ("EPSG:27572", 800_000, 2_300_000),
    "stereographic": ("EPSG:28992", 230_000, 560_000),
    "polar": ("EPSG:3031", 900_000, -1_200_000),
}
FIGURE = {"A": (0, 0), "B": (20e3, 1e3), "C": (21e3, 20e3), "D": (-1e3, 19e3)}


def observed(kinds, crs, easting, northing):
    truth = {point: (easting + e, northing + n) for point, (e, n) in FIGURE.items()}
    book = Book(truth, crs=crs).points("fixed", "AB")
    # Distances alone allow the mirror image too.
    book.points("new", "CD", (40, -70)) if kinds == "distance" else book.new("CD")
    for at in truth:
        others = [point for point in truth if point != at]
        if "direction" in kinds:
            book.directions(at, others)
        for back, fore in combinations(others, 2) if "angle" in kinds else ():
            book.angle(at, back, fore)
    for line in permutations(truth, 2):
        for kind in {"azimuth", "distance"}.intersection(kinds.split()):
            getattr(book, kind)(*line)
    return book


@pytest.mark.parametrize("kind", ["direction", "angle", "azimuth", "distance"])
def test_each_kind_alone(kind):
    book = observed(kind, *SYSTEMS["gauss-kruger"])
    result = adjusted(book, reduce_to=KRASSOWSKY)
    assert worst(result, book.truth) < 0.001
    assert result.sigma0 < 0.01
    assert worst(adjusted(book), book.truth) > 0.1


@pytest.mark.parametrize("name", SYSTEMS)
def test_any_conformal_system(name, tmp_path, cli):
    book = observed("direction angle azimuth distance", *SYSTEMS[name])
    (path := tmp_path / "book.txt").write_text(book.text)
    found = cli("network", path, "--reduce-to", SYSTEMS[name][0], "--json").json
    for point in found["points"]:
        assert math.dist((point["easting"], point["northing"]), book.truth[point["id"]]) < 0.001
    assert found["sigma0"] < 0.01


def test_feet():
    book = observed("direction distance", "EPSG:2227", 6_000_000, 2_100_000)
    with pytest.raises(InputError, match=r"US survey foot.*metres"):
        adjusted(book, reduce_to="EPSG:2227")
    result = adjusted("unit us-ft\nreduce-to EPSG:2227\n" + book.text)
    assert worst(result, book.truth) < 0.001


def test_the_ellipsoid_is_the_operators_choice():
    book = observed("azimuth distance", *SYSTEMS["gauss-kruger"])
    assert worst(adjusted("reduce-to gauss-kruger:krass:-75\n" + book.text), book.truth) < 0.001
    for name, axis in (("krass", 6_378_245), ("clrk66", 6_378_206.4), ("intl", 6_378_388)):
        system = pyproj.CRS(projected_system(f"gauss-kruger:{name}:-75"))
        assert system.ellipsoid.semi_major_metre == pytest.approx(axis, abs=0.01)


def test_a_triangle_closes_on_its_spherical_excess():
    book = observed("direction", *SYSTEMS["gauss-kruger"])
    closures = adjusted(book, reduce_to=KRASSOWSKY).closures
    assert len(closures) == 4
    for closure in closures:
        a, b, c = (complex(*FIGURE[point]) for point in closure.points)
        area = abs(((b - a) * (c - a).conjugate()).imag) / 2
        assert closure.excess == pytest.approx(area / 6_382_000**2, rel=0.005)
        assert abs(math.degrees(closure.misclosure)) * 3600 < 1e-3


def test_a_distance_grows_by_the_textbook_scale_factor():
    result = adjusted(observed("distance", *SYSTEMS["gauss-kruger"]), reduce_to=KRASSOWSKY)
    first, second = 200e3, 220e3
    growth = (first**2 + first * second + second**2) / (6 * 6_382_000**2)
    assert result.observations.reduction[0] == pytest.approx(growth * np.hypot(20e3, 1e3), rel=2e-3)


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        ("EPSG:4326", "geographic"),
        ("EPSG:3857", "not conformal"),
        ("EPSG:5070", "not conformal"),
        ("EPSG:999999", "999999"),
        ("EPSG:2065", "south and west"),
        ("gauss-kruger:potato:9", "not a known ellipsoid"),
        ("gauss-kruger:krass", "incomplete"),
    ],
)
def test_a_system_that_cannot_serve(system, cause, tmp_path, cli):
    (path := tmp_path / "book.txt").write_text(observed("angle", *SYSTEMS["utm"]).text)
    outcome = cli("network", path, "--reduce-to", system)
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err


def test_coordinates_are_not_taken_for_those_of_another_system():
    book = observed("distance", *SYSTEMS["utm"]).add("crs EPSG:32616")
    with pytest.raises(InputError, match="not that of the coordinates, EPSG:32616"):
        adjusted(book, reduce_to="EPSG:32615")
    assert worst(adjusted(book, reduce_to="+proj=utm +zone=16 +ellps=WGS84"), book.truth) < 0.001


def test_swapped_axes_are_questioned():
    book = observed("angle", KRASSOWSKY, 2_450_000, 620_000)
    assert "order of easting and northing" in said(adjusted(book, reduce_to=KRASSOWSKY))


@pytest.mark.parametrize(
    ("system", "longitude", "latitude", "outside"),
    [
        ("EPSG:5460", -89, 13.8, False),
        # A Lambert grid keeps its scale all along its parallel, far beyond its country.
        ("EPSG:5460", -80, 13.8, True),
        ("EPSG:3460", 179.9, -17, False),
        ("EPSG:3460", -179.5, -17, False),
    ],
)
def test_the_area_of_use_has_longitudes_too(system, longitude, latitude, outside):
    book = observed("angle", system, *pyproj.Proj(system)(longitude, latitude))
    assert ("outside the area" in said(adjusted(book, reduce_to=system))) == outside
