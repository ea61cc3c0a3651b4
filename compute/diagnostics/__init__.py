"""Names the troubles of data and models, as findings. docs/trust.md gives every threshold."""
