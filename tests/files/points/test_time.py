"""The column that orders a route."""

import numpy as np
import pytest

from stripgui.errors import InputError
from stripgui.files.project_file.document import load_project, save_project
from stripgui.project import edits
from stripgui.project.model import Project


def route(heading, *times):
    rows = (f"P{i},{10 * i}.5,{i * i}.5,3.5,{time}" for i, time in enumerate(times))
    return "\n".join([f"id,x,y,z,{heading}", *rows])


@pytest.mark.parametrize("heading", ["time", "Timestamp", "gps_time", "GpsTime", "Time (s)", "t"])
def test_times_are_read_under_their_usual_headings(read, heading):
    reading = read(route(heading, 0.4, 1.7e18, 0.2))
    assert reading.strip.time.tolist() == [0.4, 1.7e18, 0.2]
    assert reading.plain and not reading.warnings


def test_any_column_can_be_named_as_the_time(read):
    assert read(route("exposure time", 3, 1, 2)).strip.time is None
    named = read(route("frame", 3, 1, 2), columns=("id", "x", "y", "z", "time"))
    assert named.strip.time.tolist() == [3, 1, 2]


@pytest.mark.parametrize("times", [("23:59:58", "00:00:03"), ("dawn", "noon"), (5, 5), (5, "")])
def test_times_that_give_no_order_are_ignored_with_a_note(read, times):
    reading = read(route("time", *times))
    assert reading.strip.time is None and len(reading.strip.ids) == 2
    assert "ignored" in reading.warnings[0]


def test_a_slip_in_one_time_leaves_it_blank(read):
    reading = read(route("time", 1, "2..0", 3))
    np.testing.assert_array_equal(reading.strip.time, [1, np.nan, 3])
    assert "line 3" in reading.warnings[0]


def test_times_also_name_points_that_have_no_ids(read):
    strip = read("timestamp,x,y,z\n0.50,1,2,3\n0.75,4,5,6").strip
    assert (list(strip.ids), strip.time.tolist()) == (["0.50", "0.75"], [0.5, 0.75])


def test_times_follow_their_points_through_repeats_edits_and_saving(read, tmp_path):
    text = route("time", 1, 2, "") + "\nP0,0.5,0.5,3.5,1\nP1,90.5,0.5,3.5,9"
    project = Project(strips=(read(text, repeats="last").strip,))
    project = edits.correct(project, "P0", "x", 0.25, "points")
    save_project(project, path := tmp_path / "job.stripgui")
    strip = load_project(path).strips[0]
    assert list(strip.ids) == ["P0", "P2", "P1"]
    np.testing.assert_array_equal(strip.time, [1, np.nan, 9])
    path.write_text(path.read_text().replace('["P2", null]', '["P3", null]'))
    with pytest.raises(InputError, match="times of strip points"):
        load_project(path)
