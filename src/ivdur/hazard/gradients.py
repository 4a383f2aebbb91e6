"""One gradient per spell, stored so that work and memory do not grow with the number of baseline pieces."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import kernel


class ByCell(NamedTuple):
    """Spell i's gradient is loadings[0, i] × table[cell[i], 0] + loadings[1, i] × table[cell[i], 1]."""

    cell: Ints
    table: Floats  # (cells, 2, parameters)
    loadings: Floats  # (2, n)

    @property
    def flat(self) -> Floats:
        return self.table.reshape(-1, self.table.shape[2])

    def sums(self, factors: Floats) -> Floats:
        """(cells, 2, len(factors))."""
        return cell_sums(self.cell, len(self.table), self.loadings, np.ascontiguousarray(factors))


@dataclass(frozen=True)
class Gradients:
    """The parameters of `by_cell` come first, and then those of `dense`. Spells run along the last axis."""

    dense: Floats
    by_cell: ByCell | None = None

    def scale(self, factor: Floats) -> "Gradients":
        """Multiply each spell's gradient by its factor, in place."""
        for block in (self.dense, *([self.by_cell.loadings] if self.by_cell else [])):
            block *= factor
        return self

    def add(self, other: "Gradients", factor: Floats | float) -> "Gradients":
        """Add `other` times `factor`, in place. Both must have the same cells and table."""
        blocks = [(self.dense, other.dense)]
        if self.by_cell and other.by_cell:
            blocks.append((self.by_cell.loadings, other.by_cell.loadings))
        for own, others in blocks:
            for row, added in zip(own, others, strict=True):
                row += added * factor
        return self

    def part(self, spells: slice) -> "Gradients":
        by_cell = self.by_cell
        if by_cell is not None:
            by_cell = ByCell(by_cell.cell[spells], by_cell.table, by_cell.loadings[:, spells].copy())
        return Gradients(self.dense[:, spells], by_cell)

    def extended(self, further: Floats) -> "Gradients":
        """With further parameters, (m, n), at the end."""
        return replace(self, dense=np.vstack([self.dense, further])) if len(further) else self

    def sums(self, factors: Floats) -> Floats:
        """Σ gradient × factor for each row of `factors`, (parameters, len(factors))."""
        dense = self.dense @ factors.T
        if self.by_cell is None:
            return dense
        return np.vstack([self.by_cell.flat.T @ self.by_cell.sums(factors).reshape(-1, len(factors)), dense])

    def products(self, weights: Floats) -> Floats:
        """Σ weight × gradient × gradient'."""
        weighted = self.dense * weights
        if self.by_cell is None:
            return weighted @ self.dense.T
        _, table, loadings = self.by_cell
        timed = table.shape[2]
        whole = np.empty((timed + len(weighted),) * 2)
        within = self.by_cell.sums(loadings * weights) @ table
        whole[:timed, :timed] = self.by_cell.flat.T @ within.reshape(-1, timed)
        if len(weighted):
            whole[:, timed:] = self.sums(weighted)
            whole[timed:, :timed] = whole[:timed, timed:].T
        return whole

    def along(self, directions: Floats) -> Floats:
        """Each spell's slope along each column of `directions`, (columns, n)."""
        timed = len(directions) - len(self.dense)
        slopes = np.dot(directions[timed:].T, self.dense)
        if self.by_cell is not None:
            cell, table, loadings = self.by_cell
            _add_by_cell(slopes, cell, table @ directions[:timed], loadings)
        return slopes

    def matrix(self) -> Floats:
        """(n, parameters)."""
        timed = 0 if self.by_cell is None else self.by_cell.table.shape[2]
        return self.along(np.eye(timed + len(self.dense))).T


@kernel
def cell_sums(cell: Ints, cells: int, loadings: Floats, factors: Floats) -> Floats:
    sums = np.zeros((cells, 2, len(factors)))
    for i in range(len(cell)):
        at, first, second = np.uint64(cell[i]), loadings[0, i], loadings[1, i]
        for j in range(len(factors)):
            sums[at, 0, j] += first * factors[j, i]
            sums[at, 1, j] += second * factors[j, i]
    return sums


@kernel
def _add_by_cell(slopes: Floats, cell: Ints, table: Floats, loadings: Floats) -> None:
    for j in range(len(slopes)):
        for i in range(len(cell)):
            at = np.uint64(cell[i])
            slopes[j, i] += loadings[0, i] * table[at, 0, j] + loadings[1, i] * table[at, 1, j]
