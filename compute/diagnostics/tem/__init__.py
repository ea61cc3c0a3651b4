"""The troubles of transients."""
