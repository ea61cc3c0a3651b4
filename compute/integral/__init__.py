"""2D MT by integral equations: solvers that share no equation with the finite volumes."""
