"""The TEM data of a line, with any MT data, as one problem. The MT residuals come first."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.inversion.two_d.problem import Problem
from compute.inversion.two_d.tem_problem import CellLoops


@dataclass(frozen=True)
class Joint:
    """The parameters are those of `waves`, which may have no readings."""

    waves: Problem
    loops: CellLoops

    def residual(self, model: Floats) -> Floats:
        own = self.loops.at(model[: self.waves.cells])
        return np.concatenate([self.waves.residual(model), own.residual])

    def blocks(self, model: Floats) -> Iterator[tuple[np.ndarray, Floats, Floats]]:
        yield from self.waves.blocks(model)
        own = self.loops.at(model[: self.waves.cells])
        for rows in np.array_split(np.arange(len(own.residual)), 1 + len(own.residual) // 200):
            yield 2 * len(self.waves.readings) + rows, own.residual[rows], own.transposed[:, rows]

    def linearise(self, model: Floats) -> tuple[Floats, Floats]:
        residual, transposed = self.waves.linearise(model)
        own = self.loops.at(model[: self.waves.cells])
        unshifted = np.pad(own.transposed, ((0, len(model) - self.waves.cells), (0, 0)))
        return np.concatenate([residual, own.residual]), np.hstack([transposed, unshifted])
