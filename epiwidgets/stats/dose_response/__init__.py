"""Ordered levels of exposure."""
