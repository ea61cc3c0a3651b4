"""Rock samples: their readings, spectra, analyses and ages."""
