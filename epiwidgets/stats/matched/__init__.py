"""Matched pairs, and what strata that are matched sets say and show."""
