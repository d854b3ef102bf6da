"""One 2x2 table."""
