"""Frames that a spatial similarity has levelled, and brought to the ground's scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame, planar
from stripgui.strip.geometry.shape import Shape


def levelled(fit: LeastSquaresFit, shapes: Sequence[Shape]) -> list[Frame]:
    """As the similarity `fit` has them, but for any reduction to the curved Earth."""
    frames = []
    for shape, model, parameters in zip(shapes, fit.models, fit.parameters, strict=True):
        rough = replace(model.frame, reduction=None)
        placed = model.apply(parameters, rough.to_axis(shape.centre + rough.reach * np.eye(4, 3)))
        level = (placed[:3] - placed[3]).T / rough.reach
        frame = Frame.of(shape, level, float(placed[3, 2] - level[2] @ shape.centre))
        marks = frame.from_axis(np.array([[0, 0, 0], [frame.reach, 0, 0]]))
        origin, ahead = planar(model.apply(parameters, rough.to_axis(marks)))
        frame = frame.placed(complex(origin), complex((ahead - origin) / frame.reach))
        frames.append(replace(frame, model_heights=True))
    return frames
