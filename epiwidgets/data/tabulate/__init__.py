"""From rows of data to a calculator."""
