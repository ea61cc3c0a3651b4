"""The decay after a switch-off as a few exponentials, from a rational Krylov space (Ruhe 1984)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.forward.finite_element.grid import Grid
from compute.numerics.frontal import Factors
from compute.numerics.lanes import LANES, packed, unpacked

_DECADES = 1.35  # Of time, that one factorisation serves.


@dataclass(frozen=True)
class Modes:
    """For each source b: bᵀ(K + sM)⁻¹b is Σ `amplitudes`² / (s + `rates`).

    The modes' fields are `turns`ᵀ times `basis`, which has the shape (sources, modes, unknowns).
    """

    rates: Floats
    amplitudes: Floats
    turns: Floats
    basis: Floats


def shifts_for(earliest: float, latest: float, density: float) -> list[tuple[float, int]]:
    """Return the shifts for these times, each with its number of solutions."""
    low, high = np.log10([1 / latest, 3 / earliest])
    span = max(high - low, 0.5)
    count = int(np.ceil(span / _DECADES - 0.2))
    uses = int(np.ceil(density * (span + 0.8) / count))
    return [(10 ** (high - span * (index + 0.5) / count), uses) for index in range(count)]


def decay_modes(
    grid: Grid,
    matrices: tuple[Floats, Floats],
    sources: Floats,
    shifts: Sequence[tuple[float, int]],
    pulse: Callable[[], None],
) -> Modes:
    """Each row of `sources` gets a space of its own, but all share the factors."""
    stiffness, mass = matrices
    size, count = sum(uses for _, uses in shifts), 0
    basis, weighted = np.empty((2, len(sources), size, sources.shape[1]))
    latest = packed(sources)
    for shift, uses in shifts:
        factors = Factors(grid.plan, stiffness, mass, float(shift), pulse)
        for _ in range(uses):
            factors.solve_batches(latest)
            vectors = unpacked(latest, len(sources))
            for vector, own, heavy in zip(
                vectors, basis[:, :count], weighted[:, :count], strict=True
            ):
                for _ in range(2):  # Once is not enough where the space has nearly converged.
                    vector -= (heavy @ vector) @ own
            latest = grid.apply(mass, packed(vectors), grid.ground.start)
            products = unpacked(latest, len(sources))
            scale = np.vecdot(vectors, products)[:, None] ** -0.5
            np.multiply(vectors, scale, out=basis[:, count])
            np.multiply(products, scale, out=weighted[:, count])
            latest *= np.resize(scale, (len(latest), 1, LANES))
            count += 1
            pulse()
        del factors  # They would otherwise lie beside the next ones.
    projected = [each @ unpacked(grid.apply(stiffness, packed(each)), size).T for each in basis]
    rates, turns = np.linalg.eigh(projected)
    amplitudes = ((basis @ sources[:, :, None]).mT @ turns)[:, 0]
    return Modes(np.maximum(rates, 1e-6 * min(shifts)[0]), amplitudes, turns, basis)
