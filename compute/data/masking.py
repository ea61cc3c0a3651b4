"""Why a point is left out of an inversion. The reasons are stored, and shown to users."""

from dataclasses import replace

from compute.data.measured import Masks, Measured
from compute.data.soundings import Sounding

BLANK = "blank"
REJECTED = "rejected by the instrument"
IN_RAMP = "within the ramp"
SATURATED = "saturated"
DISTORTED = "distorted by the turn-off"
NOISE = "at the noise level"
SPIKE = "off the curve"
NEGATIVE = "negative"
POLARISED = "reversed, as over polarisable ground"
OUT_OF_QUADRANT = "phase that no layered earth gives"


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
    from compute.methods import method_of

    return method_of(measurement).default_masks(measurement)


def with_reversed_gates(sounding: Sounding) -> Sounding:
    """Return a sounding with the gates in use that only a polarisable earth can explain."""
    if not (sounding.masks and POLARISED in sounding.masks.get("voltage", ())):
        return sounding
    reasons = ["" if reason == POLARISED else reason for reason in sounding.masks["voltage"]]
    return replace(sounding, masks={"voltage": reasons})
