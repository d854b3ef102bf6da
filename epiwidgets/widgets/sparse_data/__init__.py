"""`SparseData`."""
