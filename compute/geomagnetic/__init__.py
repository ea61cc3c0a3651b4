"""Sounding to great depths: daily variations, vertical gradients and tides."""
