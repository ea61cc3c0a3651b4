"""Elementary functions without branches or library calls, so that loops over them vectorise.

Each is accurate to about 1e-12.
"""

import math

import numpy as np

from compute.constants import Floats
from compute.kernels import kernel

_EXPONENTIAL = tuple(1 / math.factorial(power) for power in range(9))
_SINE = tuple((-1) ** term / math.factorial(2 * term + 1) for term in range(9))
_COSINE = tuple((-1) ** term / math.factorial(2 * term) for term in range(9))


@kernel(inline=True)
def _series(terms: tuple[float, ...], x: float) -> float:
    """Sum nine terms in Estrin's order, whose steps need not wait for one another."""
    square = x * x
    fourth = square * square
    low = (terms[0] + terms[1] * x) + (terms[2] + terms[3] * x) * square
    high = (terms[4] + terms[5] * x) + (terms[6] + terms[7] * x) * square
    return low + (high + terms[8] * fourth) * fourth


@kernel(inline=True)
def decay(exponent: complex) -> complex:
    """Return exp(-exponent) for a real part of 0 or more. Real parts above 40 count as 40."""
    size = _series(_EXPONENTIAL, min(exponent.real, 40.0) * (-1 / 32))
    for _ in range(5):
        size *= size
    turns = exponent.imag * (0.5 / np.pi)
    half_angle = (turns - np.floor(turns + 0.5)) * np.pi
    sine = half_angle * _series(_SINE, half_angle * half_angle)
    cosine = _series(_COSINE, half_angle * half_angle)
    return complex(size * (cosine * cosine - sine * sine), -2 * size * sine * cosine)


@kernel(inline=True)
def root(value: complex) -> complex:
    """Return the principal square root of a number in the upper half-plane."""
    modulus = math.sqrt(value.real * value.real + value.imag * value.imag)
    larger = math.sqrt(0.5 * (modulus + abs(value.real)))
    smaller = 0.5 * value.imag / larger
    right = value.real >= 0
    return complex(larger if right else smaller, smaller if right else larger)


@kernel(inline=True)
def inverse(value: complex) -> complex:
    """Return 1 / value."""
    scale = 1.0 / (value.real * value.real + value.imag * value.imag)
    return complex(value.real * scale, -value.imag * scale)


@kernel(inline=True)
def load(rows: Floats, lane: int) -> complex:
    """Read from a complex vector that is held as a real and an imaginary row."""
    return complex(rows[0, lane], rows[1, lane])


@kernel(inline=True)
def store(rows: Floats, lane: int, value: complex) -> None:
    """Write to a complex vector that is held as a real and an imaginary row."""
    rows[0, lane] = value.real
    rows[1, lane] = value.imag
