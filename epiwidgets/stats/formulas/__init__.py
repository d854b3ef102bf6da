"""Every closed-form formula, written once.

These functions take numpy arrays or `tracing.Symbol`s, so they may not branch on a count in Python:
they use `np.where`. Division by zero is expected, and yields NaN or infinity; callers run them
under `quietly`, and explain such results with `reasons`.
"""
