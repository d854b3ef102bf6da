"""`DoseResponseExplorer`."""
