from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.simulate_photos import FOCAL, SCALE, flight
from stripgui.errors import InputError
from stripgui.photos import Camera
from stripgui.strip.forming import chain
from stripgui.strip.forming.formation import form
from tests.strip.forming.support import misfit, said, shown_on, thinned

MILLIMETRE = 1e-3


def exact(count=6, **how):
    return flight(3, count, noise=0, **how)


def moved(made, change):
    return replace(made, rows=[(p, id, *change(p, np.array(xy))) for p, id, *xy in made.rows])


@pytest.mark.parametrize(
    "how",
    [
        {"relief": 0},
        {"relief": 0, "tilt": 0},
        {"relief": 200, "overlap": 0.7},
        {"tilt": 5, "overlap": 0.75},
        {"overlap": 0.9, "count": 12},
        {"tilt": 10, "overlap": 0.8, "count": 8},
        {"lean": (0, -44), "relief": 0, "overlap": 0.7},
        {"count": 2},
        {"grid": (1, 3), "tilt": 0.5},
        *({"kappa": kappa, "overlap": 0.65} for kappa in (15, 45, 90, 180, -90)),
    ],
    ids=str,
)
def test_exact_measurements_give_the_truth(how):
    made = exact(**how)
    formed = form(made.photos())
    assert misfit(formed, made) < MILLIMETRE
    assert not formed.suspects and not formed.omitted
    paired = {id for id in made.truth if sum(row[1] == id for row in made.rows) > 1}
    assert set(formed.ids) == paired | set(formed.centres)


def test_z_is_up_and_x_along_the_flight():
    formed = form(exact(kappa=90).photos())
    centres, ground = formed.xyz[-6:], formed.xyz[:-6]
    assert (np.diff(centres[:, 0]) > 0).all() and centres[[0, -1], 1] == pytest.approx(0, abs=1e-9)
    assert centres[:, 2].min() > ground[:, 2].max() + 100


def test_neither_the_order_of_rows_nor_the_names_matter():
    names = ["k", "10", "b", "9", "z", "a"]
    made = flight(1, 6, names=names)
    rows = [made.rows[n] for n in np.random.default_rng(0).permutation(len(made.rows))]
    formed, shuffled = form(made.photos()), form(replace(made, rows=rows).photos())
    assert list(formed.order) == names[::-1]
    assert formed.ids == shuffled.ids and (formed.xyz == shuffled.xyz).all()


def test_each_photograph_may_lie_its_own_way_on_the_scanner():
    made = exact()
    turned = moved(made, lambda photo, xy: [xy[1], -xy[0]] if photo in ("P02", "P05") else xy)
    assert misfit(form(turned.photos()), made) < MILLIMETRE


def test_pixels_with_distortion():
    def to_pixels(_, xy):
        r2 = xy @ xy / FOCAL**2
        return xy * (1 - 0.05 * r2 + 0.01 * r2**2) * [100, -100] + [11500, 11400]

    made = moved(exact(), to_pixels)
    camera = Camera(100 * FOCAL, (11500, 11400), True, (-0.05, 0.01))
    assert misfit(form(made.photos(camera)), made) < MILLIMETRE
    assert misfit(form(made.photos(replace(camera, distortion=()))), made) > 1


def test_poor_agreement_casts_doubt_on_the_camera():
    assert "agree only to" in said(form(flight(0, 4, noise=0.1).photos()))
    assert "agree only to" not in said(form(flight(0, 4, noise=0.05).photos()))


MARKS = tuple(
    (f"F{n}", x, y)
    for n, (x, y) in enumerate(
        [(-106, -106), (106, -106), (106, 106), (-106, 106), (0, 110), (0, -110)]
    )
)


def scanned(made):
    photos = sorted({row[0] for row in made.rows})
    rng = np.random.default_rng(0)
    scans = {p: np.diag([50, -50.1]) + rng.normal(0, 0.5, (2, 2)) for p in photos}
    made = moved(made, lambda _, xy: xy + np.array([0.02, -0.01]))
    made = replace(made, rows=made.rows + [(p, *mark) for p in photos for mark in MARKS])
    return moved(made, lambda photo, xy: xy @ scans[photo] + 6000)


def test_fiducial_marks_undo_the_scan_and_show_a_wrong_one():
    made, camera = scanned(exact()), Camera(FOCAL, (0.02, -0.01), fiducials=MARKS)
    formed = form(made.photos(camera))
    assert misfit(formed, made) < MILLIMETRE and "F0" not in formed.ids
    made = made.spoilt("F4", "P03", 15, 0)
    assert "marks of photograph P03 miss" in (text := said(form(made.photos(camera))))
    assert "most of all F4" in text
    formed = form(made.photos(camera, rejected=frozenset({("F4", "P03")})))
    assert misfit(formed, made) < MILLIMETRE
    assert np.abs(formed.rays.mark_residuals).max() == pytest.approx(15 / 50, rel=0.05)
    with pytest.raises(InputError, match="P02 has 2 fiducial marks"):
        form(thinned(made, "P02", ["F0", "F1", *made.truth]).photos(camera))


def test_parallax_misclosure_and_noise_have_their_textbook_sizes():
    made = exact(3, relief=0, tilt=0, grid=(12, 15))
    point = made.seen_on(3)[20]
    formed = form(made.spoilt(point, "P03", 0.3, 0.4).photos())
    ray = next(n for n in range(len(formed.used)) if formed.rays.named(n) == (point, "P02"))
    assert np.abs(formed.parallaxes[ray]) == pytest.approx([0, 0.4], abs=0.015)
    # An x-parallax changes the height by f / b times as much, and more x is farther away.
    base, down = (made.truth[id] - made.truth["PC_P02"] for id in ("PC_P03", point))
    along = ((0.3 + 0.4j) / formed.forward[2]).real
    assert formed.misclosure[ray] == pytest.approx(along * down[2] / np.hypot(*base[:2]), rel=0.03)
    assert formed.suspects[0].error == pytest.approx(0.5, rel=0.02)
    assert form(flight(0).photos()).noise == pytest.approx(0.005, rel=0.1)


def test_a_rejection_orients_only_the_models_that_it_touches():
    made = flight(0, 12)
    point = next(
        id for id in made.seen_on(3) if all(id in shown_on(made, p) for p in ("P05", "P07"))
    )
    form(photos := made.photos())
    rejected = frozenset({(point, "P06")})
    with patch.object(chain, "orient_pair", wraps=chain.orient_pair) as oriented:
        again = form(replace(photos, rejected=rejected))
    assert oriented.call_count == 2
    assert (again.xyz == form(made.photos(rejected=rejected)).xyz).all()
    assert misfit(again, made) < 0.1 * SCALE


@pytest.mark.parametrize("count", [1, 4, 5])
def test_a_weak_end_is_left_out(count):
    made = exact()
    shared = [id for id in shown_on(made, "P06") if id in shown_on(made, "P05")]
    formed = form(thinned(made, "P06", shared[::3][:count]).photos())
    assert list(formed.omitted) == ["P06"] and "Photograph P06 was left out" in said(formed)
    assert misfit(formed, made) < MILLIMETRE


def test_an_end_whose_points_huddle_or_carry_no_scale_is_left_out():
    made = flight(0, 6, grid=(12, 21))
    near = [id for p, id, x, y in made.rows if p == "P01" and x > 65 and y > 50]
    assert len(near) > 8
    assert "no firm model" in form(thinned(made, "P01", near).photos()).omitted["P01"]
    twice = set(shown_on(made, "P01")) - set(shown_on(made, "P03"))
    assert "carry the scale" in form(thinned(made, "P01", twice).photos()).omitted["P01"]


def test_with_ample_overlap_a_poor_photograph_is_passed_over():
    made = exact(9, overlap=0.82)
    formed = form(thinned(made, "P05", shown_on(made, "P05")[:3]).photos())
    assert list(formed.omitted) == ["P05"] and misfit(formed, made) < MILLIMETRE


def test_a_photograph_given_twice_is_used_once():
    made = flight(0, 5)
    copy = [("P03b", id, x + 0.002, y) for p, id, x, y in made.rows if p == "P03"]
    formed = form(replace(made, rows=made.rows + copy).photos())
    assert len(formed.order) == 5 and set(formed.omitted) < {"P03", "P03b"}


@pytest.mark.parametrize("grid", [(3, 5), (1, 3), (12, 15)])
def test_too_few_points_on_an_inner_photograph(grid):
    made = exact(8, grid=grid)
    ids = shown_on(made, "P04")
    with pytest.raises(InputError, match="Photograph P04 has too few points, 4 in all"):
        form(thinned(made, "P04", ids[:2] + ids[-2:]).photos())


def test_a_gap():
    made = exact(9).only(lambda photo, _: photo not in ("P04", "P05"))
    with pytest.raises(InputError, match=r"gap in the strip.* P01 to P03 and P06 to P09"):
        form(made.photos())


@pytest.mark.parametrize("grid", [(3, 5), (1, 3), (12, 15)])
def test_one_missing_photograph_is_a_gap(grid):
    with pytest.raises(InputError, match=r"gap in the strip.*P03.*P05"):
        form(exact(8, grid=grid).only(lambda photo, _: photo != "P04").photos())


@pytest.mark.parametrize("photos", [["P04"], ["P03", "P04", "P05", "P06"]])
def test_no_points_on_three_photographs(photos):
    made = exact()
    before = {p: shown_on(made, f"P{int(p[1:]) - 2:02}") for p in photos}
    with pytest.raises(InputError, match="lies on all three photographs"):
        form(made.only(lambda photo, id: id not in before.get(photo, ())).photos())


@pytest.mark.parametrize("focal", [0.153, 6.0, 15.3, 15_300, 153_000])
def test_a_focal_length_in_the_wrong_unit(focal):
    with pytest.raises(InputError, match=r"focal length of .* wrong unit"):
        form(exact().photos(Camera(focal)))


def test_pixels_without_their_principal_point():
    with pytest.raises(InputError, match=r"principal point, \(0, 0\), is not amid"):
        form(moved(exact(), lambda _, xy: 100 * xy + 11500).photos(Camera(15300)))


def test_one_mirrored_photograph_is_named():
    made = moved(exact(), lambda photo, xy: xy * [1, -1] if photo == "P03" else xy)
    with pytest.raises(InputError, match=r"P03.*mirror image"):
        form(made.photos())


def test_two_flight_lines_are_not_one_strip():
    one = exact(4)
    other = [(f"Q{p}", f"Q{id}", x, y) for p, id, x, y in one.rows]
    with pytest.raises(InputError, match="column headed strip"):
        form(replace(one, rows=one.rows + other).photos())
