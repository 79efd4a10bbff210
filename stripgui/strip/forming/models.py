"""Relative orientation of two photographs, and the transfer of scale between two models.

The rays p and q of a point lie in one plane with the base b:

    b . (p x R q) = 0

Divided by its gradient on the photographs, the left side is the y-parallax. The five unknowns are
the rotation R and the direction of b. All lengths on a photograph are in focal lengths.
"""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats

UNKNOWNS = 5
# A y-parallax or a relative misclosure beyond these is no noise: 0.5 mm, and 2% of the height.
GROSS, _GROSS_MISCLOSURE = 3e-3, 0.02
# Nor is one that is this many times the typical one.
_ATYPICAL = 6.0
# With a third of the points wrong, one of so many samples of five is all but surely clean.
_SAMPLES = 120
_SAMPLING_STEPS, _MOST_STEPS, _SETTLED = 4, 40, 1e-9
# Points that magnify their errors so much into the angles lie on one line, or at one place.
_DEGENERATE = 3000.0
_SIMILARITY_POINTS = 24
# A tilt shifts the picture as a base does, so the base may lie these degrees off the shift. They
# are tried unless the first model is as close, and leans as little, as those of a survey flight.
_SWINGS, _CLOSE, _USUAL_LEAN = (0, 45, -45, 90), 3e-4, 0.15
# Misfits below this are all alike. A few points may fit a false model closely by chance.
_EXACT, _FEW = 1e-6, 9
# The share of the points that must be below the cameras; a few may be wrong.
_IN_FRONT = 0.75


@dataclass(frozen=True, eq=False)
class Model:
    """`rotation` turns the right photograph's rays into the left one's system, in which `base` is
    a unit vector. `weakness` is the worst angle's error for a y-parallax of one."""

    rotation: Floats
    base: Floats
    weakness: float

    def parallaxes(self, left: Floats, right: Floats) -> Floats:
        """Of the points at `left` and `right`, both (n, 2)."""
        return _linearised(self.rotation, self.base, _rays(left), _rays(right))[0]

    def depths(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """How far each point is below each projection centre along its axis, in bases."""
        p, q = _rays(left), _rays(right) @ self.rotation.T
        # Seen square to the base, so that a y-parallax does not pass for an x-parallax.
        plane = np.array([self.base, _square_to(self.base)[1]])
        (px, pz), (qx, qz) = plane @ p.T, plane @ q.T
        area = px * qz - qx * pz
        area[area == 0] = np.inf
        return qz / area, pz / area


def _rays(uv: Floats) -> Floats:
    return np.column_stack([uv, np.full(len(uv), -1.0)])


def skew(vector: Floats) -> Floats:
    """The matrices (..., 3, 3) that take the cross product of `vector` with another."""
    matrix = np.zeros((*vector.shape, 3))
    matrix[..., [2, 0, 1], [1, 2, 0]] = vector
    matrix[..., [1, 2, 0], [2, 0, 1]] = -vector
    return matrix


def _turn(angles: Floats) -> Floats:
    half = skew(angles / 2)
    return np.linalg.solve(np.eye(3) - half, np.eye(3) + half)


def plane_similarity(left: Floats, right: Floats) -> tuple[complex, complex]:
    """The turn and the shift that lay the right photograph on the left one, by medians."""
    chosen = slice(None, None, -(-len(left) // _SIMILARITY_POINTS))
    one, other = left[chosen] @ [1, 1j], right[chosen] @ [1, 1j]
    # The angle of each product is the turn that two points ask for. Near ones say little.
    products = ((one[:, None] - one) * (other[:, None] - other).conj()).ravel()
    sizes = np.abs(products)
    products = products[sizes >= np.median(sizes)]
    rough = np.exp(1j * np.angle(np.exp(1j * np.angle(products)).sum()))
    turn = rough * np.exp(1j * np.median(np.angle(products / rough)))
    shifts = one - turn * other
    return complex(turn), complex(np.median(shifts.real), np.median(shifts.imag))


def _linearised(rotation: Floats, base: Floats, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """The y-parallaxes, and their derivatives (n, 5) by three angles and by two of the base."""
    q, across = q @ rotation.T, skew(base)
    by_left, by_right = q @ across.T, p @ across
    gradient = (by_left[:, :2] ** 2).sum(1) + ((by_right @ rotation)[:, :2] ** 2).sum(1)
    size = np.sqrt(np.maximum(gradient / 2, 1e-18))
    by_angles = (skew(q) @ by_right[:, :, None])[:, :, 0]
    by_base = (skew(q) @ p[:, :, None])[:, :, 0] @ _square_to(base).T
    return (p * by_left).sum(1) / size, np.hstack([by_angles, by_base]) / size[:, None]


def _square_to(base: Floats) -> Floats:
    level = np.array([-base[1], base[0], 0.0]) / (np.hypot(base[0], base[1]) or 1.0)
    return np.array([level, skew(base) @ level])


def orient_pair(left: Floats, right: Floats, kept: Flags) -> Model | None:
    """From the same points (n, 2) on both photographs; None if they determine no model.

    It starts from the plane similarity, which flat ground does not trouble. Gross errors are passed
    over, unless they are `kept`.
    """
    if len(left) < UNKNOWNS:
        return None
    turn, shift = plane_similarity(left, right)
    if not abs(shift) > GROSS:
        return None
    rotation = np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]])
    # The misfit of the better half, or of all where none can be spared.
    half, fits = min((len(left) + UNKNOWNS) // 2, len(left) - 1), []
    for swing in _SWINGS:
        way = shift / abs(shift) * np.exp(1j * np.radians(swing))
        model = _from(rotation, np.array([way.real, way.imag, 0]), left, right, kept)
        if model:
            misfit = float(np.partition(np.abs(model.parallaxes(left, right)), half)[half])
            if not swing and misfit < _CLOSE and _lean(model) < _USUAL_LEAN:
                return model
            fits.append((max(misfit, _CLOSE if len(left) < _FEW else _EXACT), model))
    # Flat ground allows a second solution that fits as well, with the cameras far from level.
    best = min((misfit for misfit, _ in fits), default=0.0)
    return min((m for misfit, m in fits if misfit <= _ATYPICAL * best), key=_lean, default=None)


def _lean(model: Model) -> float:
    """The angle between the two cameras' axes, and a share of the base's slope, in radians."""
    return float(np.hypot(*model.rotation[:2, 2]) + abs(model.base[2]) / 3)


def _from(rotation: Floats, base: Floats, left: Floats, right: Floats, kept: Flags) -> Model | None:
    p, q = _rays(left), _rays(right)
    model = _least_squares(rotation, base, p, q)
    if len(p) <= UNKNOWNS + 1 or (
        model and np.abs(model.parallaxes(left, right)).max() < GROSS / 3
    ):
        return model
    rotation, base, sound = _least_median(rotation, base, p, q)
    return _least_squares(rotation, base, p[sound | kept], q[sound | kept]) or model


def _stepped(rotation: Floats, base: Floats, step: Floats) -> tuple[Floats, Floats]:
    base = base + step[3:] @ _square_to(base)
    return _turn(step[:3]) @ rotation, base / np.linalg.norm(base)


def _least_squares(rotation: Floats, base: Floats, p: Floats, q: Floats) -> Model | None:
    for _ in range(_MOST_STEPS):
        parallaxes, design = _linearised(rotation, base, p, q)
        step, _, rank, sizes = np.linalg.lstsq(design, -parallaxes, rcond=None)
        if rank < UNKNOWNS:
            return None
        rotation, base = _stepped(rotation, base, step)
        if np.abs(step).max() < _SETTLED:
            # The condition holds for either sense of the base; the ground is in front for one.
            for sense in (1, -1) if 1 / sizes[-1] < _DEGENERATE else ():
                model = Model(rotation, sense * base, float(1 / sizes[-1]))
                if (np.minimum(*model.depths(p[:, :2], q[:, :2])) > 0).mean() > _IN_FRONT:
                    return model
            return None
    return None


def _least_median(
    rotation: Floats, base: Floats, p: Floats, q: Floats
) -> tuple[Floats, Floats, Flags]:
    """The orientation that suits the better half of the points, and those that agree with it."""
    draws = np.random.default_rng(0).random((_SAMPLES, len(p)))
    samples, half = draws.argpartition(UNKNOWNS)[:, :UNKNOWNS], (len(p) + UNKNOWNS - 1) // 2
    for _ in range(_SAMPLING_STEPS):
        parallaxes, design = _linearised(rotation, base, p, q)
        steps = (np.linalg.pinv(design[samples]) @ -parallaxes[samples][:, :, None])[:, :, 0]
        misfits = np.abs(parallaxes + steps @ design.T)
        typical = np.partition(misfits, half, axis=1)[:, half]
        # A long step is true only to its square, and a wild one can suit a few points by chance.
        best = (typical + 0.01 * (steps**2).sum(axis=1)).argmin()
        rotation, base = _stepped(rotation, base, steps[best])
    return rotation, base, misfits[best] <= max(GROSS, _ATYPICAL * typical[best])


def transfer_scale(before: Floats, after: Floats, kept: Flags) -> float | None:
    """The second model's base over the first one's, from the depths that both give to the same
    points below the photograph that they share. None if no point is in front in both."""
    if not (sound := (before > 0) & (after > 0)).any():
        return None
    ratios = np.log(before[sound] / after[sound])
    apart = np.abs(ratios - np.median(ratios))
    agreed = apart <= max(_GROSS_MISCLOSURE, _ATYPICAL * float(np.median(apart)))
    return float(np.exp(ratios[agreed | kept[sound]].mean()))
