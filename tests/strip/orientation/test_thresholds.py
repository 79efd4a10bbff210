"""Each threshold of the approximate orientation, from both sides."""

from types import SimpleNamespace

import numpy as np
import pytest

from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.orientation.approximate import _choose
from stripgui.strip.orientation.vertical_scale import MODEL
from tests.strip.support import readings, run, said, spoiled, strip


@pytest.mark.parametrize(("share", "on_the_pair"), [(0.045, True), (0.055, False)])
def test_harris_leaves_the_farthest_pair_once_it_would_turn_the_strip(share, on_the_pair):
    project = strip(heading=0).project
    ground = planar(project.control.coordinates)
    apart = np.abs(ground[:, None] - ground)
    one, other = divmod(apart.argmax(), len(ground))
    project = spoiled(project, project.control.ids[one], "northing", share * apart.max())
    fit = run(project, heights="ground").basis.fit
    frame = fit.frames[0]
    placed = planar(frame.place(frame.to_axis(fit.observations.xyz)))
    assert (abs(placed[other] - ground[other]) < 1e-6) == on_the_pair


@pytest.mark.parametrize(
    ("resembles", "lean", "expected"),
    [(True, -1.9, "ground"), (True, -2.1, "model"), (False, 1.1, "ground"), (False, 0.9, "model")],
)
def test_a_z_near_the_grounds_heights_decides_a_close_call(resembles, lean, expected):
    fits = SimpleNamespace(
        score=lambda scale: lean * (scale == MODEL),
        resembles_heights=lambda: resembles,
        smaller=None,
        alike=False,
        z_is_constant=False,
    )
    assert _choose(fits, "auto", False, 0.0, []) == expected


def odd(project, factor):
    stretched = readings(project, lambda xyz: xyz * [1, 1, factor])
    return bool(said(run(stretched, heights="ground"), "neither in ground units"))


@pytest.mark.parametrize(("factor", "expected"), [(1.18, False), (1.22, True)])
def test_a_scale_of_z_is_odd_once_it_adds_a_fifth_to_the_relief(factor, expected):
    assert odd(strip(relief=5).project, factor) == expected


@pytest.mark.parametrize(("times", "expected"), [(4.5, False), (5.5, True)])
def test_a_scale_of_z_is_odd_once_the_usual_ones_fit_five_times_worse(times, expected):
    project = strip(relief=2, bias=0, noise=0).project
    xyz, count = project.strips[0].xyz, len(project.control.ids)
    x, y, z = (xyz[:count] - xyz[:count].mean(axis=0)).T
    trend = np.column_stack([x**0, x, y, x * x, x * y])
    basis = np.linalg.qr(np.column_stack([trend, z, np.cos(np.arange(count))]))[0]
    # Read at 1.5 times its scale, z adds half of the relief that the trend leaves.
    noise = abs(basis[:, 5] @ z) / 2 / np.sqrt(times**2 - 1) * basis[:, 6]
    for name, error in zip(project.control.ids, noise, strict=True):
        project = spoiled(project, name, "height", error)
    assert odd(project, 1.5) == expected
