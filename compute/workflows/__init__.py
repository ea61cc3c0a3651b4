"""The steps that kinds share, from settings and data to a result."""
