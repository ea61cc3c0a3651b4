"""Raw records: arrays and long columns of samples."""
