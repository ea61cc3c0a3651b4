"""The meshes of a 2D earth, and painting an earth onto them."""
