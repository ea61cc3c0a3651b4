"""Forms. The rules behind them live in the services and in `compute`, shared with the API."""
