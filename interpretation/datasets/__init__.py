"""Measurements: importing them, editing them, and the raw records behind them."""
