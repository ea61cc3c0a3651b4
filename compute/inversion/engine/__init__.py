"""Minimisers, misfits, regularisation and sampling, which know no method."""
