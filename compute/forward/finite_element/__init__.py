"""TEM in 2.5D and 3D, and MT in 3D, by finite elements."""
