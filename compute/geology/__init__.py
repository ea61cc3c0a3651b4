"""From models and picks to horizons and surfaces."""
