"""Noise on computed soundings."""

from dataclasses import replace

import numpy as np

from compute.data.soundings import MtSounding, Sounding, Transient


def with_noise(
    clean: Sounding, relative: float, generator: np.random.Generator | None, background: float = 0.0
) -> Sounding:
    """Return a sounding with errors, and with Gaussian noise of that size given a generator.

    A transient also gets `background` at 1 ms, falling with the root of time as gates widen.
    """
    columns = dict(clean.columns)
    if isinstance(clean, MtSounding):
        errors = {f"rho_{each}": relative * columns[f"rho_{each}"] for each in clean.channels}
        angle = np.full(len(clean), np.degrees(relative / 2))
        errors |= {f"phase_{each}": angle for each in clean.channels}
    else:
        floor = background * np.sqrt(1e-3 / clean.time) if isinstance(clean, Transient) else 0.0
        errors = {clean.channels[0]: np.hypot(relative * columns[clean.channels[0]], floor)}
    for name, error in errors.items():
        columns[f"{name}_error" if isinstance(clean, MtSounding) else "error"] = error
        if generator and isinstance(clean, Transient):
            columns[name] = columns[name] + error * generator.standard_normal(len(clean))
        elif generator:  # Through the logarithm, so that nothing positive changes sign.
            change = error * generator.standard_normal(len(clean))
            is_phase = name.startswith("phase")
            columns[name] = (
                columns[name] + change
                if is_phase
                else columns[name] * np.exp(change / columns[name])
            )
    return replace(clean, columns=columns)
