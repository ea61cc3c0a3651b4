"""The records as JSON."""
