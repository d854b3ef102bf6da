"""Rates by age, standardized directly and indirectly."""
