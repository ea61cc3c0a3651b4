"""A whole survey as one file. docs/exports.md describes the format."""
