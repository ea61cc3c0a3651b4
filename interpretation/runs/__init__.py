"""Starting, executing and recovering runs. The rows are the truth, not the broker."""
