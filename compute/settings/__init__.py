"""What users set for a run, with units, bounds and defaults."""
