"""Synthetic surveys, made with our own forward code."""
