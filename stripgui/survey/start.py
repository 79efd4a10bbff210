"""Choose where the iteration starts, and start afresh if the given approximations mislead it."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.errors import AdjustmentError
from stripgui.survey.approximate import approximate_heights, approximate_plan
from stripgui.survey.design import EASTING
from stripgui.survey.iteration import Fit, Problem

# A fit this many times worse than expected may be a false minimum, and earns a second start.
POOR_FIT = 3.0


@dataclass(frozen=True, eq=False)
class Outcome:
    fit: Fit
    warnings: list[str]


def solve_from_best_start(problem: Problem) -> Outcome:
    table = problem.table
    given = ~np.isnan(problem.given[:, 0])
    approximate = given & problem.design.free[:, 0]
    approximate[table.at[table.kind == EASTING]] = False
    first: Outcome | AdjustmentError
    try:
        first = _solve(problem, given)
        if first.fit.square_sum <= POOR_FIT**2 * max(first.fit.redundancy, 1):
            return first
    except AdjustmentError as error:
        first = error
    if approximate.any():
        try:
            second = _solve(problem, given & ~approximate)
        except AdjustmentError:
            pass
        else:
            if (
                not isinstance(first, Outcome)
                or second.fit.square_sum < 0.99 * first.fit.square_sum
            ):
                second.warnings.append(
                    "The approximate coordinates that were given led to no good solution, so "
                    "others were computed from the observations. No observation was left out."
                )
                return second
    if isinstance(first, AdjustmentError):
        raise first
    return first


def _solve(problem: Problem, trusted: Flags) -> Outcome:
    table, start = problem.table, problem.given.copy()
    wanted = table.touched()[:, 0]
    start[:, 2] = approximate_heights(table, start[:, 2])
    if (wanted & ~trusted).any():
        start[:, :2], two_valued = approximate_plan(table, start, trusted)
        if (missing := wanted & np.isnan(start[:, 0])).any():
            raise _unplaced(problem, start, missing, two_valued)
    warnings = problem.grid.check(table, start) if problem.grid else []
    return Outcome(problem.solve(start), warnings)


def _unplaced(
    problem: Problem, start: Floats, missing: Flags, two_valued: list[int]
) -> AdjustmentError:
    """A point that is undetermined anywhere is so at a random place too, so try that first."""
    placed = start[problem.table.touched()[:, 0] & ~missing, :2]
    centre = placed.mean(axis=0) if len(placed) else np.zeros(2)
    size = max(float(np.abs(placed - centre).max(initial=0.0)), 100.0)
    start[missing, :2] = centre + size * np.random.default_rng(0).normal(size=(missing.sum(), 2))
    problem.normals(start, np.where(np.isnan(problem.given), start, problem.given))
    name = problem.table.network.name
    if two_valued:
        return AdjustmentError(
            f"{name}: the observations fit two mirrored positions of "
            f"{problem.names(np.array(two_valued))} equally well. Give approximate coordinates "
            "to choose one, or add an observation."
        )
    return AdjustmentError(
        f"{name}: no approximate coordinates could be computed for "
        f"{problem.names(np.flatnonzero(missing))}. Give rough ones, or add observations."
    )
