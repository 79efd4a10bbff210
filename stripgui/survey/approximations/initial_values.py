"""Choose where the iteration starts, and start afresh if the given approximations mislead it."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.errors import AdjustmentError
from stripgui.survey.approximations.coordinates import approximate_heights, approximate_plan
from stripgui.survey.approximations.mirrors import foldable
from stripgui.survey.approximations.sightings import AGREEMENT
from stripgui.survey.approximations.trials import guess_plan
from stripgui.survey.solving.design import DISTANCE, EASTING, Table, plane
from stripgui.survey.solving.iteration import Fit, Problem

# A fit this many times worse than expected may be a false minimum, and earns another start.
POOR_FIT = 3.0
# Datum points that move by this share of their spread may have been turned about, or mirrored.
ASTRAY = 0.2
# An approximation that is out by this share of the point's shortest line may choose wrongly.
FAR = 0.5
# Sums of squares within this ratio, and drifts within this difference, are of one minimum.
_SAME_FIT, _SAME_DRIFT = 0.99, 1e-3
# A blunder strains few observations; a false minimum strains more than this share of them.
_WIDESPREAD = 0.2


@dataclass(frozen=True, eq=False)
class Outcome:
    """`drift` is how far the datum points are from where they were given, over their spread."""

    fit: Fit
    drift: float
    warnings: list[str]

    @property
    def sound(self) -> bool:
        expected = max(self.fit.redundancy, 1)
        return self.fit.square_sum <= POOR_FIT**2 * expected and self.drift < ASTRAY

    def beats(self, other: "Outcome") -> bool:
        ours, theirs = self.fit.square_sum + 1, other.fit.square_sum + 1
        return ours < _SAME_FIT * theirs or (
            _SAME_FIT * ours < theirs and self.drift < other.drift - _SAME_DRIFT
        )


def solve_from_approximations(problem: Problem) -> Outcome:
    """Iterate from the given approximations, or from computed ones if those fit better."""
    table = problem.table
    given = ~np.isnan(problem.given[:, 0])
    approximate = given & problem.design.free[:, 0]
    approximate[table.at[table.kind == EASTING]] = False
    # Believe the approximations; then let them only settle doubts; then forget them.
    starts = [(given, given)]
    if approximate.any():
        starts.append((given, given & ~approximate))
    if (guessed := approximate & ~problem.datum[:, 0]).any():
        starts.append((given & ~guessed, given & ~guessed))
    best, chosen, failures = None, 0, []
    for number, (known, trusted) in enumerate(starts):
        try:
            outcome = _solve(problem, known, trusted)
        except AdjustmentError as error:
            failures.append(error)
            continue
        if best is None or outcome.beats(best):
            best, chosen = outcome, number
        if best.sound:
            break
    if best is None:
        raise failures[0]
    if two_valued := foldable(table, given):
        raise _mirrored(problem, two_valued)
    if chosen:
        best.warnings.append(
            "The approximate coordinates that were given led to no good solution, so others were "
            "computed from the observations. No observation was left out."
        )
    if len(far := _far_from_given(problem, best.fit, approximate)):
        if not best.sound and _folded(table, best.fit):
            raise problem.diverged(
                best.fit.misclosures, "it came to rest where many observations do not fit at all."
            )
        best.warnings.append(
            f"The adjustment puts {problem.names(far)} far from the approximate coordinates "
            "given. Check them: where observations allow two positions, they choose between them."
        )
    return best


def _far_from_given(problem: Problem, fit: Fit, approximate: Flags) -> Indices:
    moved = np.abs(plane(fit.coordinates - problem.given))
    return np.flatnonzero(approximate & (moved > FAR * problem.table.shortest(fit.coordinates)))


def _folded(table: Table, fit: Fit) -> bool:
    """Whether the misfit is gross and widespread, as in a false minimum."""
    strain = np.abs(fit.residuals) / np.where(table.kind == DISTANCE, table.value, 1.0)
    return bool(np.mean(strain[table.sighted] > AGREEMENT) > _WIDESPREAD)


def _drift(problem: Problem, fit: Fit) -> float:
    design, drift = problem.design, 0.0
    given, found = plane(problem.given), plane(fit.coordinates)
    fixed = np.flatnonzero(problem.table.touched()[:, 0] & ~design.free[:, 0])
    for freedom in fit.normals.freedoms:
        holders = freedom.stations[problem.datum[freedom.stations, 0]]
        holders = np.append(holders[np.isfinite(given[holders])], fixed)
        if "orientation" in freedom.names and len(set(places := given[holders])) > 1:
            spread = np.linalg.norm(places - places.mean())
            drift = max(drift, float(np.linalg.norm(found[holders] - places) / spread))
    return drift


def _solve(problem: Problem, known: Flags, trusted: Flags) -> Outcome:
    table, start = problem.table, problem.given.copy()
    start[~known, :2] = np.nan
    wanted = table.touched()[:, 0]
    start[:, 2] = approximate_heights(table, start[:, 2])
    warnings = []
    if (wanted & ~trusted).any():
        anchors = trusted if (trusted & wanted).any() else known
        flat = problem.grid.roughly_reduced(table, start, anchors) if problem.grid else table
        start[:, :2], two_valued = approximate_plan(flat, start, trusted)
        if (missing := wanted & np.isnan(start[:, 0])).any():
            refusal = _unplaced(problem, start.copy(), missing, two_valued)
            if two_valued or (guess := guess_plan(flat, start, missing)) is None:
                raise refusal
            start[missing, :2] = guess
            warnings.append(
                f"No construction gives {problem.names(np.flatnonzero(missing))}, so the "
                "approximate coordinates were found by trial. Only one figure was found to fit: "
                "check it against your sketch, or give rough coordinates."
            )
    warnings += problem.grid.check(table, start) if problem.grid else []
    fit = problem.solve(start)
    return Outcome(fit, _drift(problem, fit), warnings)


def _unplaced(
    problem: Problem, start: Floats, missing: Flags, two_valued: list[int]
) -> AdjustmentError:
    """A point that is undetermined anywhere is so at a random place too, so try that first."""
    placed = start[problem.table.touched()[:, 0] & ~missing, :2]
    centre = placed.mean(axis=0) if len(placed) else np.zeros(2)
    size = max(float(np.abs(placed - centre).max(initial=0.0)), 100.0)
    start[missing, :2] = centre + size * np.random.default_rng(0).normal(size=(missing.sum(), 2))
    problem.normals(start, np.where(np.isnan(problem.given), start, problem.given))
    if two_valued:
        return _mirrored(problem, two_valued)
    return AdjustmentError(
        f"{problem.table.network.name}: no approximate coordinates could be computed for "
        f"{problem.names(np.flatnonzero(missing))}. Give rough ones, or add observations."
    )


def _mirrored(problem: Problem, points: list[int]) -> AdjustmentError:
    return AdjustmentError(
        f"{problem.table.network.name}: the observations fit two mirrored positions of "
        f"{problem.names(np.array(points))} equally well. Give approximate coordinates "
        "to choose one, or add an observation."
    )
