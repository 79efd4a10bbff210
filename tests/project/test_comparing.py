"""Two runs whose difference is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

import stripgui
from stripgui.files.loading import with_crs
from stripgui.project import edits
from stripgui.project.adjusting import adjust
from stripgui.project.comparing import Contrast
from stripgui.report.contrast import movement_text


@pytest.fixture(scope="module")
def project():
    return stripgui.open_sample("simulated-long").with_settings(method="harris")


def test_shifting_the_control_shifts_every_point_and_the_curve(project):
    moved = project.control.coordinates + np.array([0.3, -0.4, 0.2])
    present = adjust(project)
    contrast = Contrast(
        present, adjust(replace(project, control=replace(project.control, coordinates=moved)))
    )
    np.testing.assert_allclose(contrast.shifts, np.tile([-0.3, 0.4, -0.2], (322, 1)), atol=1e-6)
    assert "300 pass points: 0.50 m in position" in movement_text(contrast)
    # Each run's own corrections are the same, since its rough fit takes up the shift.
    apart = contrast.corrections(0) - present.strips[0].corrections
    turned = (0.3 - 0.4j) / present.strips[0].heading
    np.testing.assert_allclose(apart, np.tile([turned.real, turned.imag, 0.2], (121, 1)), atol=1e-5)


def test_points_are_paired_by_id(project):
    (strip,) = project.strips
    other = replace(strip, ids=tuple(strip.ids)[-2::-1], xyz=strip.xyz[-2::-1])
    contrast = Contrast(adjust(project), adjust(replace(project, strips=(other,))))
    assert np.isnan(contrast.shifts[-1]).all()
    assert np.abs(contrast.shifts[:-1]).max() < 0.005
    assert contrast.corrections(0) is not None


def test_what_cannot_be_compared_is_not_drawn(project):
    scaled = edits.scale_strips(edits.scale_strips(project, 0, 2.0), 1, 2.0)
    assert Contrast(adjust(project), adjust(scaled)).corrections(0) is None
    contrast = Contrast(adjust(project), adjust(with_crs(project, "EPSG:32616")))
    assert np.isnan(contrast.shifts).all()
    assert "different coordinate systems" in movement_text(contrast)
