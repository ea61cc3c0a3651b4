"""Noise on computed soundings."""

import numpy as np

from compute.data.soundings import Sounding
from compute.methods.error_floors import error_model


def with_noise(
    clean: Sounding, relative: float, generator: np.random.Generator | None, background: float = 0.0
) -> Sounding:
    """Return a sounding with stated errors, and with Gaussian noise of that size.

    Parameters
    ----------
    clean : Sounding
        A computed response.
    relative : float
        The standard deviation of each value, as a fraction of it.
    generator : numpy.random.Generator or None
        With None, the errors are stated but the values stay exact.
    background : float
        For transients: further noise at 1 ms, in the unit of the voltage.
    """
    return error_model(clean).add_noise(clean, relative, generator, background)
