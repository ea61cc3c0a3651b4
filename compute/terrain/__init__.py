"""Elevation grids and images."""
