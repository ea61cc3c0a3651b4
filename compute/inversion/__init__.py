"""One inversion engine for every method."""
