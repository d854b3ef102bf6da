"""Notebooks in, reports out.

nbconvert imports `exporters` whenever it lists its formats, so that module stays light, and the
others load only when a report is made.
"""
