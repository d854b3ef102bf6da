"""A package for each subject, with its calculator, formulas, `explain` and `interpret`.

No input or output happens here. Closed-form formulas take numpy arrays or `tracing.Symbol`s, so
they may not branch on a count in Python: they use `np.where`. Those that iterate take only numbers.
Division by zero is expected, and yields NaN or infinity; callers run formulas under `quietly`, and
explain such results with `reasons`. scipy's parts are slow to import, so they are reached through
`scipy` itself, which loads each on first use.
"""
