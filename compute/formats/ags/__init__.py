"""AGS site investigations, versions 3 and 4."""

from compute.formats.ags.reading import read, recognises

__all__ = ["read", "recognises"]
