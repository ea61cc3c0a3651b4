"""Showing what edits changed, and reverting them."""
