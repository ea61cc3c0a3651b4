"""The Django app: records, access, importing, runs, pages and the API."""
