"""The TEM data of a line, with any MT data, as one problem. The MT residuals come first."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.tem_simulation import TemSimulation

_BLOCK_ROWS = 200  # Of the Jacobian at a time, which bounds the memory of what reads it.


@dataclass(frozen=True)
class JointSimulation:
    """The parameters are those of `mt`, which may have no readings."""

    mt: MtSimulation
    tem: TemSimulation

    def residual(self, model: Floats) -> Floats:
        transients = self.tem.at(model[: self.mt.cells])
        return np.concatenate([self.mt.residual(model), transients.residual])

    def blocks(self, model: Floats) -> Iterator[tuple[np.ndarray, Floats, Floats]]:
        yield from self.mt.blocks(model)
        transients = self.tem.at(model[: self.mt.cells])
        for rows in np.array_split(
            np.arange(len(transients.residual)), 1 + len(transients.residual) // _BLOCK_ROWS
        ):
            yield (
                2 * len(self.mt.readings) + rows,
                transients.residual[rows],
                transients.transposed[:, rows],
            )

    def linearise(self, model: Floats) -> tuple[Floats, Floats]:
        residual, transposed = self.mt.linearise(model)
        transients = self.tem.at(model[: self.mt.cells])
        unshifted = np.pad(transients.transposed, ((0, len(model) - self.mt.cells), (0, 0)))
        return np.concatenate([residual, transients.residual]), np.hstack([transposed, unshifted])
