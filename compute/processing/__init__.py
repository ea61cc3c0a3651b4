"""From raw records to soundings: filters, stacking, wavelets and spectra."""
