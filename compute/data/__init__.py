"""Frozen descriptions of soundings, instruments, positions and earth models."""
