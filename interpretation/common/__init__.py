"""What every subject builds on: access, history, wording, and the base of pages and API."""
