"""Robust regression of Fourier coefficients on the two horizontal magnetic fields.

Outputs are (windows, harmonics), and inputs and references are two of such.
"""

from dataclasses import dataclass

import numpy as np

from compute.constants import Complexes, Flags, Floats

_HUBER, _CUTOFF = 1.5, 2.8  # In scales of the residuals: where weights fall, and vanish.
_MAX_STEPS = 30
_SAMPLES = 50_000  # That the scale of the residuals is taken from.


@dataclass(frozen=True)
class Fit:
    """`error` is the standard deviation of a real or an imaginary part."""

    transfer: Complexes
    error: Floats
    coherence: float
    weights: Floats


def cross_spectra(one: Complexes, other: Complexes, weights: Floats | float = 1.0) -> Complexes:
    """Return the matrix of summed products of the first with the conjugates of the second."""
    return (one * weights).reshape(len(one), -1) @ other.reshape(len(other), -1).conj().T


def inverse(matrix: Complexes) -> Complexes:
    """Return the inverse of a 2 × 2 matrix, or NaN if the fields do not span two directions."""
    determinant, size = (
        np.linalg.det(matrix),
        abs(matrix).prod(axis=1).max() + abs(np.diag(matrix)).prod(),
    )
    if abs(determinant) > 1e-12 * size:
        return np.linalg.inv(matrix).astype(complex)
    return np.full((2, 2), complex(np.nan))


def solve_transfer(
    output: Complexes, inputs: Complexes, references: Complexes, weights: Floats
) -> Complexes:
    weighted = (references.conj() * weights).reshape(2, -1).T
    return output.ravel() @ weighted @ inverse(inputs.reshape(2, -1) @ weighted)


def residual(output: Complexes, inputs: Complexes, transfer: Complexes) -> Complexes:
    return output - transfer[0] * inputs[0] - transfer[1] * inputs[1]


def regress(output: Complexes, inputs: Complexes, references: Complexes, robust: bool) -> Fit:
    """Iterate Huber's weights, and in the end cut what lies far out (Egbert and Booker 1986)."""
    weights = np.ones(output.shape)
    transfer, slope = solve_transfer(output, inputs, references, weights), 1.0
    for step in range(_MAX_STEPS if robust else 0):
        size = abs(residual(output, inputs, transfer))
        scale = np.median(size.ravel()[:: 1 + size.size // _SAMPLES]) / np.sqrt(np.log(2))
        if not scale > 0:
            break
        size /= scale
        weights = _HUBER / np.maximum(size, _HUBER)
        before, transfer = transfer, solve_transfer(output, inputs, references, weights)
        if abs(transfer - before).max() < 2e-3 * abs(transfer).max() or step == _MAX_STEPS - 1:
            weights *= np.exp(-np.exp(_CUTOFF * (np.minimum(size, 8) - _CUTOFF)))
            transfer = solve_transfer(output, inputs, references, weights)
            slope = 1 - float(np.average(size > _HUBER, weights=weights)) / 2
            break
    return weighted_fit(output, inputs, references, weights, slope)


def weighted_fit(
    output: Complexes, inputs: Complexes, references: Complexes, weights: Floats, slope: float = 1.0
) -> Fit:
    """Return the weighted least-squares fit.

    Its errors are from each window's influence on the answer, since the harmonics of a window are
    not independent. `slope` is the mean derivative of the robust influence function.
    """
    transfer = solve_transfer(output, inputs, references, weights)
    residuals = residual(output, inputs, transfer)
    pulls = (references.conj() * (weights * residuals)).sum(axis=2).T @ inverse(
        cross_spectra(inputs, references, weights)
    )
    spare = len(pulls) / max(len(pulls) - 2, 1)
    error = np.sqrt(spare * (abs(pulls) ** 2).sum(axis=0) / 2) / slope
    power = (weights * abs(output) ** 2).sum()
    unexplained = (weights * abs(residuals) ** 2).sum() / power if power > 0 else np.nan
    return Fit(transfer, error, float(np.sqrt(np.clip(1 - unexplained, 0, 1))), weights)


def by_segment(output: Complexes, inputs: Complexes, size: int) -> tuple[Complexes, Floats]:
    """Return the least-squares transfer and the multiple coherence of each `size` windows."""
    starts = np.arange(0, max(len(output) - size // 2, 1), size)
    fields = np.array([*inputs, output])
    products = np.add.reduceat(np.einsum("awh,bwh->wab", fields, fields.conj()), starts)
    transfer = (products[:, 2:, :2] @ np.linalg.pinv(products[:, :2, :2]))[:, 0]
    explained = (transfer * products[:, :2, 2]).sum(axis=1).real
    return transfer.astype(complex), np.sqrt(
        np.clip(explained / (products[:, 2, 2].real + 1e-300), 0, 1)
    )


def coherent_segments(output: Complexes, inputs: Complexes, size: int, threshold: float) -> Flags:
    """Return the windows of the segments whose coherence passes (Volbers 1986)."""
    passed = by_segment(output, inputs, size)[1] > threshold
    return passed[np.minimum(np.arange(len(output)) // size, len(passed) - 1)]


def coherent_events(output: Complexes, inputs: Complexes, share: float) -> Flags:
    """Drop, in five rounds, the `share` of windows whose loss most raises the coherence."""
    kept, power = np.ones(len(output), bool), (abs(output) ** 2).sum(axis=1)
    for dropped in np.diff(np.linspace(0, share * len(output), 6).astype(int)):
        transfer = solve_transfer(output, inputs, inputs, kept[:, None] * 1.0)
        residuals = (abs(residual(output, inputs, transfer)) ** 2).sum(axis=1)
        after = (residuals[kept].sum() - residuals) / np.maximum(power[kept].sum() - power, 1e-300)
        kept[np.argsort(np.where(kept, after, np.inf))[:dropped]] = False
    return kept


def fisher(share: Floats, harmonics: int) -> Floats:
    """Return the chance that noise gives a chosen harmonic this share of the power of two fields.

    For one field that would be (1 - share) to the power of one less than the `harmonics`.
    """
    share, others = np.minimum(share, 1), 2 * harmonics - 2
    return (1 - share) ** others * (1 + others * share)
