"""A COLMAP model as the strip."""

import sys

import numpy as np
import pytest

import stripgui
from benchmarks import simulate_corridor as sim
from stripgui.errors import AdjustmentError, InputError
from stripgui.files.loading import with_reading
from stripgui.files.points.reading import read_points
from stripgui.project.adjusting import adjust
from stripgui.project.model import Project
from stripgui.remedies import ExchangeAxes


def opened(model, rows=None):
    control = sim.write_gcp_list(rows, model / "other.txt") if rows else model / "gcp_list.txt"
    return stripgui.read_project(model, control)


def error_of(project, scene, method="collocation"):
    """The largest, at the sparse points."""
    done = stripgui.adjust(project.with_settings(method=method))
    rows = [n for n, name in enumerate(done.ids) if name[0] == "P" and name[1:].isdigit()]
    truth = scene.points[[int(done.ids[row][1:]) - 1 for row in rows]] + sim.ORIGIN
    return np.abs(done.coordinates[rows] - truth).max()


def reading(project, name):
    return project.strips[0].xyz[project.strips[0].ids.index(name)]


def test_targets_are_intersected_with_the_distortion(model, scene):
    project = opened(model)
    found = [reading(project, f"G{n + 1}") for n in range(len(scene.targets))]
    assert np.abs(found - scene.own(scene.targets)).max() * 60 < 0.003
    assert project.warnings == []


@pytest.mark.parametrize("seed", range(6))
def test_flat_ground_is_no_mirror_image_whichever_way_z_points(seed, tmp_path, pycolmap):
    scene = sim.corridor(seed, cameras=20, points=100, turn=(0.01, 1.5)[seed % 2], bending=0.3)
    project = opened(sim.write_model(scene, tmp_path))
    assert error_of(project, scene) < 0.1
    assert error_of(project.with_settings(turn_over=True), scene, "harris") < 0.1
    assert not any("exchanged" in text for text in adjust(project).warnings)


def test_exchanged_columns_show_in_the_cameras(model, scene):
    rows = [[row[1] - 4_046_000, row[0] + 4_046_000, *row[2:]] for row in scene.gcp_rows()]
    with pytest.raises(AdjustmentError, match="cameras would look up") as caught:
        adjust(opened(model, rows))
    assert isinstance(caught.value.remedies[0], ExchangeAxes)
    accepted = adjust(opened(model, rows).with_settings(turn_over=True))
    assert any("cameras would look up" in text for text in accepted.warnings)


def test_the_centre_line_runs_under_the_cameras(tmp_path, pycolmap):
    scene = sim.corridor(cameras=28, points=25, turn=3.0)  # Too few points to show a line.
    scene.targets = scene.targets[[0, 1, 4, 7, 8, 11, 14, 15]]
    scene.points = scene.points[:20]
    strip = adjust(opened(sim.write_model(scene, tmp_path))).strips[0]
    truth = (scene.centres + sim.ORIGIN) @ [1, 1j, 0]
    assert np.abs(strip.cameras - truth).max() < 1
    # The line is drawn only as far as there are points.
    assert np.abs(truth[1:-1, None] - strip.axis).min(axis=1).max() < 4


def test_bad_rows_are_named_and_left_out(model, scene):
    rows = scene.gcp_rows()
    of = {f"G{n}": [row for row in rows if row[6] == f"G{n}"] for n in range(1, 17)}
    of["G5"][1][4] += 25
    of["G6"][0][4] = sim.HEIGHT + 3
    of["G7"][2][5] = "IMG_9999.jpg"
    of["G9"][0][4] += 60
    gone = of["G8"][1:] + of["G9"][2:]
    project = opened(model, rows := [row for row in rows if row not in gone])
    lines = rows.index(of["G5"][1]) + 2, rows.index(of["G6"][0]) + 2
    said = "\n".join(project.warnings)
    assert f"G5 in {of['G5'][1][5]} (line {lines[0]}) misses the other rays by 2" in said
    assert f"G6 in {of['G6'][0][5]} (line {lines[1]}): the pixel lies outside the image" in said
    assert "1 image that the model lacks: IMG_9999.jpg" in said
    assert f"seen only once cannot be intersected, and was left out: G8 in {of['G8'][0][5]}" in said
    assert "the rays of G9 do not meet" in said
    assert len(project.warnings) == 5
    assert not {"G8", "G9"} & {*project.strips[0].ids}
    for n in (5, 6, 7):
        assert reading(project, f"G{n}") == pytest.approx(scene.own(scene.targets)[n - 1], abs=1e-4)


def test_two_rows_of_one_image_are_no_intersection(model, scene):
    first, *rows = (row for row in scene.gcp_rows() if row[6] != "G1" or row[5] == sim.image(0))
    project = opened(model, [first, [*first[:3], 50, 60, *first[5:]], *rows])
    assert "G1" not in project.strips[0].ids
    assert "the rays of G1 do not meet" in project.warnings[0]


def test_a_list_for_other_images_is_refused(model, scene):
    with pytest.raises(InputError, match="pixels lie outside the images, which are 1200 × 900"):
        opened(model, [[*r[:3], 4 * r[3], 4 * r[4], *r[5:]] for r in scene.gcp_rows()])
    with pytest.raises(InputError, match="that the model lacks"):
        opened(model, [[*r[:5], f"X{r[5]}", r[6]] for r in scene.gcp_rows()])


def test_a_target_may_have_the_id_of_a_sparse_point(model, scene):
    project = opened(model, [[*row[:6], row[6].replace("G", "P")] for row in scene.gcp_rows()])
    assert reading(project, "P3") == pytest.approx(scene.own(scene.targets)[2], abs=1e-4)
    assert reading(project, "P3 (own)") == pytest.approx(scene.own(scene.points)[2], abs=1e-6)


def test_control_may_be_the_cameras(model, scene, save):
    rows = [[sim.image(n)[: 8 + 4 * (n % 2)], *p] for n, p in enumerate(scene.centres + sim.ORIGIN)]
    control = save(sim.text(rows, "id easting northing height\n"))
    project = stripgui.read_project(model, control)
    assert error_of(project, scene, "auto") < 0.3 < error_of(project, scene, "harris")
    assert any("do not lean the verticals" in text for text in adjust(project).warnings)


def test_cameras_on_one_line_leave_the_roll_in_doubt(tmp_path, save, pycolmap):
    scene = sim.corridor(points=200, turn=0.01, bending=0.01)
    rows = [[sim.image(n), *place] for n, place in enumerate(scene.centres + sim.ORIGIN)]
    control = save(sim.text(rows, "id easting northing height\n"))
    project = stripgui.read_project(sim.write_model(scene, tmp_path), control)
    said = " ".join(adjust(project.with_settings(method="similarity")).warnings)
    assert "lies on one line" in said
    assert "exchanged" not in said


def test_the_control_may_come_first_and_a_project_needs_no_files(model, scene, tmp_path):
    project = with_reading(Project(), read_points(model / "gcp_list.txt"))
    stripgui.save_project(project, path := tmp_path / "job.stripgui")
    project = with_reading(stripgui.load_project(path), read_points(model / "images.txt"))
    stripgui.save_project(project, path)
    (model / "images.txt").unlink()
    again = with_reading(stripgui.load_project(path), read_points(model / "gcp_list.txt"))
    expected = stripgui.adjust(project).coordinates
    assert np.array_equal(stripgui.adjust(again).coordinates, expected)
    assert error_of(again, scene) < 0.2


def test_two_models_share_only_their_targets(model, scene, tmp_path):
    other = sim.write_model(scene, tmp_path / "other")
    first, second = stripgui.read_project([model, other], model / "gcp_list.txt").strips
    assert {*first.ids} & {*second.ids} == {f"G{n}" for n in range(1, 17)}


@pytest.mark.parametrize("suffix", [".bin", ".txt"])
@pytest.mark.parametrize("part", ["cameras", "images", "points3D", "frames", "rigs"])
def test_a_cut_file_is_refused(model, pycolmap, tmp_path, part, suffix):
    (whole := tmp_path / "sparse" / "0").mkdir(parents=True)
    own = pycolmap.Reconstruction(str(model))
    (own.write_binary if suffix == ".bin" else own.write_text)(str(whole))
    assert len(read_points(tmp_path).strip.ids) == own.num_points3D()
    data = (file := whole / f"{part}{suffix}").read_bytes()
    for damaged in (data[: len(data) * 3 // 4], b"\xff" * 200, b""):
        file.write_bytes(damaged)
        with pytest.raises(InputError, match=r"cut short|damaged|has no"):
            read_points(whole)


def test_without_pycolmap_the_message_says_how_to_get_it(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "pycolmap", None)
    outcome = cli("adjust", "--sample", "simulated-corridor")
    assert outcome.status == 1
    assert "pip install pycolmap" in outcome.err


def test_a_models_own_files_are_never_overwritten(model, cli):
    control = model / "gcp_list.txt"
    outcome = cli(
        "adjust", model, "--control", control, "--save", model / "images.txt", "--overwrite"
    )
    assert "is an input of this job" in outcome.err


@pytest.mark.parametrize("method", ["harris", "auto"])
def test_a_real_corridor(shared, cli, pycolmap, method):
    job = shared / "reconstructions" / "corridor"
    words = "adjust", job / "sparse", "--control", job / "gcp_list.txt", "--json"
    result = cli(*words, "--method", method).json
    assert sum(point["use"]["plan"] == "check" for point in result["points"]) == 30
    assert (np.array(result["rms"]["check"]) <= [0.05, 0.05, 0.10]).all()


def test_a_real_wrong_row(shared, pycolmap):
    job = shared / "reconstructions" / "shore"
    warnings = stripgui.read_project(job / "sparse", job / "gcp_list.txt").warnings
    (missed,) = [text for text in warnings if "misses" in text]
    assert "gcp04 in IMG_0031.jpg" in missed
