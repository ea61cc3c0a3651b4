"""Inversion: one engine, and the 1D and 2D problems that it solves."""
