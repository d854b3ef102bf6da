"""`StratifiedExplorer`."""
