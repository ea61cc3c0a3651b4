"""The formats of MT transfer functions."""
