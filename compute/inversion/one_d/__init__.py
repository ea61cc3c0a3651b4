"""Layered models of stations, alone or tied to their neighbours."""
