from dataclasses import replace

import numpy as np
import pytest

from benchmarks.forming import spoilt_at_random
from benchmarks.simulate_photos import flight
from stripgui.strip.forming.formation import form
from tests.strip.forming.support import misfit, said, shown_on


def photos_of(made, point):
    return [row[0] for row in made.rows if row[1] == point]


@pytest.mark.parametrize("size", [0.4, 5, 80])
@pytest.mark.parametrize("seed", range(4))
def test_a_wrong_measurement_is_named_and_bends_nothing(seed, size):
    made, wrong = spoilt_at_random(flight(seed, 6), seed, size)
    formed = form(made.photos())
    (suspect,) = formed.suspects
    assert wrong in suspect.candidates and {id for id, _ in suspect.candidates} == {wrong[0]}
    without = form(made.photos(rejected=frozenset(suspect.candidates)))
    assert formed.ids == without.ids and formed.xyz == pytest.approx(without.xyz, abs=1e-6)


@pytest.mark.parametrize("place", range(3))
def test_across_the_base_the_photograph_is_certain(place):
    made = flight(1, 6)
    point = made.seen_on(3)[4]
    photo = photos_of(made, point)[place]
    formed = form(made.spoilt(point, photo, 0, 0.4).photos())
    assert [one.candidates for one in formed.suspects] == [((point, photo),)]
    assert point in formed.ids and f"{point} on photograph {photo} is 0." in said(formed)


def test_along_the_base_three_rays_cannot_tell_which():
    made = flight(1, 3, tilt=0, relief=0, grid=(6, 9))
    point = made.seen_on(3)[4]
    formed = form(made.spoilt(point, "P01", 0.2, 0).photos())
    assert {*formed.suspects[0].candidates} == {(point, p) for p in ("P01", "P02", "P03")}
    assert point not in formed.ids and "cannot tell whether photograph P01, P02 or" in said(formed)


def test_two_rays_show_an_error_across_the_base_and_none_along_it():
    made = flight(2, 4, tilt=0)
    point = made.seen_on(2)[12]
    first, second = photos_of(made, point)
    along = form(made.spoilt(point, first, 0.2, 0).photos())
    assert not along.suspects and f"among them the surveyed {point}." in said(along, {point})
    (suspect,) = form(made.spoilt(point, first, 0, 0.4).photos()).suspects
    assert {*suspect.candidates} == {(point, first), (point, second)} and suspect.lost


def test_clean_strips_raise_no_alarm():
    assert sum(bool(form(flight(seed, 5).photos()).suspects) for seed in range(15)) <= 1


def test_a_tenth_of_automatic_matches_may_be_wrong():
    clean = flight(2, 4, overlap=0.8, grid=(4, 11))
    rng, rows, wrong = np.random.default_rng(0), [], set()
    for photo, id, x, y in clean.rows:
        if rng.random() < 0.1:
            wrong.add(id)
            y += rng.choice([-1, 1]) * 10 ** rng.uniform(-0.7, 1.5)
        rows.append((photo, id, x, y))
    formed = form(replace(clean, rows=rows).photos())
    named = {id for one in formed.suspects for id, _ in one.candidates}
    assert named == wrong - set(clean.seen_on(1))
    assert misfit(formed, clean) < 2 * misfit(form(clean.photos()), clean)


def test_exchanged_ids_are_both_named():
    made = flight(0, 6)
    one, other = [id for id in made.seen_on(3) if id in shown_on(made, "P03")][:2]
    names = {one: other, other: one}
    rows = [(p, names.get(id, id) if p == "P03" else id, x, y) for p, id, x, y in made.rows]
    formed = form(replace(made, rows=rows).photos())
    assert {s.candidates for s in formed.suspects} == {((one, "P03"),), ((other, "P03"),)}


def test_one_id_for_two_distant_points():
    made = flight(0, 10)
    one, other = shown_on(made, "P01")[3], shown_on(made, "P10")[-3]
    rows = [(p, one if id == other else id, x, y) for p, id, x, y in made.rows]
    formed = form(replace(made, rows=rows).photos())
    assert one not in formed.ids and "as if one id stood for two points" in said(formed)
    assert len(formed.suspects) == 1


def test_six_points_a_model_cannot_always_tell_which():
    made = flight(0, 12, grid=(1, 3), tilt=0.5)
    formed = form(made.spoilt("T1", "P01", 0, 0.15).photos())
    (suspect,) = formed.suspects
    assert ("T1", "P01") in suspect.candidates and len({id for id, _ in suspect.candidates}) > 1
    assert "may be bent" in said(formed)


def test_what_is_kept_is_used_and_no_other_is_blamed():
    made, wrong = spoilt_at_random(flight(0, 6), 0)
    formed = form(made.photos(kept=frozenset({wrong})))
    assert not formed.suspects and formed.used.all()


def test_a_lone_point_in_a_joint_is_said_to_be_unchecked():
    made = flight(0, 5)
    three = [id for id in shown_on(made, "P02") if id in shown_on(made, "P04")]
    formed = form(made.only(lambda photo, id: photo != "P04" or id not in three[1:]).photos())
    assert "One point alone carries the scale over photographs P02–P03–P04" in said(formed)


def test_points_in_two_rows_over_flat_ground_make_every_model_weak():
    made = flight(0, 4, relief=0, tilt=0.2, grid=(4, 2), noise=0.01)
    assert all(model.weak for model in form(made.photos()).models)
    assert not any(
        model.weak for model in form(flight(0, 4, grid=(1, 3), noise=0.01).photos()).models
    )
