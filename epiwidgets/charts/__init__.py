"""Altair charts.

Each chart module has two halves: a `Panel`, which says how named tables are drawn, and a function
that works out those tables from results. The function can be traced, so one definition serves
the live widget and the static figure.
"""
