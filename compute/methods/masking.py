"""Default masks, as each method declares them."""

from compute.data.measured import Masks, Measured
from compute.methods import method_of


def default_masks(measurement: Measured) -> Masks:
    """Return the points that should stay out of an inversion, as the data themselves suggest.

    Parameters
    ----------
    measurement : Measured
        A sounding or a spectrum. Any masks that it has are ignored.

    Returns
    -------
    dict
        By channel, one reason for each point. It is empty where the point is used.
    """
    return method_of(measurement).default_masks(measurement)
