"""The registry of methods. docs/adding-a-method.md shows how to add one.

Code outside a method's own modules asks its declaration, and never compares keys or classes.
"""

from compute.methods import dc, fdem, lotem, mt, sip, tem
from compute.methods.registry import METHODS, method_of, sounding_methods

__all__ = ["METHODS", "method_of", "sounding_methods"]

# Settings and the API's schema list the methods in this order.
METHODS.register(mt.MT, tem.TEM, dc.DC, lotem.LOTEM, fdem.FDEM, sip.SIP)
