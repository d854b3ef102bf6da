"""`Standardization`."""
