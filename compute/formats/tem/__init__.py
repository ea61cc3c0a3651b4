"""The formats of TEM instruments."""
