"""Wavenumber weights that turn the reflection coefficient into the field of a loop.

Every layout reduces to Bz = μ0/4π Σ w f(ρ) over distances ρ, with f(ρ) = ∫ r(λ) λ J1(λρ) dλ.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import erfc, j1

from compute.constants import MU_0, Floats
from compute.data.tem_system import Receiver, TemSystem
from compute.data.wires import quadrature
from compute.errors import InputError
from compute.forward.layered import hankel

_MIN_CLEARANCE = 0.01  # m, from a receiver to the wire
WIRE_RADIUS = 1e-3  # m; bounds a coincident loop's self-inductance


@dataclass(frozen=True)
class LoopWeights:
    """Bz per ampere is `primary` + Σ `weight` × r(`wavenumber`), in T/A.

    The primary field is positive inside the loop.
    """

    wavenumber: Floats
    weight: Floats
    primary: float


def loop_weights(system: TemSystem) -> LoopWeights:
    """Return the weights of a system's layout. Equal layouts share one object."""
    return _loop_weights(system.sides, system.loop_radius or 0.0, system.receiver)


@lru_cache(maxsize=64)
def _loop_weights(
    sides: tuple[float, float] | None, radius: float, receiver: Receiver
) -> LoopWeights:
    if receiver == "coincident":
        distance, weight = _coincident_rectangle(*sides) if sides else _coincident_circle(radius)
    else:
        x, y = receiver if isinstance(receiver, tuple) else (0.0, 0.0)
        distance, weight = _rectangle(*sides, x, y) if sides else _circle(radius, np.hypot(x, y))
    weight = weight * MU_0 / (4 * np.pi)
    wavenumber, filtered = _lagged_filter(distance, weight)
    return LoopWeights(wavenumber, filtered, float(np.sum(weight / distance**2)))


def _receiver_on_wire_error() -> InputError:
    return InputError("The receiver lies on the wire of the loop; move it by 1 cm or more.")


def _rectangle(side_x: float, side_y: float, x: float, y: float) -> tuple[Floats, Floats]:
    distances, weights = [], []
    for across, along, length in (
        (side_x / 2 - x, y, side_y),
        (side_x / 2 + x, y, side_y),
        (side_y / 2 - y, x, side_x),
        (side_y / 2 + y, x, side_x),
    ):
        if abs(across) < _MIN_CLEARANCE and abs(along) < length / 2 + _MIN_CLEARANCE:
            raise _receiver_on_wire_error()
        if abs(across) > 1e-9:  # A wire that points at the receiver adds nothing.
            # Substituting l = |across| sinh(v) crowds the nodes where the wire is nearest.
            ends = np.arcsinh((np.array([-0.5, 0.5]) * length - along) / abs(across))
            stretch, step = quadrature(ends[0], ends[1], 1.0)
            distances.append(abs(across) * np.cosh(stretch))
            weights.append(across * step)
    return np.concatenate(distances), np.concatenate(weights)


def _circle(radius: float, offset: float) -> tuple[Floats, Floats]:
    gap = abs(radius - offset)
    if gap < _MIN_CLEARANCE:
        raise _receiver_on_wire_error()
    scale = min(gap / radius, 1.0)
    stretch, step = quadrature(0.0, np.arcsinh(np.pi / scale), 0.5)
    angle, step = scale * np.sinh(stretch), scale * np.cosh(stretch) * step
    distance = np.sqrt(gap**2 + 4 * radius * offset * np.sin(angle / 2) ** 2)
    return distance, 2 * radius * (radius - offset * np.cos(angle)) / distance * step


def _coincident_rectangle(side_x: float, side_y: float) -> tuple[Floats, Floats]:
    """Average the field over the loop: Neumann's double integral, taken by parts."""
    short, long = sorted((side_x, side_y))
    logarithm, step = quadrature(np.log(WIRE_RADIUS), np.log(short), 1.0)
    distances, steps = [np.exp(logarithm)], [np.exp(logarithm) * step]
    # The weight has a square-root kink where the distance passes the length of a side.
    for start, stop in ((short, long), (long, np.hypot(short, long))):
        if stop > start:
            stretch, step = quadrature(0.0, np.arccosh(stop / start), 0.5)
            distances.append(start * np.cosh(stretch))
            steps.append(start * np.sinh(stretch) * step)
    distance = np.concatenate(distances)
    weight = np.zeros_like(distance)
    for length, apart in ((short, long), (long, short)):
        nearest = np.sqrt(np.maximum(distance**2 - apart**2, 0.0))
        weight += 2 * ((length - nearest) ** 2 - (length - np.minimum(distance, length)) ** 2)
    return distance, weight * np.concatenate(steps) / (short * long)


def _coincident_circle(radius: float) -> tuple[Floats, Floats]:
    logarithm, step = quadrature(np.log(WIRE_RADIUS / radius), np.log(np.pi), 0.7)
    angle = np.exp(logarithm)
    weight = 4 * radius * np.sin(angle) * np.cos(angle / 2) * angle * step
    return 2 * radius * np.sin(angle / 2), weight


def _lagged_filter(distance: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return wavenumbers and weights that give Σ weight × f(distance)."""
    wavenumber, (combined,) = hankel.lagged_convolution([(distance, weight, 1)])
    spacing = np.log(wavenumber[1] / wavenumber[0])
    # Where J1 does not yet oscillate, the trapezoid rule on every second wavenumber is enough.
    # It takes over from the filter gradually, so that both integrate smooth functions.
    handover = np.log(wavenumber * distance.max() / 2) / 0.3
    weights = combined * wavenumber * np.where(handover > -3.2, erfc(-handover) / 2, 0.0)
    coarse = np.flatnonzero(handover < 3.2)[::2]
    low = wavenumber[coarse]
    exact = low**2 * (j1(low[:, None] * distance) @ weight)
    weights[coarse] += exact * 2 * spacing * erfc(handover[coarse]) / 2
    return wavenumber[weights != 0], weights[weights != 0]
