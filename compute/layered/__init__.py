"""Responses of a layered earth, with their Jacobians."""
