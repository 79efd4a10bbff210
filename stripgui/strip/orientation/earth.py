"""The curved Earth.

Photogrammetry gives Cartesian coordinates, and a map grid with heights is not Cartesian. So each
strip is laid in the topocentric frame at its own middle, and its readings are carried from there to
the grid. The method then runs in the grid, where the control and its residuals are.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import AdjustmentError
from stripgui.findings import Finding
from stripgui.grids import axes_of, horizontal
from stripgui.phrases import length
from stripgui.points import METRES, Control
from stripgui.remedies import ChangeSetting
from stripgui.strip.fitting.fit import ROUNDING, SCANT
from stripgui.strip.fitting.least_squares import LeastSquaresFit, square_sums
from stripgui.strip.geometry.flight_axis import Frame, planar
from stripgui.strip.geometry.reduction import Reduction
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.job import Earth
from stripgui.strip.inputs.observations import HEIGHT, Observations
from stripgui.strip.methods.similarity import fit_similarity
from stripgui.strip.orientation.approximate import Orientation
from stripgui.strip.orientation.levelling import levelled

RADIUS = 6_371_000.0
# The control says flat if the curved Earth leaves this many times the square sum in height, and
# more of it than this many variances. A strip's own bending seldom undoes so much of the drop.
_WORSE, _BEYOND_CHANCE = 4.0, 9.0
# In metres: what the polynomial may miss of the projection, and a drop that is worth a note.
_TOLERANCE, _WORTH_A_NOTE = 2e-5, 0.005
# The strip's tilt and the reduction depend a little on each other.
_PASSES = 3


def on_the_earth(
    orientation: Orientation,
    observations: Observations,
    shapes: Sequence[Shape],
    control: Control,
    earth: Earth,
) -> Orientation:
    """With frames that allow for the curved Earth, if that is asked for or `auto` finds it."""
    if earth != "curved" and not (control.crs and orientation.heights == "model"):
        return orientation
    observations = observations.without(orientation.gross)
    frames = orientation.frames
    try:
        for _ in range(_PASSES if orientation.heights == "model" else 0):
            frames = levelled(
                fit_similarity(observations, _reduced(frames, shapes, control)), shapes
            )
        frames = _reduced(frames, shapes, control)
    except _OffTheMap:
        if earth != "curved":
            return orientation
        raise AdjustmentError(
            f"The Earth's curvature cannot be found: the strip lies outside {control.crs}. Check "
            "the coordinate system.",
            [ChangeSetting("Take the Earth as flat", name="earth", value="flat")],
        ) from None
    curved, flat = (fit_similarity(observations, one) for one in (frames, orientation.frames))
    says_flat = observations.has_heights and _clearly_better(flat, curved)
    if earth == "flat":
        return replace(orientation, should_curve=not says_flat)
    reach = max(frame.length for frame in frames) / 2 * METRES[control.unit]
    drop = reach**2 / (2 * RADIUS)
    size, findings = length(drop / METRES[control.unit], control.unit), list(orientation.findings)
    reduced = "The control shows that the strip is already reduced for the Earth's curvature"
    if says_flat and earth == "auto":
        findings += [Finding("note", f"{reduced}, so the Earth is taken as flat.")]
        return replace(orientation, findings=findings)
    if says_flat:
        remedy = ChangeSetting("Take the Earth as flat", name="earth", value="flat")
        findings += [Finding("warning", f"{reduced}, and now it is so twice.", remedies=(remedy,))]
    elif drop > _WORTH_A_NOTE:
        text = (
            f"The curved Earth is allowed for: it falls {size} from the strip's middle to its ends."
        )
        findings += [Finding("note", text)]
    return replace(orientation, frames=frames, findings=findings)


class _OffTheMap(Exception):
    pass


def _clearly_better(flat: LeastSquaresFit, curved: LeastSquaresFit) -> bool:
    freedom = flat.equations.redundancy[HEIGHT]
    if freedom < SCANT - 1:
        return False
    # Both by the same weights.
    left, worse = (
        square_sums(flat.equations.whiten(fit.observations.misclosures(fit.placed)))[HEIGHT]
        for fit in (flat, curved)
    )
    rounding = (ROUNDING * flat.frames[0].length / flat.equations.noise[HEIGHT]) ** 2
    return bool(
        worse > _WORSE * left
        and worse - left > _BEYOND_CHANCE * max(left / freedom, rounding / 100)
    )


def _reduced(frames: Sequence[Frame], shapes: Sequence[Shape], control: Control) -> list[Frame]:
    reduced = []
    for frame, shape in zip(frames, shapes, strict=True):
        sample = frame.to_axis(shape.sample)
        middle = frame.to_axis(shape.centre)
        half = 1.2 * np.maximum(np.abs(sample - middle).max(axis=0), 0.02 * frame.reach)
        steps = np.linspace(-1, 1, 9)
        nodes = middle + half * np.array(list(product(steps, steps, (-1, 1))))
        moved = _to_grid(frame.place(nodes), frame.place(middle), frame.model_heights, control)
        shift = planar(moved) / frame.rotation
        shifts = np.column_stack([shift.real, shift.imag, moved[:, 2]])
        tolerance = _TOLERANCE / METRES[control.unit] / max(abs(frame.rotation), 1.0)
        reduced.append(replace(frame, reduction=Reduction.through(nodes, shifts, tolerance)))
    return reduced


def _to_grid(points: Floats, middle: Floats, model_heights: bool, control: Control) -> Floats:
    """How far Cartesian points (n, 3) move on the way to the grid. They are given at the grid's
    scale and bearing as those are at the `middle`. Without a system, the Earth is a sphere."""
    from pyproj import CRS, Proj, Transformer

    metres, origin = METRES[control.unit], middle[:2] if control.crs else np.zeros(2)
    crs = control.crs or f"+proj=stere +R={RADIUS} +to_meter={metres}"
    system, axes = horizontal(CRS(crs)), axes_of(crs)
    first, second = axes.to_proj(origin[None])[0]
    projection, ellipsoid = Proj(system), system.ellipsoid
    longitude, latitude = projection(first, second, inverse=True)
    if ellipsoid is None or not np.isfinite([longitude, latitude]).all():
        raise _OffTheMap
    radii = f"+a={ellipsoid.semi_major_metre} +b={ellipsoid.semi_minor_metre}"
    geodetic = Transformer.from_pipeline(
        f"+proj=pipeline +step +inv +proj=topocentric {radii} +lon_0={longitude} +lat_0={latitude} "
        f"+h_0={middle[2] * metres} +step +inv +proj=cart {radii}"
    )

    def grid(local: Floats) -> Floats:
        longitudes, latitudes, heights = geodetic.transform(local[:, 0], local[:, 1], local[:, 2])
        plan = axes.from_proj(np.column_stack(projection(longitudes, latitudes)))
        found = np.column_stack([plan, heights / metres])
        if not np.isfinite(found).all():
            raise _OffTheMap
        return found

    # In one call: pyproj takes an array of one point for a scalar, of which older numpy warns.
    steps = 100 * np.eye(2, 3)
    ahead, behind, centre = np.split(grid(np.vstack([steps, -steps, np.zeros(3)])), [2, 4])
    # The nearest similarity: what a projection distorts beyond that belongs to the reduction.
    left, scales, right = np.linalg.svd((ahead - behind)[:, :2].T / 200)
    offsets = points - middle
    upward = offsets[:, 2] * (1 / scales.mean() if model_heights else metres)
    local = np.column_stack([offsets[:, :2] @ left @ right / scales.mean(), upward])
    return np.asarray(grid(local) - centre - offsets)
