"""Log ASCII Standard files, versions 1.2 to 3.0."""

from compute.formats.las.reading import read, recognises

__all__ = ["read", "recognises"]
