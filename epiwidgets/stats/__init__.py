"""Calculators. No input or output happens here, and only numpy and scipy load at import."""
