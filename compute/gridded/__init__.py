"""Fields in a 2D earth, on a mesh that follows the ground."""
