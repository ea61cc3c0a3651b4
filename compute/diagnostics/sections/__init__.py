"""The troubles of 2D and 3D models, and of the lines that they rest on."""
