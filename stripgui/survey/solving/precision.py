"""The precision and the reliability of one converged fit, from its factor."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from stripgui.arrays import Floats, Indices
from stripgui.lsq.evidence import Evidence
from stripgui.lsq.significance import global_test
from stripgui.lsq.snooping import Blunder, find_blunders
from stripgui.progress import step
from stripgui.survey.result import Suspect
from stripgui.survey.solving.iteration import Fit, Problem

# Residuals a tenth of their stated size are rounding, and no yardstick for a blunder.
LEAST_VARIANCE = 0.01
# A function that the free motions change by more than rounding cannot be estimated.
_DATUM_FREE = 1e-9
# With one degree of freedom all studentised residuals are alike, so the tau test needs two.
_LEAST_FOR_TAU = 2
# A second search adds its false alarms to those of the first, so it may raise only this share.
_SECOND_LOOK = 0.2
# Up to so many degrees of freedom, LEAST_VARIANCE keeps the first from raising half of its own.
_TAU_IS_WEAK = 3


class Precision:
    """Cofactors are on the scale of the given standard deviations.

    `stated` says that those are true ones, and not merely in proportion.
    """

    def __init__(self, problem: Problem, fit: Fit, stated: bool, alarms: float) -> None:
        step("Computing the precision")
        self.problem, self.fit, self.stated = problem, fit, stated
        factor, design = fit.normals.factor, fit.normals.derivatives
        self._inverse = inverse = factor.selected_inverse()
        self._pull = factor.solve(fit.normals.held)
        weights = problem.weights
        diagonal = weights.diagonal
        padded = sparse.csr_array(
            (design.data, design.indices, design.indptr),
            shape=(len(diagonal), problem.pattern.size),
        )
        self.adjusted = np.maximum(inverse.diagonal_of(padded, padded), 0.0)
        if weights.covariance.nnz == len(diagonal):
            self.redundancy = np.clip(1 - self.adjusted * diagonal, 0.0, 1.0)
            cofactor = self.redundancy * diagonal
        else:
            weighted = weights.weighted(design)
            self.redundancy = 1 - inverse.diagonal_of(padded, weighted)
            cofactor = weights.direct.diagonal() - inverse.diagonal_of(weighted, weighted)

        def cross(index: int) -> Floats:
            column = weights.times(1.0 * (np.arange(len(diagonal)) == index))
            column -= weights.times(design @ factor.solve(design.T @ column))
            return column[:, None, None]

        self.evidence = Evidence(
            misfit=weights.times(fit.residuals)[:, None],
            cofactor=cofactor[:, None, None],
            weight=diagonal,
            cross=cross,
            square_sum=fit.square_sum,
            redundancy=fit.redundancy,
            known=stated and (problem.table.network.apriori or fit.redundancy < _LEAST_FOR_TAU),
            floor=LEAST_VARIANCE,
            alarms=alarms,
        )
        self.test = global_test(fit.square_sum, fit.redundancy) if stated else None
        self.suspects = self._snoop()

    def cofactors(self, first: Indices, second: Indices) -> Floats:
        """Entries of the cofactor matrix in the network's datum, for unknowns that are joined."""
        null, pull = self.fit.normals.null, self._pull
        middle = self.fit.normals.held.T @ pull
        moved = (null[first] @ middle - pull[first]) * null[second] - null[first] * pull[second]
        cofactors: Floats = self._inverse.at(first, second) + moved.sum(axis=1)
        return cofactors

    def of_rise(self, start: int, end: int) -> float:
        """The cofactor of the rise between two stations; NaN if no levelling ties them."""
        columns, normals = self.problem.design.columns[:, 2], self.fit.normals
        function = np.zeros(self.problem.design.count)
        for station, sign in ((start, -1), (end, 1)):
            if columns[station] >= 0:
                function[columns[station]] += sign
        if np.abs(normals.null.T @ function).max(initial=0.0) > _DATUM_FREE:
            return np.nan
        return max(float(function @ normals.factor.solve(function)), 0.0)

    def _snoop(self) -> tuple[Suspect, ...]:
        blunders = find_blunders(self.evidence)
        if not blunders and not self.evidence.known and self.test and not self.test.passed:
            # A small network cannot measure a blunder against its own residuals. The stated
            # precision can, and is believed if it holds once the blunders are out.
            share = _SECOND_LOOK if self.fit.redundancy > _TAU_IS_WEAK else 1.0
            known = replace(self.evidence, known=True, alarms=share * self.evidence.alarms)
            if others := find_blunders(known):
                left = known.square_sum + self._errors(others) @ self._misfits(others)
                rest = global_test(max(float(left), 0.0), known.redundancy - len(others))
                if rest is not None and rest.ratio <= rest.upper:
                    self.evidence, blunders = known, others
        table = self.problem.table
        keys = table.network.keys
        return tuple(
            Suspect(
                key=keys[table.rows[blunder.index]],
                error=float(error),
                statistic=blunder.statistic,
                rivals=tuple(keys[table.rows[rival]] for rival in blunder.rivals),
            )
            for blunder, error in zip(blunders, self._errors(blunders), strict=True)
        )

    def _misfits(self, blunders: tuple[Blunder, ...]) -> Floats:
        return self.evidence.misfit[[blunder.index for blunder in blunders], 0]

    def _errors(self, blunders: tuple[Blunder, ...]) -> Floats:
        """The sizes of the blunders, estimated together."""
        if not blunders:
            return np.zeros(0)
        chosen = [blunder.index for blunder in blunders]
        block = np.array([self.evidence.cross(index)[chosen, 0, 0] for index in chosen])
        return -np.linalg.solve(block, self._misfits(blunders))
