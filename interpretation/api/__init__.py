"""The REST API, over the same services and access rule as the pages."""
