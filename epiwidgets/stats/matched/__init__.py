"""Pairs of a case and a control."""
