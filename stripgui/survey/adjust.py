"""Adjust a network: the one call behind the window, the command line and scripts."""

import math
from collections.abc import Iterable, Set
from dataclasses import fields, replace
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from stripgui.arrays import Flags, Floats, frozen
from stripgui.errors import AdjustmentError, InputError
from stripgui.findings import Finding
from stripgui.lsq.significance import FALSE_ALARMS
from stripgui.phrases import listing
from stripgui.points import AdjustedPoints
from stripgui.progress import step
from stripgui.survey.approximations.initial_values import Outcome, solve_from_approximations
from stripgui.survey.checks.closures import count_conditions, loops, triangles
from stripgui.survey.checks.findings import (
    check_part,
    marks_finding,
    outlier_finding,
    repeat_findings,
)
from stripgui.survey.checks.repeats import find_repeats
from stripgui.survey.network import Network
from stripgui.survey.result import Closure, NetworkResult, ObservationResults, Part, Suspect
from stripgui.survey.solving.design import EASTING, RISE, Table
from stripgui.survey.solving.iteration import Problem
from stripgui.survey.solving.marks import orienting_marks, propped
from stripgui.survey.solving.precision import Precision
from stripgui.survey.solving.reduction import Grid

PartName = Literal["plan", "height", "network"]


def adjust_network(
    network: Network, rejected: Set[str] = frozenset(), reduce_to: str | None = None
) -> NetworkResult:
    """Leave out the observations whose keys are `rejected`, and reduce the rest from the ellipsoid
    to the projected system `reduce_to`; without it, the network says whether to reduce.
    """
    if unknown := sorted(set(rejected).difference(network.keys)):
        raise InputError(
            f"{network.name}: there is no observation {listing(unknown, last='or')} to reject. "
            "Name it as the list of observations does."
        )
    reduce_to = reduce_to or (network.crs if network.on_ellipsoid else None)
    # The dense blocks are small, so more threads only get in each other's way.
    with threadpool_limits(1):
        return _Adjustment(network, frozenset(rejected), reduce_to).result()


class _Adjustment:
    """Gathers the parts of a network into arrays over all its stations and observations."""

    def __init__(self, network: Network, rejected: frozenset[str], reduce_to: str | None) -> None:
        step("Forming the equations")
        self.network, self.rejected, self.reduce_to = network, rejected, reduce_to
        self.grid = Grid(reduce_to, network) if reduce_to else None
        self.table = Table.of(network)
        self.used = np.array([key not in rejected for key in network.keys])
        if not self.used.any():
            raise AdjustmentError(f"{network.name}: every observation is rejected. Restore some.")
        stations = network.stations
        self.given = np.array([(s.easting, s.northing, s.height) for s in stations], dtype=float)
        roles = np.array([(s.plan or "", s.plan or "", s.level or "") for s in stations])
        self.fixed, self.datum, self.wanted = roles == "fixed", roles == "datum", roles != ""
        self.marks = orienting_marks(self.table, self.fixed[:, 0], self.grid is not None)
        self.given[self.marks, :2] = np.nan
        self.datum[self.marks, :2] = self.wanted[self.marks, :2] = False
        control = self.table.take(self.used & (self.table.kind >= EASTING))
        self.weighted = control.touched()
        places = control.at, control.kind - EASTING
        self.given[places] = np.where(self.fixed[places], self.given[places], control.value)
        self.coordinates = np.where(self.fixed, self.given, np.nan)
        self.sigmas = np.where(self.fixed, 0.0, np.nan)
        self.covariances = np.zeros(len(stations))
        self.figures = {
            figure.name: np.full(len(self.table), np.nan)
            for figure in fields(ObservationResults)
            if figure.name != "used"
        }
        self.closures: list[Closure] = []
        self.suspects: list[Suspect] = []
        self.copies: dict[int, int] = {}
        self.findings = [Finding("warning", note) for note in network.notes]

    def _groups(self) -> list[tuple[PartName, Flags]]:
        network, vertical = self.network, self.table.vertical
        groups: list[tuple[PartName, Flags]] = [("plan", ~vertical), ("height", vertical)]
        groups = [(name, chosen) for name, chosen in groups if (chosen & self.used).any()]
        levelled = {network.observations[row].number for row in np.flatnonzero(vertical)}
        tied = any(c and (a in levelled) != (b in levelled) for a, b, c in network.correlations)
        if len(groups) == 2 and (network.one_variance or tied):
            if network.relative_rises:
                raise InputError(
                    f"{network.name}: plan and heights are adjusted together, so the rises need "
                    "standard deviations and not only lengths. Give one for a kilometre."
                )
            return [("network", np.ones_like(vertical))]
        return groups

    def _solve(self, chosen: Flags, without: Iterable[int] = ()) -> tuple[Problem, Outcome]:
        chosen = chosen & self.used
        chosen[list(without)] = False
        table = propped(self.table.take(chosen), self.marks)
        problem = Problem(table, self.given, self.fixed, self.datum, self.grid)
        return problem, solve_from_approximations(problem)

    def _adjust(self, name: PartName, chosen: Flags, alarms: float) -> tuple[Part, Precision]:
        network = self.network
        problem, outcome = self._solve(chosen)
        repeats = find_repeats(problem.table, outcome.fit)
        if copies := {} if network.as_gama else repeats.copies:
            problem, outcome = self._solve(chosen, copies)
        table, fit, design = problem.table, outcome.fit, problem.design
        stated = not (name == "height" and network.relative_rises)
        precision = tested = Precision(problem, fit, stated, alarms)
        dependent = repeats.originals
        if len(dependent) > len(copies):
            independent, solved = self._solve(chosen, dependent)
            tested = Precision(independent, solved.fit, stated, alarms)
        ratio = math.sqrt(fit.square_sum / fit.redundancy) if fit.redundancy else math.nan
        scale = 1.0 if stated and (network.apriori or not fit.redundancy) else ratio

        self.coordinates[design.free] = fit.coordinates[design.free]
        unknowns = np.arange(design.coordinate_count)
        variances = np.maximum(precision.cofactors(unknowns, unknowns), 0.0)
        self.sigmas[design.free] = scale * np.sqrt(variances)
        plan = design.free[:, 0]
        self.covariances[plan] = scale**2 * precision.cofactors(*design.columns[plan, :2].T)

        reductions = problem.reductions(table, fit.coordinates)
        for figure, values in (
            ("misclosure", fit.misclosures),
            ("reduction", reductions),
            ("residual", fit.residuals),
            ("sigma_adjusted", scale * np.sqrt(precision.adjusted)),
            ("redundancy", precision.redundancy),
        ):
            self.figures[figure][table.rows[~table.props]] = values[~table.props]
        self._keep_tests(tested, dependent)
        absent = chosen & ~self.used
        absent[list(copies)] = True
        self.figures["redundancy"][list(copies)] = 0.0
        self.copies |= copies
        if len(out := self.table.take(absent)):
            self.figures["reduction"][out.rows] = added = problem.reductions(out, self.coordinates)
            residuals = out.misclosures(self.coordinates, fit.orientations, added)
            self.figures["residual"][out.rows] = residuals

        self.coordinates[self.marks, :2] = self.sigmas[self.marks, :2] = np.nan
        benchmarks = np.where((self.fixed | self.weighted)[:, 2], self.given[:, 2], np.nan)
        self.closures += triangles(table, problem.weights.covariance, reductions)
        self.closures += loops(table, problem.weights.covariance, benchmarks)
        props = int(table.props.sum())
        part = Part(
            name=name,
            observations=len(table) - props,
            unknowns=design.count - props,
            defect=fit.normals.null.shape[1],
            degrees_of_freedom=fit.redundancy,
            iterations=fit.iterations,
            sigma0=ratio * network.unit_sigma,
            scale=scale,
            test=precision.test,
            critical_value=tested.evidence.critical_value,
        )
        self.findings += [Finding("warning", text) for text in outcome.warnings]
        self.findings += check_part(part, precision)
        self.findings += repeat_findings(network, repeats)
        return part, precision

    def _keep_tests(self, tested: Precision, repeats: dict[int, int]) -> None:
        """Each of the `repeats` took no part, and shares the verdict on the one it repeats."""
        table, evidence, keys = tested.problem.table, tested.evidence, self.network.keys
        for name, values in (
            ("statistic", evidence.statistics),
            ("detectable", evidence.detectable),
        ):
            figure = self.figures[name]
            figure[table.rows[~table.props]] = values[~table.props]
            figure[list(repeats)] = figure[list(repeats.values())]
        for suspect in tested.suspects:
            self.suspects.append(suspect)
            for row, original in repeats.items():
                if keys[original] == suspect.key:
                    one, other = (self.network.observations[i] for i in (row, original))
                    opposite = one.kind in ("rise", "angle") and one.points != other.points
                    error = -suspect.error if opposite else suspect.error
                    self.suspects.append(replace(suspect, key=keys[row], error=error))

    def result(self) -> NetworkResult:
        network, groups = self.network, self._groups()
        adjusted = [self._adjust(*group, FALSE_ALARMS / len(groups)) for group in groups]
        suspects = tuple(self.suspects)
        if self.marks.any():
            self.findings.append(marks_finding(self._ids(np.flatnonzero(self.marks))))
        missing = self.wanted & np.isnan(self.coordinates)
        for axis, what in ((0, "position"), (2, "height")):
            if ids := self._ids(np.flatnonzero(missing[:, axis])):
                text = f"No observation in use gives the {what} of {listing(ids, 12)}"
                self.findings.append(Finding("warning", f"{text}, so it is left out.", ids))
        findings = [outlier_finding(network, suspect) for suspect in suspects]
        findings += sorted(self.findings, key=lambda finding: finding.severity == "note")
        kept = np.flatnonzero(~np.isnan(self.coordinates).all(axis=1))
        # The heights are always in the last part.
        part, precision = adjusted[-1]
        station = {each.id: row for row, each in enumerate(network.stations)}

        def rise_sigma(start: str, end: str) -> float:
            cofactor = precision.of_rise(station[start], station[end])
            return part.scale * math.sqrt(cofactor) if cofactor else 0.0

        return NetworkResult(
            network=network,
            rejected=self.rejected,
            reduced_to=self.reduce_to,
            points=self._points(kept.tolist()),
            ellipses=frozen(_ellipses(self.sigmas[kept], self.covariances[kept])),
            observations=ObservationResults(
                self.used, **{k: frozen(v) for k, v in self.figures.items()}
            ),
            parts=tuple(each for each, _ in adjusted),
            closures=tuple(self.closures),
            conditions=count_conditions(self.table.take(self.used)),
            kilometre_error=self._kilometre_error(part),
            suspects=suspects,
            findings=tuple(findings),
            rise_sigma=rise_sigma,
            copies={network.keys[row]: network.keys[of] for row, of in self.copies.items()},
        )

    def _ids(self, rows: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.network.stations[row].id for row in rows)

    def _points(self, kept: list[int]) -> AdjustedPoints:
        held = (self.fixed | np.isnan(self.coordinates)).all(axis=1)
        roles = np.select(
            [held, self.weighted.any(axis=1), self.fixed[:, 0], self.fixed[:, 2]],
            ["fixed", "weighted", "fixed in plan", "fixed in height"],
            np.where(self.datum.any(axis=1), "datum", "new"),
        )[kept].tolist()
        moved = np.where(self.weighted, self.coordinates - self.given, np.nan)[kept]
        return AdjustedPoints(
            ids=self._ids(kept),
            coordinates=frozen(self.coordinates[kept]),
            sigmas=frozen(self.sigmas[kept]),
            default_role="new",
            roles={row: role for row, role in enumerate(roles) if role != "new"},
            residuals={
                row: tuple(moved[row].tolist()) for row, r in enumerate(roles) if r == "weighted"
            },
            crs=self.reduce_to or self.network.crs,
            unit=self.network.unit,
        )

    def _kilometre_error(self, part: Part) -> float:
        rises = self.table.take(self.used & (self.table.kind == RISE))
        lengths = [self.network.observations[row].kilometres or np.nan for row in rises.rows]
        if not lengths:
            return math.nan
        expected = math.sqrt(np.mean(rises.sigma**2 / lengths))
        return expected * part.sigma0 / self.network.unit_sigma


def _ellipses(sigmas: Floats, covariances: Floats) -> Floats:
    east, north = sigmas[:, 0] ** 2, sigmas[:, 1] ** 2
    mean, radius = (east + north) / 2, np.hypot((north - east) / 2, covariances)
    bearing = np.arctan2(2 * covariances, north - east) / 2 % np.pi
    return np.column_stack([np.sqrt(mean + radius), np.sqrt(np.maximum(mean - radius, 0)), bearing])
