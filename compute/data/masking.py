"""Why a point is left out of an inversion. The reasons are stored, and shown to users."""

from dataclasses import replace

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


def with_reversed_gates(sounding: Sounding) -> Sounding:
    """Return a sounding with the gates in use that only a polarisable earth can explain."""
    if not (sounding.masks and POLARISED in sounding.masks.get("voltage", ())):
        return sounding
    reasons = ["" if reason == POLARISED else reason for reason in sounding.masks["voltage"]]
    return replace(sounding, masks={"voltage": reasons})
