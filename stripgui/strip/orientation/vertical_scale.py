"""At what scale the strip's z is: in ground units, like x and y, or in the wrong unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.points import METRES, Unit
from stripgui.remedies import Remedy, ScaleHeights, ScaleReadings, TakeAsFeet
from stripgui.strip.control_layout.adequacy import require_determined
from stripgui.strip.fitting.fit import Undetermined
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame, typical_length
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.observations import HEIGHT, Observations, Value
from stripgui.strip.methods.harris import Polynomial
from stripgui.strip.orientation.plane_fit import GROSS, gross_errors, improbability

FOOT = METRES["ft"]
# Differences of score: enough to prefer a reading, and enough to refuse the others.
LIKELY, CERTAIN = 3.0, 7.0
# Heights that fit to this share of the strip's length fit as well as any plotter reads.
_FINEST = 1e-5
# A scale is odd if it divides the square sum of every usual one by this, so the misfit by five;
_ODD_GAIN = 25.0
# and if the usual ones miss by this share of the relief. Less is a blunder or a poor calibration.
_ODD_BY = 0.2
# Scales within this share of each other are one; a factor within the next is a known unit's.
_SAME_SCALE, _KNOWN_FACTOR = 0.02, 0.05
# An autograph's z is set to the ground's heights to far better than this share of the length.
_NEAR_HEIGHTS = 0.01
# One strip's z is odd if another scale divides the square sum by this, with this redundancy.
_PLAINLY, _SPARE_IN_BLOCK = 6.0, 8


@dataclass(frozen=True)
class Scale:
    """One way to read z: `factor` times itself, and times the plan's scale if `model`."""

    model: bool
    factor: float = 1.0


GROUND, MODEL = Scale(False), Scale(True)
IN_OTHER_UNITS = tuple(Scale(model, f) for model in (False, True) for f in (FOOT, 1 / FOOT))
DOWNWARD = (Scale(False, -1.0), Scale(True, -1.0))
IGNORED = Scale(False, 0.0)


class HeightFits:
    """Scores each reading of z by how well a plane, or a bent plane, then fits the heights."""

    def __init__(
        self, observations: Observations, frames: Sequence[Frame], shapes: Sequence[Shape]
    ):
        self._frames, self._observations = frames, observations.only(HEIGHT)
        self._length = typical_length(frames)
        parts = zip(frames, observations.by_strip, strict=True)
        self._z = np.concatenate(
            [frame.to_axis(observations.xyz[rows])[:, 2] for frame, rows in parts]
        )
        self._plan_scale = np.array([abs(frame.rotation) for frame in frames])[observations.strip]
        self._known: dict[tuple[LeastSquaresFit, Scale], Floats] = {}
        self._sums: dict[tuple[LeastSquaresFit, Scale], float] = {}
        self._plane = self._fit(3)
        require_determined(self._plane, shapes)
        self._with_gross = self._observations
        self.gross = self._gross_errors()
        if self.gross:
            self._observations = self._observations.without(self.gross)
            self._plane = self._fit(3)
        try:
            self._bent = self._fit(5)
        except Undetermined:
            self._bent = self._plane
        self.freedom = float(self._plane.equations.redundancy[HEIGHT])

    def _fit(self, terms: int) -> LeastSquaresFit:
        return LeastSquaresFit(
            self._observations, [Polynomial(frame, 0, terms) for frame in self._frames]
        )

    def _misclosures(
        self, observations: Observations, scale: Scale, of: Flags | bool = True
    ) -> Floats:
        """With the z of the readings `of` at this scale, and the others ignored."""
        placed = np.zeros((len(self._z), 3))
        placed[:, 2] = of * self._z * scale.factor * (self._plan_scale if scale.model else 1.0)
        return observations.misclosures(placed)

    def _square_sum(self, fit: LeastSquaresFit, scale: Scale) -> float:
        if (fit, scale) not in self._sums:
            residuals = self._residuals(fit, scale)
            self._sums[fit, scale] = float(residuals @ residuals)
        return self._sums[fit, scale]

    def _residuals(self, fit: LeastSquaresFit, scale: Scale) -> Floats:
        """They are linear in the factor, so three solutions give them all."""
        if scale not in (GROUND, MODEL, IGNORED):
            relief = self._residuals(fit, IGNORED)
            return relief + scale.factor * (self._residuals(fit, Scale(scale.model)) - relief)
        if (fit, scale) not in self._known:
            misclosures = self._misclosures(fit.observations, scale)
            self._known[fit, scale] = fit.equations.solve(misclosures)[1][2]
        return self._known[fit, scale]

    def _gross_errors(self) -> dict[Value, bool]:
        """Those of the reading that needs the fewest; a wrong reading makes every hill one."""
        equations = self._plane.equations
        sums = {s: self._square_sum(self._plane, s) for s in (GROUND, MODEL, *IN_OTHER_UNITS)}
        if min(sums.values()) < (2 * GROSS * self._length) ** 2:
            return {}
        options = []
        for scale in (GROUND, MODEL):
            residuals = equations.solve(self._misclosures(self._observations, scale))[1]
            tests = equations.tests(HEIGHT, residuals, False, 0.0)
            found = gross_errors(tests, self._length)
            left = sums[scale]
            if found:
                out = [tests.values.index(value) for value in found]
                joint = np.array([tests.evidence.cross(index)[out, 0, 0] for index in out])
                misfit = tests.evidence.misfit[out, 0]
                left = max(left - float(misfit @ np.linalg.solve(joint, misfit)), 0.0)
            freedom = tests.evidence.redundancy - len(found)
            options.append((improbability(left, freedom, self._length, GROSS / 10), found))
        return min(options, key=lambda option: option[0])[1]

    def score(self, scale: Scale, finest: float = _FINEST) -> float:
        """Lower is better; a difference of 3 is odds of 20 to 1. To fit better than `finest`, a
        share of the strip's length, earns nothing."""
        flat, bent = self._square_sum(self._plane, scale), self._square_sum(self._bent, scale)
        left = float(self._bent.equations.redundancy[HEIGHT])
        bends = self.freedom - left
        if min(left, bends) < 0.5 or (flat - bent) / bends < bent / left:
            return improbability(flat, self.freedom, self._length, finest)
        # The bending is as likely as its size makes it, and the rest as its own.
        return improbability(flat - bent, bends, self._length, finest) + improbability(
            bent, left, self._length, finest
        )

    def follows_relief(self, scale: Scale) -> bool:
        """Whether z at this scale at least halves the misfit. Over flat ground z is mere noise,
        and the smallest scale fits best without being right."""
        return self.score(IGNORED) - self.score(scale) > max(LIKELY, self.freedom * math.log(2))

    def odd_scale(self) -> Scale | None:
        """The factor at which z fits, if that is plainly none of the usual ones."""
        fit = self._bent if self._bent.equations.redundancy[HEIGHT] > 3.5 else self._plane
        freedom = float(fit.equations.redundancy[HEIGHT]) - 1
        options = []
        for model in (False, True)[: 1 + self._observations.is_block] if freedom > 1.5 else ():
            relief, rest = self._residuals(fit, IGNORED), self._residuals(fit, Scale(model))
            if size := float(((rest - relief) ** 2).sum()):
                scale = Scale(model, float((relief * (relief - rest)).sum()) / size)
                options.append((self._square_sum(fit, scale), scale))
        if not options:
            return None
        left, scale = min(options, key=lambda option: option[0])
        usual = (GROUND, MODEL, IGNORED, *IN_OTHER_UNITS, *DOWNWARD)
        least = min(self._square_sum(fit, one) for one in usual)
        left = max(left, freedom * (_FINEST * self._length) ** 2)
        # A wrong height on the one hill mimics a scale, but cannot win by this much everywhere.
        plain = least > left * max(_ODD_GAIN, math.exp(2 * CERTAIN / freedom))
        off = least > _ODD_BY**2 * self._square_sum(fit, IGNORED)
        return scale if plain and off else None

    def odd_strip(self) -> tuple[int, float] | None:
        """The one strip of a block whose z plainly fits only at another scale than the others',
        and the factor that it lacks. Its hills pass for gross errors, so none is left out."""
        observations, fit = self._with_gross, self._bent
        if self.gross:
            try:
                fit = LeastSquaresFit(
                    observations, [Polynomial(frame, 0, 5) for frame in self._frames]
                )
            except Undetermined:
                return None
        if fit.equations.redundancy[HEIGHT] < _SPARE_IN_BLOCK:
            return None
        relief, *usual = (self._residuals(fit, scale) for scale in (IGNORED, GROUND, MODEL))
        squares = min((one**2 for one in usual), key=np.sum)
        least, options = float(squares.sum()), []
        # Each trial is a solution of the block, so only the strips that fit worst get one.
        for strip in np.argsort(-np.bincount(observations.strip, squares))[:4].tolist():
            rows = observations.by_strip[strip]
            alone = self._misclosures(observations, GROUND, observations.strip == strip)
            own = fit.equations.solve(alone)[1][2] - relief
            # The relief of a single point could as well be a blunder.
            if not np.bincount(observations.point, own**2).max() < (size := float(own @ own)) / 2:
                continue
            for base, scale in zip(usual, (1.0, self._plan_scale[rows][0]), strict=True):
                without = base - scale * own
                factor = -float(without @ own) / size
                left = float(((without + factor * own) ** 2).sum())
                left = max(left, fit.equations.redundancy[HEIGHT] * (_FINEST * self._length) ** 2)
                # Over flat ground z is mere noise, and it is no discovery that less fits better.
                if min(least, float(without @ without)) > _PLAINLY * left:
                    options.append((left, strip, factor / scale))
        _, strip, factor = min(options, default=(0.0, 0, 1.0))
        return (strip, factor) if abs(factor - 1) > _ODD_BY else None

    def is_usual(self, scale: Scale) -> bool:
        """Whether the plan's scale makes this the same as a usual reading, as it does for a strip
        in metres on control in feet."""
        ratio = scale.factor * self._plan_scale ** (1 if scale.model else -1)
        return bool(np.abs(ratio - 1).max() < _SAME_SCALE)

    @property
    def z_is_constant(self) -> bool:
        """Whether every control point has the same z."""
        used = self._observations.used[:, HEIGHT]
        return bool(np.ptp(self._observations.xyz[used, 2]) == 0)

    @property
    def is_flat(self) -> bool:
        """Whether the control's heights lie in one plane."""
        return self._square_sum(self._plane, IGNORED) <= (_FINEST * self._length) ** 2

    @property
    def smaller(self) -> Scale:
        """The usual reading that makes less of z."""
        return GROUND if np.log(self._plan_scale).mean() > 0 else MODEL

    def resembles_heights(self) -> bool:
        """Whether z is near the ground's heights as it stands, as an autograph's is."""
        control = (
            self._observations.used[:, HEIGHT]
            & self._observations.control[self._observations.point, HEIGHT]
        )
        gap = np.abs(self._misclosures(self._observations, GROUND)[control, 2]).mean()
        return bool(gap < _NEAR_HEIGHTS * self._length)

    @property
    def alike(self) -> bool:
        """Whether the strip is at the ground's scale anyway."""
        return bool(np.abs(np.log(self._plan_scale)).max() < math.log1p(_SAME_SCALE))


def unit_mistake(scale: Scale, unit: Unit | None) -> tuple[str, list[Remedy]]:
    """What it means that z fits only at this scale. `unit` is None if metres are only assumed."""
    if scale not in (*IN_OTHER_UNITS, *DOWNWARD):
        factor = float(f"{scale.factor:.4g}")
        return (
            "The strip's z is neither in ground units nor at the scale of x and y: it fits the "
            f"control's heights only when multiplied by {factor:g}. Convert z or the heights, "
            "with the exact factor if you know it.",
            [ScaleReadings(f"Multiply the strip's z by {factor:g}", column="z", factor=factor)],
        )
    if scale.factor < 0:
        return (
            "The strip's z falls where the ground rises: it is a depth, or the strip's axes are "
            "left-handed. Reverse the sign of z.",
            [ScaleReadings("Reverse the strip's z", column="z", factor=-1.0)],
        )
    ours, theirs = ("feet", "metres") if scale.factor > 1 else ("metres", "feet")
    foot = METRES["us-ft"] if unit == "us-ft" else FOOT
    factor = 1 / foot if scale.factor > 1 else foot
    ways: dict[str, Remedy] = {
        theirs: ScaleHeights(f"Convert the control's heights to {theirs}", factor=1 / factor)
    }
    if not scale.model:
        ways[ours] = ScaleReadings(f"Convert the strip's z to {ours}", column="z", factor=factor)
    # Heights must end in the unit that they are delivered under.
    own = "metres" if unit in (None, "m") else "feet"
    remedies = [ways[own]] if own in ways else []
    if unit is None and (way := ways.get("feet")):
        label = f"{way.label}, and take all the control as feet"
        remedies.append(TakeAsFeet(label, conversion=way))
    other = "eastings and northings are" if scale.model else "strip's z is"
    return (
        f"The control's heights seem to be in {ours} while the {other} in {theirs}: the ground's "
        f"relief is {scale.factor:.2f} times the strip's. Convert the heights to one unit.",
        remedies,
    )


def strip_mistake(name: str, factor: float) -> tuple[str, list[Remedy]]:
    """What it means that one strip's z fits the others' only when multiplied by `factor`."""
    known = {-1.0: "a depth", FOOT: "in feet", 1 / FOOT: "in metres, and theirs in feet"}
    exact = next((one for one in known if abs(factor / one - 1) < _KNOWN_FACTOR), None)
    text = (
        f"The z of strip {name} does not agree with the other strips': it fits the ties and the "
        "control only when multiplied by "
    )
    if exact is None:
        return f"{text}about {factor:.3g}. Bring it to their scale, by the exact factor.", []
    return (
        f"{text}{exact:g}, as if it were {known[exact]}. Convert it.",
        [
            ScaleReadings(
                f"Multiply strip {name}'s z by {exact:g}", column="z", factor=exact, strips=(name,)
            )
        ],
    )
