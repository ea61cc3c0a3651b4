"""Responses of a layered (1D) earth."""
