"""The history of edited records: who changed what, and going back to how it was."""
