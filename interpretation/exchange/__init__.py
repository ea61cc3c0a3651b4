"""What leaves the site and comes back: exports, archives and reports."""
