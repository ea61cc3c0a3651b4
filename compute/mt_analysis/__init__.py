"""What MT tensors say before any inversion: dimensionality, strike and distortion."""
