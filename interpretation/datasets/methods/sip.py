"""Spectral induced polarisation. The laboratory draws its spectra."""

from compute.methods import sip
from interpretation.datasets.methods.declaration import Presentation

SIP = Presentation(method=sip.SIP)
