"""Multifrontal Cholesky factors of K + sM, for a real or a complex s.

The work lies in dense blocks, which BLAS does near the speed of the processor. The complex matrix
is symmetric with a definite real part, so it needs no pivoting either.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import get_blas_funcs, lapack, solve_triangular

from compute.constants import Floats
from compute.errors import InputError
from compute.kernels import kernel
from compute.numerics import simd
from compute.numerics.dissection import Dissection

_SMALL_BLOCK = 32  # Rows of a complex block that is factorised without BLAS.
_LARGE_FRONT = 500  # Rows of a front after which the heartbeat is called.


class MultifrontalFactors:
    """The factors of K + sM, ready for any number of sources.

    Parameters
    ----------
    plan : Dissection
        The numbering of the unknowns.
    stiffness, mass : ndarray, shape (elements, n, n)
        The symmetric K and M of each element.
    shift : float or complex
        s, whose type is that of the factors.
    heartbeat : callable, optional
        Called after each large front. It may raise, to stop.
    """

    def __init__(
        self,
        plan: Dissection,
        stiffness: Floats,
        mass: Floats,
        shift: complex,
        heartbeat: Callable[[], None] = lambda: None,
    ) -> None:
        self._plan, dtype = plan, np.result_type(shift)
        self._values = np.zeros(plan.offsets[2, -1], dtype)
        divide, update = get_blas_funcs(("trsm", "syrk"), dtype=dtype)
        tails: list[np.ndarray] = []
        for index, front in enumerate(plan.fronts):
            # Upper triangles in C's order are the lower ones that Fortran works on in place.
            head, side = self._blocks(index)
            pivots, rest = side.shape
            tail = np.zeros((rest, rest), dtype)
            if len(front.elements):
                _add_elements(
                    head, side, tail, stiffness, mass, shift, front.elements, *front.places
                )
            else:
                for places in front.places:
                    _add_tail(head, side, tail, tails.pop(), places)
            tails.append(tail)
            if pivots:
                _cholesky(head.T)
                if rest:
                    divide(1.0, head.T, side.T, 1, 1, 1, 0, 1)
                    update(-1.0, side.T, 1.0, tail.T, 0, 1, 1)
            if pivots + rest > _LARGE_FRONT:
                heartbeat()

    def _blocks(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a front's rows among its own unknowns, and among the rest."""
        front = self._plan.fronts[index]
        own, rest = front.stop - front.start, len(front.rest)
        block = self._values[self._plan.offsets[2, index] :][: own * (own + rest)]
        return block[: own * own].reshape(own, own), block[own * own :].reshape(own, rest)

    def solve_batches(self, batches: Floats) -> None:
        """Replace real sources, as `simd` packs them, by their fields."""
        simd.substitute(self._values, self._plan.offsets, self._plan.rests, batches)

    def solve(self, sources: np.ndarray) -> np.ndarray:
        """Return the fields of sources of shape (unknowns, any number)."""
        fields = sources.astype(self._values.dtype)
        steps = [(f, *self._blocks(n)) for n, f in enumerate(self._plan.fronts) if f.stop > f.start]
        for front, head, side in steps:
            own = fields[front.start : front.stop]
            own[:] = solve_triangular(head.T, own, lower=True, check_finite=False)
            fields[front.rest] -= side.T @ own
        for front, head, side in reversed(steps):
            own = fields[front.start : front.stop]
            own[:] = solve_triangular(head, own - side @ fields[front.rest], check_finite=False)
        return fields


def _cholesky(lower: np.ndarray) -> None:
    """Replace a lower triangle by L, where the matrix is LLᵀ without any conjugate."""
    if lower.dtype == float:
        if lapack.dpotrf(lower, 1, 0, 1)[1]:
            raise InputError("The ground is too resistive for such late times on cells so small.")
    elif len(lower) <= _SMALL_BLOCK:
        block = lower.copy()
        _eliminate(block)
        lower[:] = block
    else:
        half = len(lower) // 2
        divide, update = get_blas_funcs(("trsm", "syrk"), (lower,))
        _cholesky(lower[:half, :half])
        below = lower[half:, :half] = divide(1, lower[:half, :half], lower[half:, :half], 1, 1, 1)
        lower[half:, half:] = update(-1, below, 1, lower[half:, half:], 0, 1)
        _cholesky(lower[half:, half:])


@kernel
def _eliminate(lower: np.ndarray) -> None:
    for row in range(len(lower)):
        for column in range(row + 1):
            value = lower[row, column]
            for earlier in range(column):
                value -= lower[row, earlier] * lower[column, earlier]
            lower[row, column] = np.sqrt(value) if row == column else value / lower[column, column]


@kernel
def _add_elements(
    head: np.ndarray,
    side: np.ndarray,
    tail: np.ndarray,
    stiffness: Floats,
    mass: Floats,
    shift: complex,
    elements: np.ndarray,
    places: np.ndarray,
    orders: np.ndarray,
) -> None:
    own = len(head)
    for index, element in enumerate(elements):
        order = orders[index]
        for rank, first in enumerate(order):
            row = places[index, first]
            if row < 0:
                continue
            for later in range(rank, len(order)):
                second = order[np.uint64(later)]
                column = places[index, second]
                value = stiffness[element, first, second] + shift * mass[element, first, second]
                if column < own:
                    head[row, column] += value
                elif row < own:
                    side[row, column - own] += value
                else:
                    tail[row - own, column - own] += value


@kernel
def _add_tail(
    head: np.ndarray, side: np.ndarray, tail: np.ndarray, left: np.ndarray, places: np.ndarray
) -> None:
    own, count = len(head), len(places)
    inside = (places < own).sum()
    for first in range(count):
        row, source = places[first], left[first]
        for second in range(first, inside):
            head[row, np.uint64(places[second])] += source[second]
        target = side[row] if first < inside else tail[row - own]
        for second in range(max(first, inside), count):
            target[np.uint64(places[np.uint64(second)] - own)] += source[np.uint64(second)]
