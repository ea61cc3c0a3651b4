"""2D MT by finite volumes."""
