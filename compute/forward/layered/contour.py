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
from compute.data.tem_system import LowPass, Timing

CYCLES = 5  # Earlier waveform cycles that are modelled.
_DIGITS = 22.0  # The contour's error falls to exp(-22), for the dynamic range of late times.

Gates = tuple[Timing, Floats]


@dataclass(frozen=True)
class GateWeights:
    """The voltages are Re(`matrix` @ F(`nodes`)) + `leak` × the primary field.

    F is the secondary field's transfer function. `leak` is the share of the primary field's
    collapse that a low-pass filter smears into each gate, and `filtered` tells if any does.
    `steady` is the current that flowed for ever before the waveform, as each gate counts it.
    """

    nodes: Complexes
    matrix: Complexes
    leak: Floats
    filtered: bool
    earliest: float
    latest: float
    steady: Floats


def gate_weights(segments: Sequence[Gates], sector: float = 0.0) -> GateWeights:
    """Return the weights of several systems' gates, one after another, on shared nodes.

    F may be singular within the angle `sector`, in rad, of the negative real axis.
    """
    return _gate_weights(tuple((system, time.tobytes()) for system, time in segments), sector)


@lru_cache(maxsize=128)
def _gate_weights(packed: tuple[tuple[Timing, bytes], ...], sector: float) -> GateWeights:
    segments = [(system, np.frombuffer(time)) for system, time in packed]
    windows = [system.gate_windows(time) for system, time in segments]
    earliest = min(float(opening.min()) for opening, _ in windows)
    latest = max(
        float((opening + width).max()) + _edges(system)[:2].sum(axis=0).max()
        for (system, _), (opening, width) in zip(segments, windows, strict=True)
    )
    contour, step = _hyperbola(earliest, latest, sector)
    poles = [_poles(system.low_pass) for system, _ in segments]
    # Real poles lie on the branch cut, inside the contour. Each other pole becomes a node.
    extra = np.unique(
        np.concatenate([filter_poles[filter_poles.imag > 0] for filter_poles in poles])
    )

    blocks, filtered = [], False
    for (system, _), (opening, width), system_poles in zip(segments, windows, poles, strict=True):
        block = np.zeros((len(opening), len(contour) + len(extra)), complex)
        plain = _sampling(system, opening, width, contour) * step
        block[:, : len(contour)] = plain * np.prod(
            system_poles / (system_poles - contour[:, None]), axis=1
        )
        for pole in system_poles[system_poles.imag > 0]:
            # F(s)/(s-p) = (F(s)-F(p))/(s-p) + F(p)/(s-p). The first part has no pole, so the
            # contour integrates it wherever p lies; the second has a closed form.
            others = system_poles[system_poles != pole]
            residue = -pole * np.prod(others / (others - pole))
            exact = 2 * _sampling(system, opening, width, np.array([pole]))[:, 0]
            summed = plain @ (1 / (contour - pole)) + plain.conj() @ (1 / (contour.conj() - pole))
            block[:, len(contour) + np.searchsorted(extra, pole)] = residue * (exact - summed)
        filtered |= bool(len(system_poles) and system_poles.real.max() * opening.min() > -30)
        blocks.append(block / system.calibration)
    matrix = np.vstack(blocks, dtype=complex)
    leak = matrix.sum(axis=1).real if filtered else np.zeros(len(matrix))
    steady = [
        np.full(len(time), _edges(system)[2].sum() / system.calibration)
        for system, time in segments
    ]
    nodes = np.concatenate([contour, extra])
    return GateWeights(nodes, matrix, leak, filtered, earliest, latest, np.concatenate(steady))


def _hyperbola(earliest: float, latest: float, sector: float) -> tuple[Complexes, Complexes]:
    """Return the upper half's nodes s and weights w, with f(t) = Re Σ w exp(st) F(s)."""
    span = max(latest / earliest, 10.0)
    free = np.pi - 2 * sector
    angles = np.linspace(0.8, 1.15, 36) * free / np.pi
    excess = 4 * angles - free
    lengths = np.arccosh(((free - 2 * angles) * span + excess) / (excess * np.sin(angles)))
    rates = np.pi * (free - 2 * angles) / lengths
    best = np.argmax(rates)
    count = int(np.ceil(_DIGITS / rates[best]))
    spacing = lengths[best] / count
    scale = np.pi * excess[best] / (spacing * span * earliest)
    # Two nodes more than the theory asks for, because F grows along the contour.
    argument = 1j * spacing * (np.arange(count + 2) + 0.5) - angles[best]
    return scale * (1 + np.sin(argument)), scale * spacing / np.pi * np.cos(argument)


def _edges(system: Timing) -> Floats:
    """Return rows of how long ago each change of current ended, how long it took, and its fall."""
    if system.waveform:
        time, current = np.array(system.waveform).T
        pulse = np.array([-time[1:], np.diff(time), -np.diff(current)])
    else:
        pulse = np.array([[0.0], [system.ramp], [1.0]])
    half_period = 0.5 / system.base_frequency if system.base_frequency else 0.0
    if not system.waveform and (on_time := system.on_time or half_period / 2):
        pulse = np.column_stack([pulse, [on_time, system.ramp, -1.0]])
    if not half_period:
        return pulse
    return np.hstack(
        [pulse * [[1], [1], [(-1) ** n]] + [[n * half_period], [0], [0]] for n in range(2 * CYCLES)]
    )


def _sampling(system: Timing, opening: Floats, width: Floats, nodes: Complexes) -> Complexes:
    """Return what each gate records of the step response exp(st), for each node s."""
    ago, duration, fall = _edges(system)
    waveform = fall @ (np.exp(ago[:, None] * nodes) * _mean_growth(duration[:, None] * nodes))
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
            besselap(low_pass.order, norm="mag")[1]
            * 2
            * np.pi
            * low_pass.cutoff
            * (1 + 1e-4 * index)
            for index, low_pass in enumerate(filters)
        ]
    )
    return np.where(abs(poles.imag) < 1e-9 * abs(poles), poles.real, poles)
