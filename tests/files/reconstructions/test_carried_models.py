"""A COLMAP model, carried to the ground."""

import numpy as np
import pytest

import stripgui
from benchmarks import simulate_corridor as sim
from stripgui.errors import OutputError


def adjusted(model, method="auto"):
    project = stripgui.read_project(model, model / "gcp_list.txt")
    return stripgui.adjust(project.with_settings(method=method))


def read_back(pycolmap, folder):
    model = pycolmap.Reconstruction(str(folder))
    model.update_point_3d_errors()
    return model


@pytest.mark.parametrize("method", ["harris", "collocation", "schut-joint"])
def test_points_and_poses_stay_together(model, scene, pycolmap, tmp_path, method):
    (done := adjusted(model, method)).apply(model, tmp_path / "out")
    before, after = read_back(pycolmap, model), read_back(pycolmap, tmp_path / "out")
    errors = [one.compute_mean_reprojection_error() for one in (before, after)]
    assert abs(errors[1] - errors[0]) < 0.3
    assert after.compute_num_observations() == before.compute_num_observations()
    for number, point in after.points3D.items():
        assert point.xyz == pytest.approx(done.coordinates[done.ids.index(f"P{number}")], abs=1e-3)
    centres = [after.images[n + 1].projection_center() for n in range(len(scene.centres))]
    assert np.abs(centres - (scene.centres + sim.ORIGIN)).max() < 0.5


def test_a_solution_that_the_cameras_cannot_follow_is_named(model, scene, tmp_path):
    assert "distorts" not in adjusted(model).apply(model, tmp_path / "out")[-1]
    rows = [
        [*row[:2], row[2] + ((row[0] - sim.ORIGIN[0]) / 60) ** 2, *row[3:]]
        for row in scene.gcp_rows()
    ]
    sim.write_gcp_list(rows, model / "gcp_list.txt")
    assert "distorts" in adjusted(model, "harris").apply(model, tmp_path / "out")[-1]


def test_a_rig_stays_rigid_and_binary_stays_binary(model, scene, pycolmap, tmp_path):
    """Images 1 and 2 become one frame, of two cameras 18 m apart."""
    own = pycolmap.Reconstruction(str(model))
    own.write_text(str(model))

    def cells(pose):
        x, y, z, w = pose.rotation.quat
        return [w, x, y, z, *pose.translation]

    poses = {number: image.cam_from_world() for number, image in own.images.items()}
    offset = cells(poses[2] * poses[1].inverse())
    rigs = [[1, 1, "CAMERA", 1], [2, 2, "CAMERA", 2, "CAMERA", 3, 1, *offset]]
    frames = [[1, 2, *cells(poses[1]), 2, "CAMERA", 2, 1, "CAMERA", 3, 2]]
    frames += [[n, 1, *cells(poses[n]), 1, "CAMERA", 1, n] for n in poses if n > 2]
    (model / "rigs.txt").write_text(sim.text(rigs))
    (model / "frames.txt").write_text(sim.text(frames))
    lens = (model / "cameras.txt").read_text().splitlines()[-1]
    (model / "cameras.txt").write_text("".join(f"{n}{lens[1:]}\n" for n in (1, 2, 3)))
    images = (model / "images.txt").read_text()
    for n in (1, 2):
        images = images.replace(f" 1 IMG_000{n}", f" {n + 1} IMG_000{n}")
    (model / "images.txt").write_text(images)
    pycolmap.Reconstruction(str(model)).write_binary(str(model))
    adjusted(model).apply(model, out := tmp_path / "out")
    assert not list(out.glob("*s.txt"))
    after = read_back(pycolmap, out)
    assert after.num_frames() == len(scene.centres) - 1
    base = after.images[2].projection_center() - after.images[1].projection_center()
    assert base == pytest.approx(scene.centres[1] - scene.centres[0], abs=0.1)
    assert after.compute_mean_reprojection_error() < 0.6


def test_only_an_earlier_output_is_replaced(model, scene, tmp_path):
    done, other = adjusted(model), sim.write_model(scene, tmp_path / "other")
    for overwrite in (False, True):
        with pytest.raises(OutputError, match="is an input"):
            done.apply(other, model, overwrite=overwrite)
        with pytest.raises(OutputError, match="is an input"):
            done.apply(other / "images.txt", other, overwrite=overwrite)
    with pytest.raises(OutputError, match="did not write"):
        done.apply(model, other)
    done.apply(model, other, overwrite=True)
    done.apply(model, other)
    assert (other / "gcp_list.txt").exists()
    assert "EPSG:32617" in (other / "stripgui.txt").read_text()
    with pytest.raises(stripgui.StripguiError, match="not in the coordinates"):
        done.apply(other, tmp_path / "twice")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model", "other"]
    assert not list(other.glob(".*"))
