"""TUM and KITTI trajectories, in and out."""

import laspy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stripgui
from benchmarks import simulate_corridor as sim
from stripgui.errors import AdjustmentError, InputError
from stripgui.files.loading import with_reading
from stripgui.files.points.reading import read_points
from stripgui.project.entries import Entry, entered

TIME, TRUE, ATTITUDES, OWN, TURNS = sim.route()
TRUE = TRUE + sim.ORIGIN
HELD = np.linspace(0, len(TIME) - 2, 12).astype(int)
AXES = {
    "z up": Rotation.identity(),
    "z down": Rotation.from_euler("x", 180, degrees=True),
    "y down": Rotation.from_euler("x", 90, degrees=True),
    "askew": Rotation.from_rotvec([2.0, -1.0, 0.7]),
}


def written(save, form="tum", lie=AXES["y down"], own=OWN, time=TIME):
    xyz, turns = lie.apply(own), lie * TURNS
    if form == "tum":
        rows = ([f"{t:.4f}", *p, *q] for t, p, q in zip(time, xyz, turns.as_quat(), strict=True))
        return save(sim.text(rows, "# timestamp tx ty tz qx qy qz qw\n"), "route.txt")
    rows = np.dstack([turns.as_matrix(), xyz]).reshape(-1, 12)
    numbered = np.column_stack([np.arange(len(rows)), rows])
    return save(sim.text(numbered if form == "numbered" else rows), "route.txt")


def control(save, ids=HELD, ground=TRUE[HELD], heading="id"):
    rows = ([str(name), *place] for name, place in zip(ids, ground, strict=True))
    return save(sim.text(rows, f"{heading} easting northing height\n"), "control.txt")


def adjusted(route, control):
    return stripgui.adjust(stripgui.read_project(route, control).with_settings(method="auto"))


def error_of(done, truth=TRUE):
    return np.abs(done.coordinates[: len(truth)] - truth).max()


@pytest.mark.parametrize("axes", AXES)
@pytest.mark.parametrize("relief", [0, 6])
def test_no_way_of_z_is_a_mirror_image(save, axes, relief):
    _, true, _, own, _ = sim.route(relief=relief)
    done = adjusted(written(save, "kitti", AXES[axes], own), control(save, ground=true[HELD]))
    assert error_of(done, true) < 0.05
    above = done.transform(AXES[axes].apply(own[:1] + np.array([0, 0, 5])), time=[0])
    assert above[0, 2] == pytest.approx(true[0, 2] + 5, abs=0.02)
    doubted = any("which side of the strip is up" in text for text in done.to_dict()["warnings"])
    assert doubted == (not relief)


def test_exchanged_columns_show_in_the_relief(save):
    with pytest.raises(AdjustmentError, match="seem to be exchanged"):
        adjusted(written(save), control(save, ground=(TRUE - sim.ORIGIN)[HELD][:, [1, 0, 2]]))


def test_control_by_frame_or_by_time(save):
    between, ground = TIME[HELD] + 0.125, (TRUE[HELD] + TRUE[HELD + 1]) / 2
    # These ids would do as frame numbers too.
    timed = [f"{n} {t}" for n, t in enumerate(between)]
    for arguments in ((), (TIME[HELD],), (between, ground, "time"), (timed, ground, "id time")):
        assert error_of(adjusted(written(save), control(save, *arguments))) < 0.05
    padded = control(save, [f"{n:06}" for n in HELD])
    assert error_of(adjusted(written(save, "numbered"), padded)) < 0.05


def test_numbers_that_may_be_frames_or_seconds_go_by_the_fit(save):
    route = written(save, time=2.0 * np.arange(len(TIME)))
    done = adjusted(route, control(save))
    assert error_of(done) < 0.05
    assert "by its ids, as frame numbers" in done.project.warnings[0]


def test_a_point_that_was_typed_in_is_no_pose(save):
    project = stripgui.read_project(written(save))
    project = entered(project, "route", [Entry(None, "mast", {"x": 1.0, "y": 2.0, "z": 3.0})])
    project = with_reading(project, read_points(control(save)))
    assert project.strips[0].targets == tuple(map(str, HELD))


def test_no_position_is_made_up_in_a_gap(save):
    route = written(save, time=TIME + 50 * (TIME[200] < TIME))
    project = stripgui.read_project(route, control(save, [TIME[3], TIME[200] + 20], TRUE[:2]))
    assert project.strips[0].targets == (str(TIME[3]),)
    assert "has a gap at that time" in project.warnings[0]


@pytest.mark.parametrize("form", ["tum", "kitti", "numbered"])
def test_poses_are_carried(save, tmp_path, form):
    done = adjusted(route := written(save, form), control(save))
    assert done.apply(route, tmp_path / "out.txt") == ()
    rows = np.loadtxt(tmp_path / "out.txt")
    if form == "tum":
        assert rows[:, 0].tolist() == TIME.tolist()
        xyz, turns = rows[:, 1:4], Rotation.from_quat(rows[:, 4:])
    else:
        assert rows.shape[1] == 12 + (form == "numbered")
        matrices = rows[:, -12:].reshape(-1, 3, 4)
        xyz, turns = matrices[:, :, 3], Rotation.from_matrix(matrices[:, :, :3])
    assert np.abs(xyz - done.coordinates[: len(xyz)]).max() < 1e-3
    assert (turns * ATTITUDES.inv()).magnitude().max() < 0.001


def test_a_cloud_on_a_route_goes_by_its_time(save, tmp_path):
    """Where the route crosses itself, its two passes are a metre apart."""
    done = adjusted(written(save, lie=AXES["z up"]), control(save))
    beside = np.array([3.0, 4.0, 1.0])

    def carried(time):
        cloud = laspy.create(point_format=1)
        cloud.header.scales = [1e-4] * 3
        cloud.xyz, cloud.gps_time = OWN + TURNS.apply(beside), time
        cloud.write(tmp_path / "in.las")
        notes = done.apply(tmp_path / "in.las", tmp_path / "out.las")
        errors = laspy.read(tmp_path / "out.las").xyz - TRUE - ATTITUDES.apply(beside)
        return np.abs(errors).max(), " ".join(notes)

    error, notes = carried(TIME)
    assert error < 0.05
    assert "Without a time" not in notes
    for other_clock in (0 * TIME, TIME - 1e9, np.roll(TIME, 100)):
        error, notes = carried(other_clock)
        assert error > 0.2
        assert "Without a time that fits the route's" in notes


def test_a_bad_line_is_named(save):
    text = written(save).read_text()
    with pytest.raises(InputError, match=r"line 401: .* cut short"):
        read_points(save(text[:-40], "cut.txt"))
    lines = text.splitlines()
    for bad, cause in (("5 1 2 3 0 0 0 0", "holds no pose"), ("5 1 2 x 0 0 0 1", "is no number")):
        with pytest.raises(InputError, match=f"line 51: .*{cause}"):
            read_points(save("\n".join([*lines[:50], bad, *lines[50:]]), "bad.txt"))
    with pytest.raises(InputError, match=r"line 1: .*is no number"):
        read_points(save("\n".join(["5 ? 2 3 0 0 0 1", *lines[1:]]), "first.txt"))


def test_a_table_is_no_trajectory(save):
    table = save("id,x,y,z,a,b,c,d\n" + "".join(f"{n},{n},{n * n},3,0,0,0,1\n" for n in range(9)))
    assert read_points(table, "strip").form == "table"


def test_real_routes(shared):
    hook = shared / "routes" / "hook"
    done = adjusted(hook / "poses_kitti.txt", hook / "control_0.csv")
    table = adjusted(hook / "strip.csv", hook / "control_0.csv")
    assert done.ids == table.ids
    assert np.abs(done.coordinates - table.coordinates).max() < 0.05
    desk = read_points(shared / "routes" / "desk_tum.txt").strip
    assert desk.ids[1] == "1311868171.331406"
    assert desk.xyz[1].tolist() == [0.0144578, 0.0064183, -0.0057602]
