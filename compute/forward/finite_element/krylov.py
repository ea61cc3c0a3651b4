"""The decay after a switch-off as a few exponentials, from a rational Krylov space (Ruhe 1984)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.forward.finite_element.grid import Grid
from compute.numerics.multifrontal import MultifrontalFactors
from compute.numerics.simd import LANES, pack, unpack

_DECADES_PER_SHIFT = 1.35  # Of time, that one factorisation serves.


@dataclass(frozen=True)
class DecayModes:
    """For each source b: bᵀ(K + sM)⁻¹b is Σ `amplitudes`² / (s + `rates`).

    The modes' fields are `eigenvectors`ᵀ times `basis`, which has the shape (sources, modes,
    unknowns).
    """

    rates: Floats
    amplitudes: Floats
    eigenvectors: Floats
    basis: Floats


def choose_shifts(earliest: float, latest: float, density: float) -> list[tuple[float, int]]:
    """Return the shifts for these times, each with its number of solutions."""
    low, high = np.log10([1 / latest, 3 / earliest])
    span = max(high - low, 0.5)
    count = int(np.ceil(span / _DECADES_PER_SHIFT - 0.2))
    uses = int(np.ceil(density * (span + 0.8) / count))
    return [(10 ** (high - span * (index + 0.5) / count), uses) for index in range(count)]


def decay_modes(
    grid: Grid,
    matrices: tuple[Floats, Floats],
    sources: Floats,
    shifts: Sequence[tuple[float, int]],
    heartbeat: Callable[[], None],
) -> DecayModes:
    """Return the decaying modes that each source excites.

    Each row of `sources` gets a Krylov space of its own, but all share the factors of K + sM.
    `matrices` are K and M by element, and `shifts` are each s in 1/s with its number of solutions.
    """
    stiffness, mass = matrices
    size, count = sum(uses for _, uses in shifts), 0
    basis, weighted = np.empty((2, len(sources), size, sources.shape[1]))
    latest = pack(sources)
    for shift, uses in shifts:
        factors = MultifrontalFactors(grid.plan, stiffness, mass, float(shift), heartbeat)
        for _ in range(uses):
            factors.solve_batches(latest)
            vectors = unpack(latest, len(sources))
            for vector, earlier, mass_times_earlier in zip(
                vectors, basis[:, :count], weighted[:, :count], strict=True
            ):
                for _ in range(2):  # Once is not enough where the space has nearly converged.
                    vector -= (mass_times_earlier @ vector) @ earlier
            latest = grid.apply(mass, pack(vectors), grid.ground.start)
            products = unpack(latest, len(sources))
            scale = np.vecdot(vectors, products)[:, None] ** -0.5
            np.multiply(vectors, scale, out=basis[:, count])
            np.multiply(products, scale, out=weighted[:, count])
            latest *= np.resize(scale, (len(latest), 1, LANES))
            count += 1
            heartbeat()
        del factors  # They would otherwise lie beside the next ones.
    projected = [
        vectors @ unpack(grid.apply(stiffness, pack(vectors)), size).T for vectors in basis
    ]
    rates, eigenvectors = np.linalg.eigh(projected)
    amplitudes = ((basis @ sources[:, :, None]).mT @ eigenvectors)[:, 0]
    return DecayModes(np.maximum(rates, 1e-6 * min(shifts)[0]), amplitudes, eigenvectors, basis)
