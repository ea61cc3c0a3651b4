"""Synthetic raw records."""

import io

import numpy as np

from compute.constants import Floats


def as_npy(values: np.ndarray) -> bytes:
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def harmonics(
    time: Floats, count: int, lines: dict[float, float], generator: np.random.Generator
) -> Floats:
    """Return rows of sines with these frequencies and amplitudes, at random phases."""
    frequency, amplitude = np.array(list(lines.items())).T
    phase = generator.uniform(0, 2 * np.pi, (count, len(lines), 1))
    return amplitude @ np.cos(2 * np.pi * frequency[:, None] * time + phase)
