"""Units, boreholes, drawn sections, their tests against the data, and maps."""
