"""The bodies and answers of actions that are not plain records."""
