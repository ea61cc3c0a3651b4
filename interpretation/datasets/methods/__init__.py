"""How each method of `compute.methods` is shown. docs/adding-a-method.md has an example."""

from compute.data.measured import Measured
from compute.methods import method_of
from compute.methods.registry import Registry
from interpretation.datasets.methods import dc, fdem, lotem, mt, sip, tem
from interpretation.datasets.methods.declaration import Curves, Presentation

PRESENTATIONS = Registry[Presentation]()
# A report draws a station's fits in this order.
PRESENTATIONS.register(tem.TEM, lotem.LOTEM, mt.MT, dc.DC, fdem.FDEM, sip.SIP)


def presentation_of(measurement: Measured) -> Presentation:
    return PRESENTATIONS[method_of(measurement).key]


def curves_of(sounding: Measured) -> Curves:
    """Return how a sounding is drawn. It is a `TypeError` if its method declares no curves."""
    presentation = presentation_of(sounding)
    if presentation.curves is None:
        raise TypeError(f"{presentation.method.label} data are not drawn as soundings.")
    return presentation.curves
