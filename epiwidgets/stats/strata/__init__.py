"""A 2x2 table for each level of a third variable."""
