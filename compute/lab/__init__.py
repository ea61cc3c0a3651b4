"""Laboratory spectra and readings: their models, fits and derived measures."""
