"""The troubles of laboratory fits."""
