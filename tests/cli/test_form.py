import json
from dataclasses import replace

import numpy as np
import pytest

import stripgui
from benchmarks.forming import agreement, errors
from benchmarks.simulate_photos import flight
from stripgui.project.photos import formed_strip

SAMPLE, WRONG = ("--sample", "simulated-photos"), ("T47", "P04")


@pytest.fixture
def files(tmp_path):
    def write(made):
        made.write(*(paths := (tmp_path / "photos.csv", tmp_path / "control.csv")))
        return paths[0], "--control", paths[1]

    return write


def worst(document, made):
    return max(
        np.abs([p["easting"], p["northing"], p["height"]] - made.truth[p["id"]]).max()
        for p in document["points"]
    )


def in_pixels(made):
    rows = [(p, id, 100 * x + 11500, 11400 - 100 * y) for p, id, x, y in made.rows]
    return replace(made, rows=rows)


@pytest.mark.parametrize("how", [{"relief": 0}, {"kappa": 90}, {"grid": (1, 3)}], ids=str)
@pytest.mark.parametrize("method", ["harris", "schut-joint", "auto"])
def test_exact_measurements_give_the_ground_to_a_millimetre(method, how):
    found = errors(flight(2, 6, noise=0, control=10, **how), method)
    assert "PC_P03" in found and np.abs(list(found.values())).max() < 1e-3


def test_twenty_photographs_reach_their_accuracy():
    found = [e for seed in range(2) for id, e in errors(flight(seed)).items() if id[0] == "T"]
    assert np.sqrt(np.square(found).sum(axis=1).mean()) < 0.12


def test_the_real_block_agrees_with_its_publisher(shared):
    plan, height, count = agreement(shared / "photos")
    assert plan < 0.03 and height < 0.07 and count > 1650


@pytest.mark.parametrize("relief", [0, 60])
def test_rows_that_run_the_other_way(cli, files, relief):
    made = in_pixels(flight(0, 5, noise=0, relief=relief, control=8))
    camera = "--focal", 15300, "--principal-point", "11500,11400"
    outcome = cli("adjust", *files(made), *camera)
    assert outcome.status == 1 and "rows run the other way" in outcome.err
    assert "--rows-down" in outcome.err and "turn" not in outcome.err
    document = cli("adjust", *files(made), *camera, "--rows-down", "--turn-over", "--json").json
    assert worst(document, made) < 0.003 and "turn" not in str(document["warnings"])
    assert "--rows-down" in cli("form", files(made)[0], *camera).out


def test_rows_down_given_wrongly(cli, files):
    outcome = cli("adjust", *files(flight(0, 5, control=8)), "--focal", 153, "--rows-down")
    assert outcome.status == 1 and "--no-rows-down" in outcome.err


def test_the_camera_is_asked_for(cli, files):
    words = files(flight(0, 3, control=6))
    for outcome in (
        cli("adjust", *words),
        cli("form", words[0]),
        cli("form", words[0], "--focal", 0.153),
    ):
        assert outcome.status == 1 and "--focal F" in outcome.err
    assert "stripgui form" in cli("inspect", words[0]).err
    assert cli("form", words[0], "--focal", 153, "--principal-point", "-0.01,0.02").status == 0


def test_form_writes_an_ordinary_strip(cli, files, tmp_path):
    made, strip = flight(0, 5, noise=0, control=8), tmp_path / "strip.csv"
    photos, *control = files(made)
    for _ in range(2):
        assert cli("form", photos, "--focal", 153, "-o", strip).status == 0
    assert worst(cli("adjust", strip, *control, "--json").json, made) < 0.003
    for other in (photos, control[1]):
        assert cli("form", photos, "--focal", 153, "-o", other).status == 1


def test_strips_tie_by_their_points_and_not_by_their_photographs(cli, files, tmp_path):
    made = flight(0, 5, noise=0, control=8)
    photos = files(made)[0]
    lines = photos.read_text().splitlines()[1:]
    photos.write_text("strip,photo,id,x,y\n" + "".join(f"{s},{t}\n" for s in "AB" for t in lines))
    document = cli("form", photos, "--focal", 153, "-o", tmp_path / "s.csv", "--json").json
    assert document["files"] == [str(tmp_path / f"s_{name}.csv") for name in "AB"]
    assert [strip["centres"][0] for strip in document["strips"]] == ["PC_A_P01", "PC_B_P01"]
    words = "form", photos, "--focal", 153, "--reject-measurement"
    assert "Name one" in cli(*words, "T20@P02").err and cli(*words, "T20@P02@B").status == 0


def test_the_suspect_is_named_decided_on_and_saved(cli, tmp_path):
    def suspects(*words):
        return [(s["id"], s["photo"]) for s in cli("form", *words, "--json").json["suspects"]]

    assert suspects(*SAMPLE) == [WRONG]
    job, report = tmp_path / "job.stripgui", tmp_path / "report.html"
    first = cli("adjust", *SAMPLE, "--json").json
    assert "T47 on photograph P04" in first["warnings"][0] and first["formation"]["suspects"]
    kept = cli("adjust", *SAMPLE, "--restore-measurement", "T47@P04", "--save", job, "--json").json
    assert kept["points"] != first["points"] and suspects(job) == []
    assert cli("adjust", job, "--json").json == kept
    words = "--reject-measurement", "T47@P04", "--reason", "On a shadow", "--report", report
    assert cli("adjust", job, *words, "--json").json["points"] == first["points"]
    text = report.read_text("utf-8")
    for wanted in ("Strip formation", "P03–P04", "T47 on photograph P04 was rejected", "a shadow"):
        assert wanted in text
    assert "no measurement T47@P09" in cli("form", job, "--reject-measurement", "T47@P09").err


def test_a_damaged_camera_is_refused(cli, tmp_path):
    stripgui.save_project(stripgui.open_sample(SAMPLE[1]), job := tmp_path / "job.stripgui")
    data = json.loads(job.read_text("utf-8"))
    data["strips"][0]["photos"]["kept"] = [["T1", "nowhere"]]
    job.write_text(json.dumps(data))
    assert "damaged" in cli("adjust", job).err


def test_python(files):
    made = flight(0, 5, control=8)
    point, photo = next((id, p) for p, id, *_ in made.rows if id == made.seen_on(2)[9])
    photos, _, control = files(made)
    project = stripgui.read_project(photos, control, camera=stripgui.Camera(153))
    without = stripgui.reject_measurement(project, point, photo)
    assert set(stripgui.adjust(project).ids) - set(stripgui.adjust(without).ids) == {point}
    again = stripgui.restore_measurement(without, point, photo)
    assert stripgui.adjust(again).to_dict() == stripgui.adjust(project).to_dict()
    with pytest.raises(stripgui.StripguiError, match="focal length"):
        stripgui.Camera(float("nan"))


def test_no_slip_of_the_pen_is_blamed_on_a_computed_reading():
    made = flight(0, 8)
    strip, control = formed_strip("A", made.photos(), ""), made.control()
    xyz = strip.xyz.copy()
    xyz[strip.ids.index(control.ids[5]), 0] += 1
    typed, computed = (
        stripgui.adjust(stripgui.Project((replace(strip, xyz=xyz, photos=photos),), control))
        for photos in (None, strip.photos)
    )
    assert "would explain it: x " in typed.to_dict()["suspects"][0]["hint"]
    assert "would explain it: x " not in computed.to_dict()["suspects"][0]["hint"]
