"""The points as columns, a batch of rows at a time, so that no writer copies them all."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.files.export.options import COORDINATES, RESIDUALS, SIGMAS
from stripgui.phrases import fixed
from stripgui.points import AdjustedPoints
from stripgui.progress import step

Value = str | float | bool | None


def rounded(value: float, decimals: int) -> float | None:
    """The number that the window and the report show, for formats that store no digits."""
    digits = fixed(value, decimals)
    return float(digits) if digits else None


@dataclass(frozen=True, eq=False)
class Batch:
    """`roles` holds the exceptions to `default_role`, keyed by row within the batch."""

    ids: Sequence[str]
    numbers: dict[str, Floats]
    default_role: str
    roles: dict[int, str]
    extrapolated: Flags | None

    def values(self, name: str, decimals: int) -> Sequence[Value]:
        """A column as plain values, with None for what does not exist."""
        if name == "id":
            return self.ids
        if name == "role":
            return [self.roles.get(row, self.default_role) for row in range(len(self.ids))]
        if name == "extrapolated":
            if self.extrapolated is None:
                return [None] * len(self.ids)
            return [bool(flag) for flag in self.extrapolated]
        return [rounded(value, decimals) for value in self.numbers[name].tolist()]

    def rows(self, names: Sequence[str], decimals: int) -> Iterator[tuple[Value, ...]]:
        return zip(*(self.values(name, decimals) for name in names), strict=True)


def batches(points: AdjustedPoints, size: int = 2_000) -> Iterator[Batch]:
    """The points in order, at most `size` at a time."""
    count = len(points.ids)
    with_role, with_residual = sorted(points.roles), sorted(points.residuals)
    for start in range(0, count, size):
        step("Writing the points", start / count)
        stop = min(start + size, count)
        residuals = np.broadcast_to(np.nan, (stop - start, 3))
        if surveyed := _between(with_residual, start, stop):
            residuals = residuals.copy()
            residuals[np.array(surveyed) - start] = [points.residuals[row] for row in surveyed]
        columns = (*points.coordinates[start:stop].T, *points.sigmas[start:stop].T, *residuals.T)
        yield Batch(
            ids=points.ids[start:stop],
            numbers=dict(zip((*COORDINATES, *SIGMAS, *RESIDUALS), columns, strict=True)),
            default_role=points.default_role,
            roles={row - start: points.roles[row] for row in _between(with_role, start, stop)},
            extrapolated=None if points.extrapolated is None else points.extrapolated[start:stop],
        )


def _between(rows: list[int], start: int, stop: int) -> list[int]:
    return rows[bisect_left(rows, start) : bisect_left(rows, stop)]
