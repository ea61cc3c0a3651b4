"""People: accounts, members, links, tokens, the audit trail and discussion."""
