"""Edge elements of second order on rectilinear grids: 2.5D and 3D TEM, and 3D MT."""
