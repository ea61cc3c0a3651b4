"""Plotly figures as plain dictionaries, each with the table of its numbers."""
