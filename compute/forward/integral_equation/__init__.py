"""2D MT by integral equations, which cross-check the finite volumes."""
