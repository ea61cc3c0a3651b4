"""Resistivity models: of stations, stitched along profiles, and in 2D."""
