"""A diagnostic test against the truth."""
