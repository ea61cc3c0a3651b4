"""Readers of field files: one module per format, over one text and table layer."""
