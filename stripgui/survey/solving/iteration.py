"""Gauss-Newton iteration of one network, to convergence or to a named failure."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from stripgui.arrays import Flags, Floats, Indices
from stripgui.errors import AdjustmentError
from stripgui.lsq.fronts import Pattern
from stripgui.lsq.sparse import LEAST_EIGENVALUE, Factor, NotDefinite
from stripgui.phrases import counted, listing
from stripgui.progress import step
from stripgui.remedies import RejectObservation
from stripgui.survey.network import KINDS
from stripgui.survey.solving.datum import Freedom, find_freedoms, stacked
from stripgui.survey.solving.design import EASTING, Design, Table, plane
from stripgui.survey.solving.reduction import Grid
from stripgui.survey.solving.weights import Weights
from stripgui.survey.units import error_text

MOST_ITERATIONS = 60
# The last correction to any coordinate, in the network's unit.
CONVERGED = 1e-6
# Points closer than this have no bearing from one to the other.
COINCIDENT = 1e-5
# A correction below this share of the largest coordinate is lost in its rounding.
_ROUNDING = 1e-14
# The linearisation fails for a line that changes by more than this share of itself.
_MOST_STRAIN = 0.5
# One short line must not stall the rest, so this share is taken unless the strain is wild.
_LEAST_STRIDE, _WILD_STRAIN = 0.2, 100
# A station that moves by less than this share of the largest motion moves by rounding only.
_AT_REST = 1e-5
# A message says of so many undetermined points what observations they have.
_MOST_EXPLAINED = 4


@dataclass(frozen=True, eq=False)
class Normals:
    """One linearisation. `factor` inverts the normal matrix with the free motions pinned."""

    derivatives: sparse.csr_array
    factor: Factor
    freedoms: list[Freedom]
    null: Floats
    held: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """`misclosures` are those at the start, and `residuals` at the end: computed minus observed."""

    coordinates: Floats
    orientations: Floats
    misclosures: Floats
    residuals: Floats
    square_sum: float
    redundancy: int
    iterations: int
    normals: Normals


class Problem:
    """`given` coordinates, NaN where absent, and the flags are (stations, 3)."""

    def __init__(
        self, table: Table, given: Floats, fixed: Flags, datum: Flags, grid: Grid | None
    ) -> None:
        self.table, self.given, self.grid = table, given, grid
        self.design = design = Design(table, fixed)
        self.datum = datum & design.free
        self.weights = Weights(table)
        self.pattern = self._pattern(self.weights.structure(design.structure))

    def _pattern(self, structure: sparse.csr_array) -> Pattern:
        """The two coordinates of a point are joined, since its ellipse needs their covariance."""
        pairs = self.design.columns[self.design.free[:, 0], :2]
        joined = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=structure.shape)
        return Pattern(sparse.csr_array(structure + joined + joined.T))

    def reductions(self, table: Table, coordinates: Floats) -> Floats:
        return self.grid.reductions(table, coordinates) if self.grid else np.zeros(len(table))

    def solve(self, start: Floats) -> Fit:
        table, design, weights = self.table, self.design, self.weights
        anchor = np.where(np.isnan(self.given), start, self.given)
        reductions = self.reductions(table, start)
        coordinates, orientations = start, table.orientations(start, reductions)
        first = misfit = table.misclosures(start, orientations, reductions)
        tolerance = max(CONVERGED, _ROUNDING * float(np.abs(start[table.touched()]).max()))
        for iteration in range(1, MOST_ITERATIONS + 1):
            step(f"Adjusting, iteration {iteration}")
            try:
                normals = self.normals(coordinates, anchor)
            except AdjustmentError as error:
                if iteration == 1:
                    raise
                raise self.diverged(first, str(error)) from None
            derivatives = normals.derivatives
            change = -normals.factor.solve(derivatives.T @ weights.times(misfit))
            drift = change.copy()
            drift[: design.coordinate_count] += (coordinates - anchor)[design.free]
            change -= normals.null @ (normals.held.T @ drift)
            shift, turn = design.spread(change), np.zeros(table.set_count)
            turn[design.sets] = change[design.coordinate_count :]
            if np.abs(shift).max() < tolerance:
                residuals = misfit + derivatives @ change
                return Fit(
                    coordinates=coordinates + shift,
                    orientations=orientations + turn,
                    misclosures=first,
                    residuals=residuals,
                    square_sum=weights.square_sum(residuals),
                    redundancy=len(table) - design.count + normals.null.shape[1],
                    iterations=iteration,
                    normals=normals,
                )
            share = self._stride(coordinates, shift)
            coordinates, orientations = coordinates + share * shift, orientations + share * turn
            reductions = self.reductions(table, coordinates)
            misfit = table.misclosures(coordinates, orientations, reductions)
        raise self.diverged(first, "")

    def _stride(self, coordinates: Floats, shift: Floats) -> float:
        """The share of a correction to take, so that no line changes by more than half itself."""
        table = self.table
        strain = max(
            float(np.abs(change[table.sighted] / line[table.sighted]).max(initial=0.0))
            for line, change in zip(table.lines(coordinates), table.lines(shift), strict=True)
        )
        if strain <= _MOST_STRAIN:
            return 1.0
        return max(_MOST_STRAIN / strain, _LEAST_STRIDE if strain < _WILD_STRAIN else 0.0)

    def normals(self, coordinates: Floats, anchor: Floats) -> Normals:
        """Linearise and factor, or say which points coincide or are undetermined."""
        self._refuse_coincident(coordinates)
        design = self.design
        derivatives = design.derivatives(coordinates)
        normal = self.weights.normal(derivatives)
        scale = design.scale(normal.diagonal()[: design.count])
        freedoms = []
        if self.datum.any():
            found = find_freedoms(design, derivatives, coordinates, anchor, self.datum)
            freedoms = [freedom for freedom in found if freedom.held is not None]
        pinned = np.zeros(self.pattern.size)
        for freedom in freedoms:
            pinned[freedom.pins] = scale[freedom.pins] ** 2
        normal = sparse.csr_array(normal + sparse.diags_array(pinned))
        try:
            factor = Factor(self.pattern, normal, scale)
            # Rounding can leave a singular matrix with positive pivots; its softest mode tells.
            mode = factor.softest(1, 2)[:, 0]
            stiffness = self.weights.square_sum(derivatives @ mode) + pinned[: len(mode)] @ mode**2
            if design.count and not stiffness > LEAST_EIGENVALUE:
                raise NotDefinite
        except NotDefinite:
            raise self._singular(derivatives, coordinates, anchor) from None
        return Normals(derivatives, factor, freedoms, *stacked(freedoms, design.count))

    def names(self, stations: Indices) -> str:
        ids = [self.table.network.stations[row].id for row in stations]
        return f"point{'s' * (len(ids) > 1)} {listing(ids, 12)}"

    def _refuse_coincident(self, coordinates: Floats) -> None:
        table = self.table
        for line, far in zip(table.lines(coordinates), (table.to, table.back), strict=True):
            if (short := table.sighted & (np.abs(line) < COINCIDENT)).any():
                i = short.argmax()
                raise AdjustmentError(
                    f"{table.network.name}: {self.names(np.array([table.at[i], far[i]]))} "
                    f"coincide, but observation {table.network.keys[table.rows[i]]} joins them. "
                    "Correct their coordinates, or use one id if they are one mark."
                )

    def _singular(
        self, derivatives: sparse.csr_array, coordinates: Floats, anchor: Floats
    ) -> AdjustmentError:
        design, name = self.design, self.table.network.name
        freedoms = find_freedoms(design, derivatives, coordinates, anchor, self.datum)
        for freedom in freedoms:
            vertical = freedom.names == ("height",)
            whole = len(freedom.stations) == design.free[:, 2 * vertical].sum() > 1
            if freedom.held is None and (vertical or (whole and self._is_adrift(freedom))):
                remedy = (
                    "Fix a height among them, level to a benchmark, or mark datum points"
                    if vertical
                    else "Fix two points, or one with an azimuth and a distance, or mark two or "
                    "more datum points"
                )
                return AdjustmentError(
                    f"{name}: the datum is missing: nothing fixes the {listing(freedom.names)} "
                    f"of {self.names(freedom.stations)}. {remedy}."
                )
        # Judge the geometry alone, with every observation at the same weight.
        lengths = np.sqrt(derivatives.multiply(derivatives).sum(axis=1))
        unit = sparse.diags_array(1 / np.maximum(lengths, 1e-300)) @ derivatives
        normal = sparse.csr_array(unit.T @ unit)
        scale = design.scale(normal.diagonal())
        pattern = self._pattern(sparse.csr_array(design.structure.T @ design.structure))
        modes = Factor(pattern, normal, scale, 100 * LEAST_EIGENVALUE).softest(8, 4)
        motion = np.stack([design.spread(mode) for mode in modes.T], axis=2)
        loose = loose_stations(self.table, coordinates, motion, bool(freedoms))
        points = np.setdiff1d(loose, self.table.to[self.table.props])
        return self._undetermined(points if len(points) else loose)

    def _is_adrift(self, freedom: Freedom) -> bool:
        """Whether the whole piece moves. A loose end that swings about the one point that is
        determined is a turn of the piece too, but no datum would stop it."""
        table, design = self.table, self.design
        motion = np.zeros(design.count)
        motion[freedom.unknowns] = np.linalg.norm(freedom.null, axis=1)
        size = np.linalg.norm(design.spread(motion), axis=1)
        held = table.touched()[:, 0] & ~design.free[:, 0]
        held[table.at[table.kind == EASTING]] = True
        resting = design.free[:, 0] & ~held & (size < _AT_REST * size.max())
        return held.sum() < 2 and not resting.any()

    def _undetermined(self, loose: Indices) -> AdjustmentError:
        table, network = (
            self.table.take(~self.table.props & ~self.table.vertical),
            self.table.network,
        )
        causes, remedies = [], []
        for point in loose[:_MOST_EXPLAINED]:
            own = table.take((table.at == point) | (table.to == point) | (table.back == point))
            if len(own) == 1 or len({*own.at, *own.to}) == 2:
                kinds = Counter(KINDS[kind] for kind in own.kind)
                has = listing(f"one {k}" if n == 1 else counted(n, k) for k, n in kinds.items())
                causes.append(f"{network.stations[point].id} has {has} and nothing else")
            if len(own) == 1:
                key = network.keys[own.rows[0]]
                remedies.append(RejectObservation(f"Reject {key}", key=key))
        advice = (
            "Add observations that cross there, restore rejected ones, or remove what cannot be "
            "fixed"
        )
        if len(causes) < len(loose[:_MOST_EXPLAINED]):
            advice += "; and check that no standard deviation is millions of times another"
        return AdjustmentError(
            f"{network.name}: the observations do not determine {self.names(loose)}. "
            + "".join(f"{cause}. " for cause in causes)
            + f"{advice}.",
            remedies,
        )

    def diverged(self, misclosures: Floats, cause: str) -> AdjustmentError:
        table, network = self.table, self.table.network
        worst = np.argsort(-np.abs(misclosures / table.sigma))[:3]
        keys = [network.keys[row] for row in table.rows[worst]]
        sizes = [
            error_text(network, network.observations[table.rows[i]].kind, misclosures[i])
            for i in worst
        ]
        largest = listing(f"{key} ({size})" for key, size in zip(keys, sizes, strict=True))
        return AdjustmentError(
            f"{network.name}: the adjustment did not converge, so there is no result. The largest "
            f"misclosures at the start were {largest}. Check those observations, their ids, and "
            "the coordinates given for their points."
            + (f" On the way, {cause.removeprefix(network.name + ': ')}" if cause else ""),
            [RejectObservation(f"Reject {key}", key=key) for key in keys],
        )


def loose_stations(table: Table, coordinates: Floats, motion: Floats, free: bool) -> Indices:
    """The stations that `motion` (stations, 3, modes) moves against the body of the network."""
    size = np.linalg.norm(motion, axis=(1, 2))
    least = _AT_REST * size.max()
    best = np.flatnonzero(size >= least)
    if not free or not table.sighted.any():
        return best
    # A free network moves as a whole too. Hold one line still, and see what moves against it.
    position = plane(coordinates)
    shift = motion[:, 1] + 1j * motion[:, 0]
    used = table.touched()[:, 0]
    lines = np.flatnonzero(table.sighted)
    for line in lines[:: max(len(lines) // 12, 1)]:
        a, b = table.at[line], table.to[line]
        share = (position - position[a]) / (position[b] - position[a])
        against = np.linalg.norm(shift - shift[a] - share[:, None] * (shift[b] - shift[a]), axis=1)
        loose = np.flatnonzero(used & (against > least))
        if 0 < len(loose) < len(best):
            best = loose
    return best
