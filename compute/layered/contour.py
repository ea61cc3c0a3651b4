"""Laplace nodes and weights that turn a transfer function into gated voltages.

One hyperbolic contour serves all gates (Weideman and Trefethen 2007, Math. Comp. 76,
1341-1356). Ramp, gate width, low-pass filters and earlier pulses are factors in the Laplace
domain, so they fold into one matrix per system.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.tem_system import LowPass, TemSystem

CYCLES = 5  # Earlier waveform cycles that are modelled.
_DIGITS = 22.0  # The contour's error falls to exp(-22), for the dynamic range of late times.

Gates = tuple[TemSystem, Floats]


@dataclass(frozen=True)
class GateWeights:
    """The voltages are Re(`matrix` @ F(`nodes`)) + `leak` × the primary field.

    F is the secondary field's transfer function. `leak` is the share of the primary field's
    collapse that a low-pass filter smears into each gate, and `filtered` tells if any does.
    """

    nodes: Complexes
    matrix: Complexes
    leak: Floats
    filtered: bool
    earliest: float
    latest: float


def gate_weights(segments: Sequence[Gates]) -> GateWeights:
    """Return the weights of several systems' gates, one after another, on shared nodes."""
    return _gate_weights(tuple((system, time.tobytes()) for system, time in segments))


@lru_cache(maxsize=32)
def _gate_weights(packed: tuple[tuple[TemSystem, bytes], ...]) -> GateWeights:
    segments = [(system, np.frombuffer(time)) for system, time in packed]
    windows = [system.gate_windows(time) for system, time in segments]
    earliest = min(float(opening.min()) for opening, _ in windows)
    latest = max(
        float((opening + width).max()) + system.ramp + _edges(system)[0].max()
        for (system, _), (opening, width) in zip(segments, windows, strict=True)
    )
    contour, step = _hyperbola(earliest, latest)
    poles = [_poles(system.low_pass) for system, _ in segments]
    # Real poles lie on the branch cut, inside the contour. Each other pole becomes a node.
    extra = np.unique(np.concatenate([each[each.imag > 0] for each in poles]))

    blocks, filtered = [], False
    for (system, _), (opening, width), own in zip(segments, windows, poles, strict=True):
        block = np.zeros((len(opening), len(contour) + len(extra)), complex)
        plain = _sampling(system, opening, width, contour) * step
        block[:, : len(contour)] = plain * np.prod(own / (own - contour[:, None]), axis=1)
        for pole in own[own.imag > 0]:
            # F(s)/(s-p) = (F(s)-F(p))/(s-p) + F(p)/(s-p). The first part has no pole, so the
            # contour integrates it wherever p lies; the second has a closed form.
            others = own[own != pole]
            residue = -pole * np.prod(others / (others - pole))
            exact = 2 * _sampling(system, opening, width, np.array([pole]))[:, 0]
            summed = plain @ (1 / (contour - pole)) + plain.conj() @ (1 / (contour.conj() - pole))
            block[:, len(contour) + np.searchsorted(extra, pole)] = residue * (exact - summed)
        filtered |= bool(len(own) and own.real.max() * opening.min() > -30)
        blocks.append(block / system.calibration)
    matrix = np.vstack(blocks, dtype=complex)
    leak = matrix.sum(axis=1).real if filtered else np.zeros(len(matrix))
    return GateWeights(np.concatenate([contour, extra]), matrix, leak, filtered, earliest, latest)


def _hyperbola(earliest: float, latest: float) -> tuple[Complexes, Complexes]:
    """Return the upper half's nodes s and weights w, with f(t) = Re Σ w exp(st) F(s)."""
    span = max(latest / earliest, 10.0)
    angles = np.linspace(0.8, 1.15, 36)
    excess = 4 * angles - np.pi
    lengths = np.arccosh(((np.pi - 2 * angles) * span + excess) / (excess * np.sin(angles)))
    rates = np.pi * (np.pi - 2 * angles) / lengths
    best = np.argmax(rates)
    count = int(np.ceil(_DIGITS / rates[best]))
    spacing = lengths[best] / count
    scale = np.pi * excess[best] / (spacing * span * earliest)
    # Two nodes more than the theory asks for, because F grows along the contour.
    argument = 1j * spacing * (np.arange(count + 2) + 0.5) - angles[best]
    return scale * (1 + np.sin(argument)), scale * spacing / np.pi * np.cos(argument)


def _edges(system: TemSystem) -> tuple[Floats, Floats]:
    """Return how long before time zero each current step came, and its sign."""
    if system.base_frequency is None:
        return np.zeros(1), np.ones(1)
    half_period = 0.5 / system.base_frequency
    pulses = np.arange(2 * CYCLES)[:, None]
    ago = pulses * half_period + np.array([0.0, system.on_time or half_period / 2])
    return ago.ravel(), ((-1.0) ** pulses * np.array([1.0, -1.0])).ravel()


def _sampling(system: TemSystem, opening: Floats, width: Floats, nodes: Complexes) -> Complexes:
    """Return what each gate records of the step response exp(st), for each node s."""
    ago, sign = _edges(system)
    waveform = (sign @ np.exp(ago[:, None] * nodes)) * _mean_growth(system.ramp * nodes)
    return np.exp(opening[:, None] * nodes) * _mean_growth(width[:, None] * nodes) * waveform


def _mean_growth(exponent: Complexes) -> Complexes:
    """Return the mean of exp(x) for x from 0 to `exponent`."""
    return np.divide(np.expm1(exponent), exponent, np.ones_like(exponent), where=exponent != 0)


@lru_cache(maxsize=64)
def _poles(filters: tuple[LowPass, ...]) -> Complexes:
    """Return the poles of Bessel filters in series, in rad/s."""
    if not filters:
        return np.zeros(0, complex)
    from scipy.signal import besselap  # Slow to import, and most systems have no filter.

    # Equal filters would give double poles. A shift far below any tolerance parts them.
    poles = np.concatenate(
        [
            besselap(each.order, norm="mag")[1] * 2 * np.pi * each.cutoff * (1 + 1e-4 * index)
            for index, each in enumerate(filters)
        ]
    )
    return np.where(abs(poles.imag) < 1e-9 * abs(poles), poles.real, poles)
