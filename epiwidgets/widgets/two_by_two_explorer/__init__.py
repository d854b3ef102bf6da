"""`TwoByTwoExplorer`."""
